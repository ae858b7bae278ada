package atomicfile

import (
	"os"
	"strings"
	"syscall"
	"testing"
)

func TestAKindReplacesOnlyItsOwn(t *testing.T) {
	const head = "<!DOCTYPE html>\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>"
	const x264 = "....ftypisom x264 - core 164 r3095 - options: me=hex subme=2 psy=1 bframes=0 weightp=1 rc_lookahead=10 rc=crf mbtree=1 crf=20.0 qcomp=0.60 qpmin=0 qpmax="
	kinds := map[string]Kind{
		"calibration": Calibration, "camera": Camera, "film": Film, "sheet": Sheet, "page": ReportPage, "data": ReportData,
		"bag": BagFile, "board": Board([]byte("ruler_mm: 100")),
	}
	owners := map[string]string{
		read("../../../tests/released/racecar/calibration.json"):                       "calibration",
		read("../../../tests/released/9f3c0d7/shipped/racecar/calibration.json")[:400]: "calibration",
		`{"covariance_scores":[],"fingerprint":"","format":3,"frames_seen":1}`:         "calibration",
		`[{"covariance_scores":[],"fingerprint":"","format":3,"frames_seen":1}]`:       "",
		read("../../../tests/released/9f3c0d7/scene/scene_gt.json"):                    "",
		read("../../../tests/released/9f3c0d7/scene/labelling.json"):                   "",
		read("../../../tests/released/recorded.mcap"):                                  "",

		CameraMark + "the error": "camera", "image_width: 640": "",
		"ruler_mm: 100": "board", "ruler_mm: 1000": "",
		x264 + "30 ": "film", x264 + "69 ": "", "....ftyp" + strings.Repeat(".", 9000) + FilmMark: "film", FilmMark: "",
		head + "SLUE: car": "page", head + "Test results": "", "%PDF-1.3\n/Count 1\nstream\n": "",
		`{"object":"car","data":"","frames_passed":1,"coverage_curve":[]}`: "data", `{"data":"","objects":[],"summaries":[]}`: "data",
		`{"object":"car","data":"","passed":3}`: "",
	}
	t.Chdir(t.TempDir())
	for text, owner := range owners {
		must(t, put("file", text))
		for name, kind := range kinds {
			if err := Check([]Output{{"file", kind}}, nil); (err == nil) != (name == owner) {
				t.Errorf("%s over %.60q: %v", name, text, err)
			}
		}
	}
}

func TestNoOutputTouchesAnInputOrFailsLate(t *testing.T) {
	t.Chdir(t.TempDir())
	film := "....ftyp" + FilmMark
	must(t, put("film.mp4", film), put("other.mp4", film), os.Link("film.mp4", "hard.mp4"), os.Symlink("film.mp4", "soft.mp4"), put("empty", ""),
		put("images/0.png", "."), put("photos/0.jpg", "."), os.Symlink("images", "link"), put("bag/metadata.yaml", "."), put("notes/a.txt", "."),
		os.Symlink("images/new.mcap", "dangling.mcap"), syscall.Mkfifo("pipe", 0o666))
	inputs := []Input{{"film.mp4", "read", true}, {"images", "read", true}}
	for _, c := range []struct {
		Output
		refusal string
	}{
		{Output{"other.mp4", Film}, ""},
		{Output{"empty", Film}, ""},
		{Output{"new/deep/film.mp4", Film}, ""},
		{Output{"images/look.mp4", Film}, ""},
		{Output{"images/bag", BagFolder}, ""},
		{Output{"notes", BagFolder}, ""},
		{Output{"link/../film.mp4", Film}, "it is film.mp4, which is read"},
		{Output{"unmade/../film.mp4", Film}, "it is film.mp4"},
		{Output{"hard.mp4", Film}, "it is film.mp4"},
		{Output{"soft.mp4", Film}, "it is film.mp4"},
		{Output{"link/", BagFolder}, "it is images"},
		{Output{"link/out.mcap", BagFile}, "part of images"},
		{Output{"dangling.mcap", BagFile}, "part of images"},
		{Output{"images/scene", Scene}, "part of images"},
		{Output{"images/1/scene_gt.json", Calibration}, "part of images"},
		{Output{"photos", BagFolder}, "another recording"},
		{Output{"bag", BagFolder}, "already holds a bag"},
		{Output{"notes", Scene}, "already exists"},
		{Output{"empty", Scene}, "not a folder"},
		{Output{"notes", Camera}, "not a plain file"},
		{Output{"unmade/../notes/a.txt", Camera}, "not a camera file"},
		{Output{"pipe", Camera}, "not a plain file"},
		{Output{"new/", Camera}, "is a directory"},
		{Output{"empty/file", Camera}, "not a directory"},
	} {
		if err := Check([]Output{c.Output}, inputs); (err == nil) != (c.refusal == "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%s: %v", c.Path, err)
		}
	}
	if Check([]Output{{"a.mp4", Film}, {"./a.mp4", BagFolder}}, nil) == nil {
		t.Error("two outputs share a path")
	}
}
