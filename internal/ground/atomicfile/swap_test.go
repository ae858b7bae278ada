package atomicfile

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
)

var reportFiles = []string{"page", "data", "car/page", "twin/deep/page"}

func report(folder, age string) error {
	var contents []Content
	for _, name := range reportFiles {
		contents = append(contents, camera(folder+"/"+name, age))
	}
	return Write(contents...)
}

// ageOf is what all of a report's files say. That is nothing if there are none.
func ageOf(folder string) string {
	var ages []string
	for _, name := range reportFiles {
		ages = append(ages, strings.TrimPrefix(read(folder+"/"+name), CameraMark))
	}
	if len(slices.Compact(slices.Clone(ages))) > 1 {
		return fmt.Sprintf("torn: %q", ages)
	}
	return ages[0]
}

// wantReport also wants no draft anywhere in the working folder.
func wantReport(t *testing.T, folder, age string) {
	t.Helper()
	if got := ageOf(folder); got != age {
		t.Errorf("the report is %q, not %q", got, age)
	}
	must(t, filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && IsDraft(entry.Name()) {
			t.Errorf("%s is left", path)
		}
		return err
	}))
}

// aroundRenames has each rename made by a function, which is handed the real one.
func aroundRenames(t *testing.T, around func(flags uint, do func() error) error) {
	plain := rename
	t.Cleanup(func() { rename = plain })
	rename = func(from, to string, flags uint) error {
		return around(flags, func() error { return plain(from, to, flags) })
	}
}

const childVariable = "SLUE_TEST_CHILD"

// again runs this test in a process of its own, which finds its part in childVariable.
func again(t *testing.T, part string) *exec.Cmd {
	program, err := os.Executable()
	must(t, err)
	child := exec.Command(program, "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), childVariable+"="+part)
	return child
}

func stat(t *testing.T, path string) (info syscall.Stat_t) {
	t.Helper()
	must(t, syscall.Stat(path, &info))
	return info
}

func TestAReportIsWholeAtEveryStep(t *testing.T) {
	for name, arrange := range map[string]func() error{
		"no folder":       func() error { return nil },
		"an empty folder": func() error { return os.MkdirAll("all/out", 0o777) },
		"an old report":   func() error { return report("all/out", "old") },
		"a link to it":    func() error { return errors.Join(report("store/out", "old"), os.Symlink("store", "all")) },
		"a killed run's":  func() error { return errors.Join(report("all/out", "old"), put("all/out/car/.page.draft-1", "")) },
		"half an inventory": func() error {
			return errors.Join(put("all/.out.draft-1/out/stale", ""), put("all/.out.draft-1/"+inventoryName, `["`))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			must(t, arrange())
			old := ageOf("all/out")
			var seen []string
			aroundRenames(t, func(_ uint, do func() error) error {
				seen = append(seen, ageOf("all/out"))
				err := do()
				seen = append(seen, ageOf("all/out"))
				return err
			})
			must(t, report("all/out", "new"))
			if !slices.Equal(seen, []string{old, "new"}) {
				t.Errorf("%q", seen)
			}
			wantReport(t, "all/out", "new")
		})
	}
}

func TestASwapKeepsModesAndOwners(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, report("out", "old"))
	before := map[string]syscall.Stat_t{}
	for path, mode := range map[string]fs.FileMode{"out": fs.ModeSetgid | 0o750, "out/twin/deep": 0o700, "out/car/page": 0o404} {
		// Only root may give a file away.
		_ = os.Chown(path, 12, 34)
		must(t, os.Chmod(path, mode))
		before[path] = stat(t, path)
	}
	must(t, report("out", "new"))
	for path, was := range before {
		if is := stat(t, path); is.Ino == was.Ino || is.Mode != was.Mode || is.Uid != was.Uid || is.Gid != was.Gid {
			t.Errorf("%s was %+v, and is %+v", path, was, is)
		}
	}
}

// intrude puts files in the folder in the last instant before its swap. It kills the process at the rename of that
// number, counted from the swap's 0.
func intrude(t *testing.T, killAt int) {
	number := 0
	aroundRenames(t, func(flags uint, do func() error) error {
		if flags == exchange {
			must(t, put("out/notes", "mine"), put("out/car/more/notes", "mine"), put("out/data", "mine"))
		}
		if number == killAt {
			must(t, syscall.Kill(os.Getpid(), syscall.SIGKILL))
		}
		number++
		return do()
	})
}

func wantIntruders(t *testing.T, paths ...string) {
	t.Helper()
	for _, path := range paths {
		if read(path) != "mine" {
			t.Errorf("%s is lost", path)
		}
	}
}

func TestWhatComesJustBeforeASwapIsMovedBack(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, report("out", "old"))
	intrude(t, -1)
	must(t, report("out", "new"))
	wantReport(t, "out", "new")
	wantIntruders(t, "out/notes", "out/car/more/notes", "out/data.1")
}

