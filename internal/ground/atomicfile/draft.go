package atomicfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// A draft is a hidden file or folder. Its writer holds a lock on it, so one without a lock was left by a kill.
type draft struct {
	to     destination
	name   string
	handle *os.File
}

// live has this process's drafts.
var live = struct {
	sync.Mutex
	drafts map[*draft]bool
}{drafts: map[*draft]bool{}}

// uninterrupted makes a change that Abandon must not cut in two.
func uninterrupted(change func() error) error {
	live.Lock()
	defer live.Unlock()
	return change()
}

// stopped is the error of the context that CommitUntil was given.
var stopped = func() error { return nil }

// CommitUntil makes every commit fail once a context has ended, since work that was cut short may look finished.
// Call it before any draft is started.
func CommitUntil(ctx context.Context) { stopped = ctx.Err }

// Abandon removes every draft, for a process that is about to exit. No draft is started or committed after it.
func Abandon() {
	live.Lock()
	for d := range live.drafts {
		_ = removeDraft(d.name)
	}
}

var draftName = regexp.MustCompile(`(?s)^\..+\.draft-\d+$`)

// IsDraft tells the names that a reader of folders must pass over.
func IsDraft(name string) bool { return draftName.MatchString(name) }

// draftPrefix leaves room for a number, within the longest name that a file may have.
func (to destination) draftPrefix() string {
	return fmt.Sprintf(".%.50s.draft-", filepath.Base(to.real))
}

// newDraft makes a file or a folder, as the mode says.
func newDraft(to destination, folder string, mode fs.FileMode) (*draft, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, to.failure(err)
	}
	to.sweep(folder)
	d := &draft{to: to}
	err := uninterrupted(func() (err error) {
		for made := false; !made && err == nil; {
			made, err = d.claim(filepath.Join(folder, fmt.Sprint(to.draftPrefix(), rand.Uint64())), mode)
		}
		if err == nil {
			live.drafts[d] = true
		}
		return err
	})
	if err != nil {
		return nil, to.failure(err)
	}
	return d, nil
}

// claim is false if another process swept the draft away before it was locked.
func (d *draft) claim(name string, mode fs.FileMode) (made bool, err error) {
	d.name = name
	d.handle, err = create(name, mode)
	if errors.Is(err, errSwept) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	swept := errors.Is(tryLock(d.handle), syscall.EWOULDBLOCK)
	if _, err := os.Lstat(name); swept || err != nil {
		return false, d.handle.Close()
	}
	return true, nil
}

var errSwept = errors.New("it was removed as soon as it was made")

// create makes and opens a file or a folder, as the mode says.
func create(path string, mode fs.FileMode) (*os.File, error) {
	if !mode.IsDir() {
		return os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	}
	if err := os.Mkdir(path, mode); err != nil {
		return nil, err
	}
	folder, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errSwept
	}
	return folder, err
}

// tryLock fails with EWOULDBLOCK if another has the lock, and otherwise only on a file system without locks.
func tryLock(file *os.File) error {
	return syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
}

// sweep removes the drafts of this destination that killed runs left in a folder.
func (to destination) sweep(folder string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), to.draftPrefix()) || !IsDraft(entry.Name()) {
			continue
		}
		path := filepath.Join(folder, entry.Name())
		if file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK|syscall.O_NOFOLLOW, 0); err == nil {
			if tryLock(file) == nil {
				_ = removeDraft(path)
			}
			_ = file.Close()
		}
	}
}

// takeTurn keeps other writers from committing in a folder. It waits only so long, since the lock may be that of a
// script which runs this very command.
func takeTurn(folder string) (done func()) {
	const patience, pause = 5 * time.Second, 5 * time.Millisecond
	for waited := time.Duration(0); ; waited += pause {
		// Each try opens it anew, since the writer whose turn it was may have swapped it.
		file, err := os.Open(folder)
		if err != nil {
			return func() {}
		}
		if !errors.Is(tryLock(file), syscall.EWOULDBLOCK) || waited >= patience {
			return func() {
				syncFolder(folder)
				_ = file.Close()
			}
		}
		_ = file.Close()
		time.Sleep(pause)
	}
}

// syncFolder makes a folder's names outlast a power cut, where the file system can.
func syncFolder(folder string) {
	if file, err := os.Open(folder); err == nil {
		_ = file.Sync()
		_ = file.Close()
	}
}

// inherit gives a draft the owner and mode of a file, with some more permissions, as far as the system allows.
func inherit(draft *os.File, path string, more fs.FileMode) {
	old, err := os.Stat(path)
	if err != nil {
		return
	}
	owner := old.Sys().(*syscall.Stat_t)
	if draft.Chown(int(owner.Uid), int(owner.Gid)) != nil {
		_ = draft.Chown(-1, int(owner.Gid))
	}
	_ = draft.Chmod(old.Mode() | more)
}

// The flags of rename.
const (
	exchange  = unix.RENAME_EXCHANGE
	noReplace = unix.RENAME_NOREPLACE
)

// rename, unlike os.Rename, replaces an empty folder. Tests watch each step through it.
var rename = func(from, to string, flags uint) error {
	if flags == 0 {
		return syscall.Rename(from, to)
	}
	return unix.Renameat2(unix.AT_FDCWD, from, unix.AT_FDCWD, to, flags)
}

// Name is the draft's path.
func (d *draft) Name() string { return d.name }

// Discard removes the draft, unless it was committed.
func (d *draft) Discard() {
	_ = uninterrupted(func() error {
		delete(live.drafts, d)
		return cmp.Or(removeDraft(d.name), d.handle.Close())
	})
}
