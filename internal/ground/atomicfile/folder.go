package atomicfile

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
)

// Folder is a draft of a new folder, beside its destination.
type Folder struct {
	// Draft is where its files go.
	Draft string
	path  string
}

// CreateFolder refuses a destination that holds anything. Defer Discard.
func CreateFolder(path string) (*Folder, error) {
	path = filepath.Clean(path)
	if _, err := os.Lstat(path); err == nil {
		if entries, err := os.ReadDir(path); err != nil || len(entries) > 0 {
			return nil, fmt.Errorf("%s already exists; choose another name, or remove it", path)
		}
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	draft, err := os.MkdirTemp(filepath.Dir(path), "."+filepath.Base(path)+".draft-*")
	if err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", path, err)
	}
	return &Folder{draft, path}, nil
}

// Commit moves the draft to the destination.
func (f *Folder) Commit() error {
	if err := os.Chmod(f.Draft, 0o755); err != nil {
		return err
	}
	// Unlike os.Rename, this replaces an empty folder.
	if err := syscall.Rename(f.Draft, f.path); err != nil {
		return fmt.Errorf("cannot write %s: %w", f.path, err)
	}
	return nil
}

// Discard removes the draft, unless it was committed.
func (f *Folder) Discard() { _ = os.RemoveAll(f.Draft) }
