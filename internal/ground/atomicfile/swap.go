package atomicfile

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A result is several files, with the deepest folder that holds them all.
type result struct {
	folder destination
	files  []resultFile
	// folders are the folder and those on the way to the files, each after its parent.
	folders []string
}

type resultFile struct {
	Content
	to destination
}

// errNoSwap says that nothing was changed, and that the files can only be renamed in turn.
var errNoSwap = errors.New("the folder cannot be swapped")

func newResult(contents []Content) (*result, error) {
	r := &result{}
	for _, c := range contents {
		to, err := locate(c.Path)
		if err := cmp.Or(c.Kind.check(c.Path), err); err != nil {
			return nil, err
		}
		r.files = append(r.files, resultFile{c, to})
	}
	first := r.files[0].to
	r.folder = destination{first.given, filepath.Dir(first.real)}
	for _, f := range r.files {
		for !isWithin(f.to.real, r.folder.real) {
			r.folder.real = filepath.Dir(r.folder.real)
		}
	}
	r.folders = []string{r.folder.real}
	for _, f := range r.files {
		for folder := filepath.Dir(f.to.real); !slices.Contains(r.folders, folder); folder = filepath.Dir(folder) {
			r.folders = append(r.folders, folder)
		}
	}
	slices.Sort(r.folders)
	return r, nil
}

func isWithin(path, folder string) bool {
	return path == folder || strings.HasPrefix(path, strings.TrimSuffix(folder, "/")+"/")
}

func (r *result) parent() string { return filepath.Dir(r.folder.real) }

// swap replaces the whole folder in one step.
//
// Its draft stands for the folder's parent: .out.draft-1/out changes places with out. So the draft keeps its name and
// its lock while it comes to hold the old folder.
func (r *result) swap() error {
	r.sweep()
	if r.folder.real == "/" || (destination{real: r.parent()}).checkAccess() != nil || r.isInUse() {
		return errNoSwap
	}
	if err := os.MkdirAll(r.parent(), 0o777); err != nil {
		return r.folder.failure(err)
	}
	// The folder itself is no place to take turns with a run that makes it, or swaps it.
	defer takeTurn(r.parent())()
	if _, err := r.survey(r.parent()); err != nil {
		return err
	}
	d, err := newDraft(r.folder, r.parent(), fs.ModeDir|0o777)
	if err != nil {
		return err
	}
	defer d.Discard()
	if err := r.fill(d); err != nil {
		return err
	}
	return r.commit(d)
}

// sweep removes what killed runs left, whichever way they wrote.
func (r *result) sweep() {
	for _, folder := range r.folders {
		destination{real: folder}.sweep(filepath.Dir(folder))
	}
	for _, f := range r.files {
		f.to.sweep(filepath.Dir(f.to.real))
	}
}

// under is where one of the result's paths lies, if root stands for the folder's parent.
func (r *result) under(root, path string) string {
	return filepath.Join(root, strings.TrimPrefix(path, r.parent()))
}

// survey lists the result's folder as it is under a root. It fails if the folder holds anything else.
func (r *result) survey(root string) (found inventory, err error) {
	top := r.under(root, r.folder.real)
	if _, err := os.Lstat(top); errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	err = filepath.Walk(top, func(path string, info fs.FileInfo, err error) error {
		name := strings.TrimPrefix(path, strings.TrimSuffix(root, "/")+"/")
		if err != nil || !r.has(filepath.Join(r.parent(), name), info) || isMountPoint(path) {
			return errNoSwap
		}
		found = append(found, stamp(name, info))
		return nil
	})
	return found, err
}

// has is false of a link, and of a file whose old version must be kept.
func (r *result) has(path string, info fs.FileInfo) bool {
	if info.IsDir() {
		return slices.Contains(r.folders, path)
	}
	return info.Mode().IsRegular() && slices.ContainsFunc(r.files, func(f resultFile) bool { return f.to.real == path && !f.Kind.kept })
}

// fill puts the new folder on the disk. Modes come before contents, so that what is private stays so.
func (r *result) fill(d *draft) error {
	for _, folder := range r.folders {
		made, err := makeLike(folder, r.under(d.name, folder), fs.ModeDir|0o777)
		if err != nil {
			return r.folder.failure(err)
		}
		_ = made.Close()
		if !standsIn(made.Name(), folder) {
			return errNoSwap
		}
	}
	for _, f := range r.files {
		made, err := makeLike(f.to.real, r.under(d.name, f.to.real), 0o666)
		if err == nil {
			err = writeAndClose(made, f.Data)
		}
		if err != nil {
			return f.to.failure(err)
		}
	}
	for _, folder := range r.folders {
		syncFolder(r.under(d.name, folder))
	}
	return nil
}

// makeLike makes a file or a folder in a draft, with the owner and mode of the one that it will replace.
func makeLike(old, path string, mode fs.FileMode) (made *os.File, err error) {
	err = uninterrupted(func() error {
		made, err = create(path, mode)
		return err
	})
	if err == nil {
		inherit(made, old, 0)
	}
	return made, err
}

func writeAndClose(file *os.File, data []byte) error {
	_, err := file.Write(data)
	return cmp.Or(err, file.Sync(), file.Close())
}

func (r *result) commit(d *draft) error {
	fresh := r.under(d.name, r.folder.real)
	// A run that renames in turn waits for both, and so until its drafts are back in place.
	defer takeTurn(r.folder.real)()
	defer takeTurn(fresh)()
	// Something else may have come there during the work. What comes after this survey is moved back.
	old, err := r.survey(r.parent())
	if err != nil {
		return err
	}
	for _, f := range r.files {
		if err := cmp.Or(stopped(), f.Kind.check(f.Path)); err != nil {
			return err
		}
	}
	if len(old) == 0 {
		if uninterrupted(func() error { return rename(fresh, r.folder.real, 0) }) != nil {
			return errNoSwap
		}
		return nil
	}
	return r.exchange(d, old)
}

func (r *result) exchange(d *draft, old inventory) error {
	written, err := r.survey(d.name)
	if err != nil {
		return err
	}
	if err := slices.Concat(old, written).save(d.name); err != nil {
		return r.folder.failure(err)
	}
	return uninterrupted(func() error {
		if rename(r.under(d.name, r.folder.real), r.folder.real, exchange) != nil {
			// Nothing in the draft is to be moved back.
			_ = os.Remove(filepath.Join(d.name, inventoryName))
			return errNoSwap
		}
		// The swap must be on the disk before the old files go.
		syncFolder(r.parent())
		// What cannot be moved back stays for the next run.
		_ = removeDraft(d.name)
		return nil
	})
}
