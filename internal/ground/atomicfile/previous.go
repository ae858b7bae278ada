package atomicfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// keepPrevious copies what is about to be replaced to NAME.previous. What had that name becomes NAME.previous.1, or the
// next number. A run that changes nothing moves nothing.
func (f *File) keepPrevious() error {
	if !f.kind.kept {
		return nil
	}
	old, err := os.ReadFile(f.to.real)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	path := f.to.given + ".previous"
	if err != nil || len(old) == 0 || holds(f.name, old) || holds(path, old) {
		return err
	}
	to := destination{path, path}
	folder, _ := filepath.Split(path)
	if folder, err = filepath.EvalSymlinks(cmp.Or(folder, ".")); err != nil {
		return to.failure(err)
	}
	previous, err := newDraft(to, folder, 0o600)
	if err != nil {
		return err
	}
	defer previous.Discard()
	inherit(previous.handle, f.to.real, 0)
	if _, err := previous.handle.Write(old); err != nil {
		return to.failure(err)
	}
	if err := previous.handle.Sync(); err != nil {
		return to.failure(err)
	}
	return to.failure(uninterrupted(func() error {
		numbered := fmt.Sprintf("%s.%d", path, lastNumber(folder, filepath.Base(path)+".")+1)
		if err := os.Rename(path, numbered); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return os.Rename(previous.name, path)
	}))
}

// holds is false of a link, which may lead to the very file that is being replaced.
func holds(path string, data []byte) bool {
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() || info.Size() != int64(len(data)) {
		return false
	}
	found, err := os.ReadFile(path)
	return err == nil && bytes.Equal(found, data)
}

func lastNumber(folder, prefix string) (last int) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if rest, found := strings.CutPrefix(entry.Name(), prefix); found {
			number, _ := strconv.Atoi(rest)
			last = max(last, number)
		}
	}
	return last
}
