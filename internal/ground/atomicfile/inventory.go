package atomicfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
)

// An inventory has a stamp for each file and folder of the old result and the new one. It is saved in the draft before
// a swap, so that whoever removes the draft, even after a kill, can tell what someone else put in the old folder.
type inventory []string

const inventoryName = ".inventory.draft-0"

func stamp(name string, info fs.FileInfo) string {
	if info.IsDir() {
		return fmt.Sprintf("%q", name)
	}
	return fmt.Sprintf("%q %d %d", name, info.Size(), info.ModTime().UnixNano())
}

func (own inventory) save(draft string) error {
	text, err := json.Marshal(own)
	if err != nil {
		return err
	}
	defer syncFolder(draft)
	return uninterrupted(func() error {
		file, err := create(filepath.Join(draft, inventoryName), 0o666)
		if err != nil {
			return err
		}
		return writeAndClose(file, text)
	})
}

// removeDraft removes a draft of any kind, but nothing that came into it by a swap and is not SLUE's.
func removeDraft(draft string) error {
	text, err := os.ReadFile(filepath.Join(draft, inventoryName))
	if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR) {
		return err
	}
	// Without a whole inventory, there was no swap.
	var own inventory
	if json.Unmarshal(text, &own) == nil {
		if err := own.empty(draft, "."); err != nil {
			return err
		}
	}
	return os.RemoveAll(draft)
}

// empty removes what is listed from one of the draft's folders, and moves the rest back to where it was put.
func (own inventory) empty(draft, folder string) error {
	entries, err := os.ReadDir(filepath.Join(draft, folder))
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name := filepath.Join(folder, entry.Name())
		if name == inventoryName {
			continue
		}
		if err := own.remove(draft, name); err != nil {
			return err
		}
	}
	return nil
}

func (own inventory) remove(draft, name string) error {
	path := filepath.Join(draft, name)
	info, err := os.Lstat(path)
	if err != nil {
		return err
	}
	if !slices.Contains(own, stamp(name, info)) {
		return moveBack(path, filepath.Join(filepath.Dir(draft), name))
	}
	if info.IsDir() {
		if err := own.empty(draft, name); err != nil {
			return err
		}
	}
	// This fails if a file has come since, through a handle on the old folder.
	return os.Remove(path)
}

// moveBack adds a number to a name that is taken.
func moveBack(from, to string) error {
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	err := rename(from, to, noReplace)
	for number := 1; errors.Is(err, fs.ErrExist); number++ {
		err = rename(from, fmt.Sprintf("%s.%d", to, number), noReplace)
	}
	return err
}
