package atomicfile

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// isInUse reports whether this or another process, such as the user's shell, works in the folder. A swap would leave
// it in one that is gone.
func (r *result) isInUse() bool {
	if slices.ContainsFunc(r.folders, func(folder string) bool { return SameFile(folder, ".") }) {
		return true
	}
	processes, _ := os.ReadDir("/proc")
	return slices.ContainsFunc(processes, func(process os.DirEntry) bool {
		working, err := os.Readlink(filepath.Join("/proc", process.Name(), "cwd"))
		return err == nil && isWithin(working, r.folder.real)
	})
}

// isMountPoint also knows a bind mount, from Linux 5.8 on. A mount would leave with the old folder.
func isMountPoint(path string) bool {
	var it, parent unix.Statx_t
	if unix.Statx(unix.AT_FDCWD, path, 0, 0, &it) != nil || unix.Statx(unix.AT_FDCWD, filepath.Dir(path), 0, 0, &parent) != nil {
		return true
	}
	// On an overlay, a plain file may have the device of its layer.
	otherDevice := it.Mode&unix.S_IFMT == unix.S_IFDIR && (it.Dev_major != parent.Dev_major || it.Dev_minor != parent.Dev_minor)
	return otherDevice || it.Attributes&unix.STATX_ATTR_MOUNT_ROOT != 0
}

// standsIn reports whether a new folder has the mode, owner and access lists of the old one, if there is one.
func standsIn(fresh, old string) bool {
	var is, was syscall.Stat_t
	if syscall.Stat(old, &was) != nil {
		return true
	}
	if syscall.Stat(fresh, &is) != nil || is.Mode != was.Mode || is.Uid != was.Uid || is.Gid != was.Gid {
		return false
	}
	return maps.Equal(extendedAttributes(fresh), extendedAttributes(old))
}

func extendedAttributes(path string) map[string]string {
	// Linux allows no longer list or value.
	buffer := make([]byte, 64<<10)
	n, _ := unix.Listxattr(path, buffer)
	found := map[string]string{}
	for name := range strings.SplitSeq(string(buffer[:max(n, 0)]), "\x00") {
		if n, err := unix.Getxattr(path, name, buffer); err == nil {
			found[name] = string(buffer[:n])
		}
	}
	return found
}
