package atomicfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// An Output is a file or folder that a command will write.
type Output struct {
	Path string
	Kind Kind
}

// An Input is a file or folder that it will read.
type Input struct {
	Path string
	// Role follows the words "which is".
	Role string
	// Recording says that what a folder holds decides how it is read.
	Recording bool
}

// Check refuses outputs that would lose a file, change an input, or fail once the work is done. It changes nothing.
func Check(outputs []Output, inputs []Input) error {
	var earlier []destination
	for _, o := range outputs {
		to, err := locate(o.Path)
		if err != nil {
			return err
		}
		for _, in := range inputs {
			if SameFile(to.real, in.Path) {
				return fmt.Errorf("cannot write %s: it is %s, which is %s", o.Path, in.Path, in.Role)
			}
			if in.Recording && o.Kind.joins(to.real, in.Path) {
				return fmt.Errorf("cannot write %s: it would become part of %s, which is %s", o.Path, in.Path, in.Role)
			}
		}
		if i := slices.IndexFunc(earlier, func(other destination) bool { return other.real == to.real }); i >= 0 {
			return fmt.Errorf("cannot write %s: it is %s, which is written too", o.Path, earlier[i].given)
		}
		if err := cmp.Or(o.Kind.check(o.Path), o.Kind.check(to.real), to.checkAccess()); err != nil {
			return err
		}
		earlier = append(earlier, to)
	}
	return nil
}

// SameFile reports whether two paths lead to one file.
func SameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// joins reports whether an output at this path would be read as part of a recording, or of one of its scenes.
func (k Kind) joins(path, recording string) bool {
	name, folder := filepath.Base(path), filepath.Dir(path)
	switch {
	case k.isFolder():
		return k.listed && SameFile(folder, recording)
	case bagName.MatchString(name):
		return SameFile(folder, recording)
	case !recordingName.MatchString(name):
		return false
	}
	// A split holds scenes, and a scene holds folders of images.
	return SameFile(folder, recording) || SameFile(filepath.Dir(folder), recording) || SameFile(filepath.Dir(filepath.Dir(folder)), recording)
}

// check refuses a path that holds anything which this kind may not replace. An empty file holds nothing.
func (k Kind) check(path string) error {
	to := destination{given: path}
	info, err := os.Stat(path)
	var free bool
	switch {
	case errors.Is(err, fs.ErrNotExist) && !k.isFolder() && strings.HasSuffix(path, "/"):
		return to.failure(syscall.EISDIR)
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return to.failure(err)
	case k.isFolder() && !info.IsDir():
		return fmt.Errorf("%s already exists, and is not a folder", path)
	case k.isFolder():
		free, err = k.hasRoomIn(path)
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s exists and is not a plain file", path)
	default:
		free, err = k.mayReplace(path)
	}
	if err == nil && !free {
		return fmt.Errorf("%s %s; choose another name, or remove it", path, k.refusal)
	}
	return to.failure(err)
}

func (k Kind) hasRoomIn(folder string) (bool, error) {
	entries, err := os.ReadDir(folder)
	return !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !IsDraft(e.Name()) && k.clashes(e.Name()) }), err
}

func (k Kind) mayReplace(path string) (bool, error) {
	file, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return false, err
	}
	return info.Size() == 0 || k.ours != nil && k.ours(io.NewSectionReader(file, 0, info.Size())), nil
}

// checkAccess asks of the nearest folder that exists.
func (to destination) checkAccess() error {
	folder := to.real
	for {
		if info, err := os.Stat(folder); err == nil && info.IsDir() || folder == "/" {
			return to.failure(unix.Access(folder, unix.W_OK|unix.X_OK))
		}
		folder = filepath.Dir(folder)
	}
}
