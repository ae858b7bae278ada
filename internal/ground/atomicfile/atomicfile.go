// Package atomicfile writes all of SLUE's files, so that none is lost.
//
// An output may replace only a file of its own Kind that SLUE wrote, and never an input. Check applies that rule before
// the work starts, and each commit looks at the destination again.
//
// An output is written as a hidden draft, which a rename puts in its place. So a reader, a crash or a second writer finds
// the old one or the new one, whole. Symbolic links are followed, and what is replaced hands on its mode and owner.
//
// Several files that belong together are replaced in one step too, by swapping their folder, where that does no harm.
package atomicfile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

// File is a draft beside its destination.
type File struct {
	*draft
	kind Kind
}

// Create starts a draft, making the destination's folder if need be. Defer Discard.
func Create(path string, kind Kind) (*File, error) {
	if err := kind.check(path); err != nil {
		return nil, err
	}
	to, err := locate(path)
	if err != nil {
		return nil, err
	}
	d, err := newDraft(to, filepath.Dir(to.real), 0o666)
	if err != nil {
		return nil, err
	}
	// A private file's draft is private too.
	inherit(d.handle, to.real, 0o600)
	return &File{d, kind}, nil
}

// Scratch starts a private draft in the temporary folder, which is never committed. Defer Discard.
func Scratch(name string) (*File, error) {
	path := filepath.Join(os.TempDir(), name)
	d, err := newDraft(destination{path, path}, os.TempDir(), 0o600)
	if err != nil {
		return nil, err
	}
	return &File{draft: d}, nil
}

func (f *File) Write(data []byte) (int, error) { return writer{f.handle, f.to}.Write(data) }

// A writer's errors name the destination.
type writer struct {
	file *os.File
	to   destination
}

func (w writer) Write(data []byte) (int, error) {
	n, err := w.file.Write(data)
	return n, w.to.failure(err)
}

// Commit moves the draft over the destination.
func (f *File) Commit() error { return commit(f) }

// Content is all of one file.
type Content struct {
	Path string
	Kind Kind
	Data []byte
}

// Write replaces files that belong together. None is replaced until all are on the disk. If their folder holds
// nothing else, all are replaced in one step.
func Write(contents ...Content) error {
	if len(contents) > 1 {
		r, err := newResult(contents)
		if err != nil {
			return err
		}
		if err := r.swap(); !errors.Is(err, errNoSwap) {
			return err
		}
	}
	return writeInTurn(contents)
}

func writeInTurn(contents []Content) error {
	var files []*File
	for _, c := range contents {
		f, err := Create(c.Path, c.Kind)
		if err != nil {
			return err
		}
		defer f.Discard()
		if _, err := f.Write(c.Data); err != nil {
			return err
		}
		files = append(files, f)
	}
	return commit(files...)
}

// commit takes its turn in the first file's folder.
func commit(files ...*File) error {
	for _, f := range files {
		if err := f.handle.Sync(); err != nil {
			return f.to.failure(err)
		}
	}
	defer takeTurn(filepath.Dir(files[0].to.real))()
	for _, f := range files {
		// Something else may have come there during the work.
		if err := cmp.Or(stopped(), f.kind.check(f.to.real)); err != nil {
			return err
		}
		if err := f.keepPrevious(); err != nil {
			return err
		}
		inherit(f.handle, f.to.real, 0)
		// While the old file is open, its rename does not have to free it.
		if old, err := os.OpenFile(f.to.real, unix.O_PATH, 0); err == nil {
			defer old.Close()
		}
	}
	// A kill between these renames leaves some files of each result, so nothing else is done here.
	return uninterrupted(func() error {
		for _, f := range files {
			if err := rename(f.name, f.to.real, 0); err != nil {
				return f.to.failure(err)
			}
		}
		return nil
	})
}

// InTurn makes a change in a folder between the commits of other writers, so that it sees each of those whole.
func InTurn(folder string, change func()) {
	defer takeTurn(folder)()
	change()
}

// A destination is an output's path as it was given, and with its links followed.
type destination struct{ given, real string }

func locate(path string) (to destination, err error) {
	to.given = path
	if !filepath.IsAbs(path) {
		folder, err := os.Getwd()
		if err != nil {
			return to, to.failure(err)
		}
		// Joining would cancel a link against the ".." after it.
		path = folder + "/" + path
	}
	to.real, err = follow(path, 0)
	return to, to.failure(err)
}

// follow is EvalSymlinks for an absolute path whose end, or whose link's end, need not exist yet.
func follow(path string, links int) (string, error) {
	const mostLinks = 40
	found, err := filepath.EvalSymlinks(path)
	if !errors.Is(err, fs.ErrNotExist) || links > mostLinks {
		return found, err
	}
	folder, name := filepath.Split(strings.TrimRight(path, "/"))
	if folder, err = follow(folder, links); err != nil {
		return "", err
	}
	path = filepath.Join(folder, name)
	if target, err := os.Readlink(path); err == nil {
		if !filepath.IsAbs(target) {
			target = folder + "/" + target
		}
		return follow(target, links+1)
	}
	return path, nil
}

// failure names the destination in place of the draft, of which the user knows nothing. It is nil if err is.
func (to destination) failure(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", to.given, cmp.Or(errors.Unwrap(err), err))
}
