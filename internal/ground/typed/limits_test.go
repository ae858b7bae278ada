package typed

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"unicode/utf8"
)

func numbered(count int, format string) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i, i+1)
	}
	return text.String()
}

// allocated is in megabytes.
func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return (after.TotalAlloc - before.TotalAlloc) / 1e6
}

func TestATextThatStandsForMuchIsRefusedCheaply(t *testing.T) {
	for text, want := range map[string]string{
		strings.Repeat("a: 1\n", 2000):                        `line 2: the key "a" is already defined at line 1`,
		numbered(2001, "k%d: %d\n"):                           "limit of 2000",
		"{" + numbered(2001, `"k%d":%d,`) + `"name":"a"}`:     "limit of 2000",
		numbered(100_000, "%[1]x: 1\n"):                       "limit of 50000 keys",
		"a: [" + strings.Repeat("0,", 500_000) + "]":          "limit of 200000 values",
		"a: {" + strings.Repeat("a,", 199_000) + "}":          "limit of 50000 keys",
		strings.Repeat("-\n", 500_000):                        "limit of 200000 values",
		"[" + strings.Repeat("{},", 60_000) + "{}]":           "limit of 50000 mappings",
		strings.Repeat("[", 9000) + strings.Repeat("]", 9000): "limit of 32 levels",
		"a: &a [*a]": "limit of 32 levels",
		"0: &0 x\n" + numbered(28, "%[2]d: &%[2]d [*%[1]d, *%[1]d]\n"):                       "limit of 200000 values",
		"a: &a " + strings.Repeat("x", 500_000) + "\nb: [" + strings.Repeat("*a,", 50) + "]": "limit of 16 MiB",
		"? " + strings.Repeat("x", 500_000) + "\n:\n" + numbered(50, " k%d: %d\n"):           "limit of 16 MiB",
	} {
		var err error
		used := allocated(func() { _, err = load(t, text) })
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") || used > 40 {
			t.Errorf("%.30q: %d MB and %.200v, want %q", text, used, err, want)
		}
	}
}

type scored struct {
	Scores []float64 `json:"scores"`
	Frames []sample  `json:"frames"`
	Flag   *bool     `json:"flag"`
	Cues   any       `json:"cues"`
}

func openScored(text []byte) (s scored, err error) {
	document, err := OpenJSON(text)
	if err == nil {
		err = Bind(document, &s)
	}
	return s, err
}

func TestALargeFileOpensInAFewTimesItsSize(t *testing.T) {
	const count = 300_000
	text := []byte(`{"scores": [` + numbered(count, "%d.00%d,") + `0.5]}`)
	var s scored
	var err error
	used := allocated(func() { s, err = openScored(text) })
	if err != nil || len(s.Scores) != count+1 || s.Scores[7] != 7.008 || s.Scores[count] != 0.5 || used > 4 {
		t.Errorf("%d scores in %d MB: %v", len(s.Scores), used, err)
	}
}

func TestALargeFileHasLimitsToo(t *testing.T) {
	for text, want := range map[string]string{
		"[" + strings.Repeat("0,", 1000):                    "got a list",
		`{"scores":[` + strings.Repeat("0,", 4_000_000):     "limit of 4000000 values",
		`{"frames":[` + strings.Repeat("{},", 500_000):      "limit of 500000 mappings",
		`{"cues":[` + strings.Repeat("0,", 200_000) + "0]}": "cues: it has too many entries",
		`{"scores":[1,`:       "ends too soon",
		"{\n\"scores\":[1,]}": "line 2, column 13",
		"7":                   `want keys and values, got "7"`,
	} {
		if _, err := openScored([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q: %v, want %q", text, err, want)
		}
	}
}

func TestTheRestOfAFileThatStartsWrongIsNotRead(t *testing.T) {
	if _, err := ReadFile("/dev/zero", MaxJSON); err == nil || !strings.Contains(err.Error(), "not JSON at column 1") {
		t.Error(err)
	}
}

func TestATableTakesPythonsNumbersOutsideTexts(t *testing.T) {
	entries, err := OpenTable([]byte(`{"a,\"NaN": [NaN, -Infinity], "b": ": NaN"}`))
	var got []string
	for key, entry := range entries {
		got = append(got, key, string(entry))
	}
	if err != nil || !reflect.DeepEqual(got, []string{`a,"NaN`, `["NaN", "-Infinity"]`, "b", `": NaN"`}) {
		t.Errorf("%q, %v", got, err)
	}
}

func TestDevicesAndPipesHoldNothingUp(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{pipe, "/dev/zero"} {
		if _, _, err := OpenPlain(path); err == nil || !strings.Contains(err.Error(), "not a plain file") {
			t.Errorf("%s: %v", path, err)
		}
	}
	if _, err := ReadFile("/dev/zero", MaxYAML); err == nil || !strings.Contains(err.Error(), "limit of 1 MiB") {
		t.Error(err)
	}
	go func() { _ = os.WriteFile(pipe, []byte("a: 1"), 0) }()
	if text, err := ReadFile(pipe, MaxYAML); string(text) != "a: 1" {
		t.Errorf("%q, %v", text, err)
	}

	defer func() { waiting, stopWaiting = context.WithCancel(context.Background()) }()
	StopWaiting()
	if _, err := ReadFile(pipe, MaxYAML); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

// FuzzRawJSON holds our reading of large files to that of encoding/json.
func FuzzRawJSON(f *testing.F) {
	f.Add(`{"scores": [1, -2e3, "4"], "frames": [{"name": "a\"\\,:]é", "count": 3.0, "point": [1, 2]}], "flag": true, "cues": {"a": [null]}}`)
	f.Add(`{"scores": [], "scores": null, "frames": [{"n\u0061me": 7}, { }], "flag": NaN}`)
	f.Fuzz(func(t *testing.T, text string) {
		// ReadFile gives nothing else.
		text = strings.ToValidUTF8(text, "?")
		var want scored
		document, wantErr := ParseJSON([]byte(text))
		if wantErr == nil {
			wantErr = Bind(document, &want)
		}
		got, err := openScored([]byte(text))
		if (err == nil) != (wantErr == nil) || err == nil && fmt.Sprint(got.Scores, got.Frames, got.Cues) != fmt.Sprint(want.Scores, want.Frames, want.Cues) {
			t.Errorf("%v, %v; want %v, %v", got, err, want, wantErr)
		}
		entries, _ := OpenTable([]byte(text))
		for _, entry := range entries {
			if _, err := ParseJSON(entry); err != nil {
				t.Errorf("the entry %q: %v", entry, err)
			}
		}
	})
}

func FuzzText(f *testing.F) {
	for _, text := range encodings("%YAML:1.0\n---\nname: &a café\n<<: {count: 3}\npoint: [1, *a]\n[{\"a\": 1},\n{}]\n") {
		f.Add([]byte(text))
	}
	path := filepath.Join(f.TempDir(), "text")
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		text, err := ReadFile(path, MaxYAML)
		if err == nil && !utf8.Valid(text) {
			t.Errorf("%q is not UTF-8", text)
		}
		if document, err := YAMLValue(text); err == nil {
			_ = Bind(document, &sample{})
		}
		last := 0
		_ = Lines(bytes.NewReader(data), func(number int, line []byte, fault error) error {
			if number <= last || !utf8.Valid(line) || (len(line) == 0) == (fault == nil) {
				t.Errorf("line %d after %d: %q, %v", number, last, line, fault)
			}
			last = number
			return nil
		})
	})
}
