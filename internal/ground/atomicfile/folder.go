package atomicfile

import (
	"cmp"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Folder is a draft of a folder.
type Folder struct {
	*draft
	kind Kind
	open []*os.File
}

// CreateFolder starts a draft, making the destination's parent if need be. Defer Discard.
func CreateFolder(path string, kind Kind) (*Folder, error) {
	if err := kind.check(path); err != nil {
		return nil, err
	}
	to, err := locate(path)
	if err != nil {
		return nil, err
	}
	parent := filepath.Dir(to.real)
	if _, err := os.Stat(to.real); err != nil {
		d, err := newDraft(to, parent, fs.ModeDir|0o777)
		return &Folder{draft: d, kind: kind}, err
	}
	d, err := newDraft(to, to.real, fs.ModeDir|0o777)
	if err != nil {
		return nil, err
	}
	inherit(d.handle, to.real, 0o700)
	// From beside the folder, one rename commits. The draft cannot leave a mount point, or enter a parent that is not
	// ours, and the working folder must stay the one that the user's shell is in.
	if !SameFile(to.real, ".") {
		to.sweep(parent)
		beside := filepath.Join(parent, filepath.Base(d.name))
		_ = uninterrupted(func() error {
			if os.Rename(d.name, beside) == nil {
				d.name = beside
			}
			return nil
		})
	}
	return &Folder{draft: d, kind: kind}, nil
}

// WriteFile adds a file, at a path within the folder.
func (f *Folder) WriteFile(name string, data []byte) error {
	path := filepath.Join(f.name, name)
	return f.to.failure(uninterrupted(func() error {
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		return os.WriteFile(path, data, 0o666)
	}))
}

// Create adds a file that is written bit by bit. Discard closes it.
func (f *Folder) Create(name string) (io.Writer, error) {
	file, err := os.Create(filepath.Join(f.name, name))
	if err != nil {
		return nil, f.to.failure(err)
	}
	f.open = append(f.open, file)
	return writer{file, f.to}, nil
}

// Discard removes the draft, unless it was committed.
func (f *Folder) Discard() {
	for _, file := range f.open {
		_ = file.Close()
	}
	f.draft.Discard()
}

// Commit moves the draft to the destination.
func (f *Folder) Commit() error {
	if err := filepath.WalkDir(f.name, syncEntry); err != nil {
		return f.to.failure(err)
	}
	defer takeTurn(filepath.Dir(f.to.real))()
	if err := cmp.Or(stopped(), f.kind.check(f.to.real)); err != nil {
		return err
	}
	inherit(f.handle, f.to.real, 0)
	return uninterrupted(func() error {
		if rename(f.name, f.to.real, 0) == nil {
			return nil
		}
		return f.to.failure(f.moveEntries())
	})
}

func syncEntry(path string, entry fs.DirEntry, err error) error {
	if err != nil || entry.IsDir() {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	return cmp.Or(file.Sync(), file.Close())
}

// moveEntries is for a destination that must stay. The tables go last, so that none lists what is not there yet.
func (f *Folder) moveEntries() error {
	entries, err := os.ReadDir(f.name)
	if err != nil {
		return err
	}
	for _, tables := range []bool{false, true} {
		for _, entry := range entries {
			if slices.Contains([]string{".json", ".yaml"}, filepath.Ext(entry.Name())) != tables {
				continue
			}
			if err := os.Rename(filepath.Join(f.name, entry.Name()), filepath.Join(f.to.real, entry.Name())); err != nil {
				return err
			}
		}
	}
	return os.Remove(f.name)
}
