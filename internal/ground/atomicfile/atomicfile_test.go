package atomicfile

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

// put makes a file, with its folders.
func put(path, text string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(text), 0o666)
}

func read(path string) string {
	text, _ := os.ReadFile(path)
	return string(text)
}

func names(folder string) (all []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		all = append(all, entry.Name())
	}
	return all
}

func camera(path, text string) Content { return Content{path, Camera, []byte(CameraMark + text)} }

func calibration(number int) string {
	return fmt.Sprintf("{\n  \"format\": 3,\n  \"object\": \"car\",\n  \"fingerprint\": \"%064x\"\n}", number)
}

func calibrate(path string, number int) error {
	return Write(Content{path, Calibration, []byte(calibration(number))})
}

func TestADiscardedDraftLeavesTheOldFileAndNothingElse(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, Write(camera("new/file", "old")))
	draft, err := Create("new/file", Camera)
	must(t, err)
	_, err = draft.Write([]byte("half"))
	must(t, err)
	draft.Discard()
	if read("new/file") != CameraMark+"old" || len(names("new")) != 1 {
		t.Errorf("%q among %v", read("new/file"), names("new"))
	}
}

func TestNoneOfSeveralFilesIsReplacedUnlessAllCanBe(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, Write(camera("a", "old")), put("b", "notes"))
	if err := Write(camera("a", "new"), camera("b", "new")); err == nil || read("a") != CameraMark+"old" || len(names(".")) != 2 {
		t.Errorf("%v, and %q among %v", err, read("a"), names("."))
	}
}

func TestWhatComesDuringTheWorkIsNotReplaced(t *testing.T) {
	t.Chdir(t.TempDir())
	file, err := Create("file", Camera)
	must(t, err, put("file", "notes"))
	defer file.Discard()
	folder, err := CreateFolder("scene", Scene)
	must(t, err, folder.WriteFile("table", []byte("second")), put("scene/table", "first"))
	defer folder.Discard()
	if file.Commit() == nil || folder.Commit() == nil || read("file") != "notes" || read("scene/table") != "first" {
		t.Errorf("%q and %q", read("file"), read("scene/table"))
	}
}

func TestNothingIsCommittedAfterAnInterruption(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, interrupt := context.WithCancel(t.Context())
	CommitUntil(ctx)
	defer CommitUntil(context.Background())
	folder, err := CreateFolder("scene", Scene)
	must(t, err, calibrate("c.json", 1))
	interrupt()
	committed := calibrate("c.json", 2) == nil || folder.Commit() == nil
	folder.Discard()
	if committed || read("c.json") != calibration(1) || len(names(".")) != 1 {
		t.Error(names("."))
	}
}

func TestLinksAreFollowedAndKept(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, Write(camera("store/deep/old", "old")), os.Symlink("store/deep", "near"), os.Symlink("near/old", "link"),
		os.Symlink("link", "chain"), os.Symlink("store/unmade/file", "dangling"))
	for given, lands := range map[string]string{"chain": "store/deep/old", "dangling": "store/unmade/file", "near/../up": "store/up"} {
		must(t, Write(camera(given, given)))
		if read(lands) != CameraMark+given || read(given) != read(lands) {
			t.Errorf("%s: %s holds %q", given, lands, read(lands))
		}
	}
	must(t, os.Symlink("loop", "loop"), os.Symlink("unmade/../knot/file", "knot"))
	if Write(camera("loop", "")) == nil || Write(camera("knot", "")) == nil {
		t.Error("a loop of links is written")
	}
}

func TestModesAreKeptAndANewFileHeedsTheUmask(t *testing.T) {
	t.Chdir(t.TempDir())
	defer syscall.Umask(syscall.Umask(0o027))
	must(t, calibrate("new", 1), calibrate("old", 1), os.Chmod("old", 0o404), calibrate("old", 2), os.Mkdir("empty", 0o700), os.Symlink("empty", "link"))
	folder, err := CreateFolder("link", Scene)
	must(t, err, folder.WriteFile("rgb/0", nil), folder.Commit())
	folder.Discard()
	for path, want := range map[string]fs.FileMode{"new": 0o640, "old": 0o404, "old.previous": 0o404, "empty": 0o700, "empty/rgb/0": 0o640} {
		if info, err := os.Lstat(path); err != nil || info.Mode().Perm() != want {
			t.Errorf("%s: %v, %v", path, info, err)
		}
	}
}

func TestEveryReplacedCalibrationCanBeHadBack(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, number := range []int{1, 2, 2, 3, 4, 4} {
		must(t, calibrate("c.json", number))
	}
	for i, name := range []string{"c.json.previous.1", "c.json.previous.2", "c.json.previous", "c.json"} {
		if read(name) != calibration(i+1) || len(names(".")) != 4 {
			t.Errorf("%s among %v: %s", name, names("."), read(name))
		}
	}
}

func TestWritersAtOnceLoseNoCalibration(t *testing.T) {
	t.Chdir(t.TempDir())
	const writers = 8
	var all sync.WaitGroup
	for number := range writers {
		all.Go(func() {
			if err := calibrate("c.json", number); err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
	for number := range writers {
		if !slices.ContainsFunc(names("."), func(name string) bool { return read(name) == calibration(number) }) {
			t.Errorf("%d is not among %v", number, names("."))
		}
	}
}

func TestAKilledRunsDraftsAreRemovedButNotALiveOnes(t *testing.T) {
	t.Chdir(t.TempDir())
	running, err := Create("file", Camera)
	must(t, err, put(".file.draft-1", ""), put(".scene.draft-2/rgb/0", ""), put("scene/.scene.draft-3/0", ""), put(".file.draft-notes", ""))
	defer running.Discard()
	folder, err := CreateFolder("scene", Scene)
	must(t, err, folder.WriteFile("table", nil), folder.Commit(), Write(camera("file", "")), running.Commit())
	folder.Discard()
	if got := slices.Concat(names("."), names("scene")); !slices.Equal(got, []string{".file.draft-notes", "file", "scene", "table"}) {
		t.Error(got)
	}
}

func TestAFolderThatMustStayGetsTheFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, put("results/lines.jsonl", "lines"), os.Mkdir("here", 0o777))
	t.Chdir("here")
	for path, want := range map[string]string{"../results": "a.mcap lines.jsonl metadata.yaml", ".": "a.mcap metadata.yaml"} {
		folder, err := CreateFolder(path, BagFolder)
		must(t, err, folder.WriteFile("a.mcap", nil), folder.WriteFile("metadata.yaml", nil), folder.Commit())
		folder.Discard()
		if got := strings.Join(names(path), " "); got != want {
			t.Errorf("%s: %s", path, got)
		}
	}
}

func TestTheLongestNameCanBeWritten(t *testing.T) {
	must(t, Write(camera(filepath.Join(t.TempDir(), strings.Repeat("é", 127)), "")))
}