func TestTheNextRunMovesBackWhatAKilledSwapDidNot(t *testing.T) {
	if at := os.Getenv(childVariable); at != "" {
		intrude(t, int(at[0]-'0'))
		t.Fatal("not killed:", report("out", "new"))
	}
	for killAt := range 5 {
		t.Chdir(t.TempDir())
		must(t, report("out", "old"))
		child := again(t, fmt.Sprint(killAt))
		if said, _ := child.CombinedOutput(); child.ProcessState.ExitCode() != -1 || len(names(".")) != 2 {
			t.Fatalf("%s among %v", said, names("."))
		}
		if killAt == 0 {
			must(t, os.Rename("out/data", "out/data.1"))
		} else if age := ageOf("out"); age != "new" {
			t.Error(age)
		}
		must(t, report("out", "next"))
		wantReport(t, "out", "next")
		wantIntruders(t, "out/notes", "out/car/more/notes", "out/data.1")
		if got := strings.Join(names("out"), " "); got != "car data data.1 notes page twin" {
			t.Error(got)
		}
	}
}

func TestAFolderThatASwapWouldHarmStays(t *testing.T) {
	for name, arrange := range map[string]func(t *testing.T){
		"another file":             func(t *testing.T) { must(t, put("out/car/notes", "")) },
		"another folder":           func(t *testing.T) { must(t, os.Mkdir("out/empty", 0o777)) },
		"the working folder":       func(t *testing.T) { t.Chdir("out") },
		"above the working folder": func(t *testing.T) { t.Chdir("out/twin/deep") },
		"a link among the files": func(t *testing.T) {
			must(t, os.Rename("out/data", "data"), os.Symlink("../data", "out/data"))
		},
		"another process's working folder": func(t *testing.T) {
			shell := exec.Command("cat")
			shell.Dir = "out/car"
			input, err := shell.StdinPipe()
			must(t, err, shell.Start())
			t.Cleanup(func() { must(t, input.Close(), shell.Wait()) })
		},
		"an extended attribute": func(t *testing.T) {
			if err := syscall.Setxattr("out/car", "user.tag", []byte("red"), 0); err != nil {
				t.Skip(err)
			}
		},
		"a file system that cannot swap": func(t *testing.T) {
			aroundRenames(t, func(flags uint, do func() error) error {
				if flags != 0 {
					return syscall.EINVAL
				}
				return do()
			})
		},
	} {
		t.Run(name, func(t *testing.T) {
			home := t.TempDir()
			t.Chdir(home)
			out := home + "/out"
			must(t, report(out, "old"), put(".out.draft-1/out/page", ""))
			arrange(t)
			was, held := stat(t, out), names(out)
			must(t, report(out, "new"))
			if stat(t, out).Ino != was.Ino || !slices.Equal(names(out), held) {
				t.Errorf("it was swapped, or %v became %v", held, names(out))
			}
			t.Chdir(home)
			wantReport(t, out, "new")
		})
	}
}

func TestAMountStaysWhereItIs(t *testing.T) {
	const mounted = "both are mounted"
	if os.Getenv(childVariable) != "" {
		must(t, syscall.Mount("store", "out/car", "", syscall.MS_BIND, ""), syscall.Mount("none", "disk", "tmpfs", 0, ""))
		fmt.Println(mounted)
		must(t, report("out", "new"), report("disk", "new"))
		wantReport(t, "out", "new")
		wantReport(t, "disk", "new")
		return
	}
	t.Chdir(t.TempDir())
	must(t, report("out", "old"), os.Mkdir("store", 0o777), os.Mkdir("disk", 0o777))
	child := again(t, "mount")
	child.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNS,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}},
	}
	said, err := child.CombinedOutput()
	if child.ProcessState == nil || !strings.Contains(string(said), mounted) {
		t.Skipf("no mounts of its own: %v %s", err, said)
	}
	if err != nil || read("store/page") != CameraMark+"new" {
		t.Errorf("%v: %s", err, said)
	}
}

func TestRenamesInTurnWaitUntilAllElseIsDone(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, report(".", "old"), os.Chmod("data", 0o404))
	var modes []uint32
	aroundRenames(t, func(_ uint, do func() error) error {
		drafts, _ := filepath.Glob(".data.draft-*")
		for _, draft := range drafts {
			modes = append(modes, stat(t, draft).Mode&0o777)
		}
		return do()
	})
	must(t, report(".", "new"))
	if !slices.Equal(modes, []uint32{0o404, 0o404}) {
		t.Errorf("%o", modes)
	}
}

func TestNoSwapReplacesWhatIsNotOursOrFollowsAnInterruption(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, report("out", "old"), report("other", "old"), put("other/data", "mine"))
	if report("other", "new") == nil {
		t.Error("it is replaced")
	}
	wantIntruders(t, "other/data")
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	CommitUntil(ctx)
	defer CommitUntil(context.Background())
	if err := report("out", "new"); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	wantReport(t, "out", "old")
}

func TestACalibrationAmongSeveralFilesCanBeHadBack(t *testing.T) {
	t.Chdir(t.TempDir())
	for number := range 2 {
		must(t, Write(Content{"out/c.json", Calibration, []byte(calibration(number))}, camera("out/camera", "")))
	}
	if read("out/c.json.previous") != calibration(0) {
		t.Error(names("out"))
	}
}

func TestReportsAtOnceLeaveOneOfThem(t *testing.T) {
	t.Chdir(t.TempDir())
	var all sync.WaitGroup
	for number := range 4 {
		all.Go(func() {
			if err := report("out", fmt.Sprint(number)); err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
	wantReport(t, "out", strings.TrimPrefix(read("out/page"), CameraMark))
	if got := strings.Join(names("out"), " "); got != "car data page twin" {
		t.Error(got)
	}
}
