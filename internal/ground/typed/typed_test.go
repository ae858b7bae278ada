package typed

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"
)

type sample struct {
	Name  string     `json:"name" required:""`
	Count int        `json:"count"`
	Point [2]float64 `json:"point"`
}

func load(t *testing.T, text string) (sample, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "é b.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path, MaxYAML, func(text []byte) (s sample, err error) {
		document, err := YAMLValue(text)
		if err == nil {
			err = Bind(document, &s)
		}
		return s, err
	})
}

func encodings(text string) []string {
	all := []string{text, "\ufeff" + text, strings.ReplaceAll(text, "\n", "\r\n"), strings.ReplaceAll(text, "\n", "\r")}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
			all = append(all, encoded)
		}
	}
	return all
}

func TestEveryWayOfSavingReadsTheSame(t *testing.T) {
	for _, text := range []string{
		"name: café\n\ncount: 3.0\npoint: [1, 2e0]\n", "%YAML:1.0\n---\nname: café\ncount: '3'\npoint: [1., 2]\n---\n",
		"name:\u00a0café\ncount: 3\npoint: [1, 2]\n", "{\n\t\"name\": \"café\", \"count\": 3, \"point\": [1.0, 2]}\n",
	} {
		for _, saved := range encodings(text) {
			if got, err := load(t, saved); err != nil || got != (sample{"café", 3, [2]float64{1, 2}}) {
				t.Errorf("%q: %+v, %v", saved, got, err)
			}
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"name: a\ncuont: 1":         `unknown key "cuont"; the nearest known one is "count"`,
		"count: 1":                  "name is missing",
		"name: a\npoint: [1, 2, 3]": "point: want a list of 2, got a list of 3",
		"name: a\npoint: [1, ~]":    "point[1]: want a number, got null",
		"name: a\ncount: 1,5":       `count: want a number, got "1,5"`,
		"name: a\ncount: 1.5":       "count: want a whole number",
		"name: a\nname: b":          "already defined",
		"name: a\n---\nname: b":     "more than one",
		"\nPK\x03\x04\xe9":          "line 2 is not text",
		"```\nname: a\n```":         "remove the ```",
		"":                          "empty",
		strings.Repeat("#", 2<<20):  "limit of 1 MiB",
	} {
		if _, err := load(t, text); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "é b.yaml") {
			t.Errorf("%.30q: %v, want %q", text, err, want)
		}
	}
}

func TestOtherPeoplesKeysAreIgnoredUnlessTheyLookLikeSlips(t *testing.T) {
	var ignored []error
	note := func(err error) { ignored = append(ignored, err) }
	if err := BindKnown(map[string]any{"name": "a", "vendor": 1}, &sample{}, note); err != nil || len(ignored) != 1 {
		t.Errorf("%v, ignoring %v", err, ignored)
	}
	if err := BindKnown(map[string]any{"name": "a", "Pont": 1}, &sample{}, note); err == nil {
		t.Error("a slip was ignored")
	}
}

func TestLinesAreNumberedAndALongOneSpoilsOnlyItself(t *testing.T) {
	read := func(text string, slowly bool) (got []string) {
		reader := iotest.HalfReader(strings.NewReader(text))
		if slowly {
			reader = iotest.OneByteReader(reader)
		}
		if err := Lines(reader, func(number int, line []byte, fault error) error {
			got = append(got, fmt.Sprint(number, string(line), errors.Is(fault, ErrLongLine)))
			return nil
		}); err != nil {
			t.Fatal(err)
		}
		return got
	}
	for _, saved := range encodings("aa\n\n b \nç") {
		if got := read(saved, true); !reflect.DeepEqual(got, []string{"1aafalse", "3bfalse", "4çfalse"}) {
			t.Errorf("%q: %q", saved, got)
		}
	}
	long := strings.Repeat("x", 5*MaxLine)
	if got := read("a\n"+long+"\nb\n"+long, false); !reflect.DeepEqual(got, []string{"1afalse", "2true", "3bfalse", "4true"}) {
		t.Errorf("%.20q", got)
	}
}

func TestAWindowsCodePageInANameOrCommentIsRead(t *testing.T) {
	got, err := load(t, "# 20 \xb0C \x96 \x81\x8d\x85 \xea\xe0\xec\r\nname: caf\xe9\r\ncount: 3\r\n")
	if err != nil || got != (sample{Name: "café", Count: 3}) {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestEachItemOfAnArrayIsALine(t *testing.T) {
	for text, want := range map[string][]string{
		`[{"a":[1,{}]},{"b":"],\"}"}]`:                        {`1 {"a":[1,{}]}`, `2 {"b":"],\"}"}`},
		"\ufeff\n[\r\n {\n \"a\": NaN\n },\n 7,\n {},\n]\n":   {"1 {\n \"a\": NaN\n }", "2 7", "3 {}"},
		"[{}]\n[{\"id\":\"caf\xe9\"}]":                        {"1 {}", `2 {"id":"café"}`},
		`[{},{"a":`:                                           {"1 {}", "2 " + errOpenArray.Error()},
		`[{"a":"` + strings.Repeat("x", 3*MaxLine) + `"},{}]`: {"1 " + ErrLongLine.Error(), "2 {}"},
		"[1, 2]\n{}": {"1 [1, 2]", "2 {}"},
	} {
		var got []string
		err := Lines(iotest.HalfReader(strings.NewReader(text)), func(number int, line []byte, fault error) error {
			if fault != nil {
				line = []byte(fault.Error())
			}
			got = append(got, fmt.Sprintf("%d %s", number, line))
			return nil
		})
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%.40q: %.60q, %v", text, got, err)
		}
	}
}
