package params

import (
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

var declared = []Declaration{
	{Name: "object", Default: ""}, {Name: "period", Default: 1.0, Range: []float64{0, 10}},
	{Name: "threads", Default: int64(1), Range: []float64{1, 8}}, {Name: "split", Default: false},
}

func configure(t *testing.T, file string, args ...string) (Values, string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "p.yaml")
	if err := os.WriteFile(path, []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	arguments, _, err := Split(append([]string{"--ros-args", "--params-file", path}, args...))
	if err != nil {
		return nil, "", err
	}
	overrides, unmatched, err := Overrides(arguments, "/uav/left/slue")
	if err != nil {
		return nil, "", err
	}
	store, unknown, err := NewStore(declared, overrides)
	if err != nil {
		return nil, "", err
	}
	return store.Values(), strings.Join(append(unmatched, unknown...), "\n"), nil
}

func TestFileKeysMatchTheNode(t *testing.T) {
	for key, want := range map[string]bool{
		"slue:": true, "/**:": true, "/uav/left/slue:": true, "/**/slue:": true, "/uav/*/slue:": true, "/uav:\n left:\n  slue:": true,
		"/slue:": false, "/*:": false, "other:": false, "/uav/right/slue:": false,
	} {
		values, warnings, err := configure(t, key+"\n    ros__parameters: {split: true}")
		if err != nil || values["split"] != want || strings.Contains(warnings, "sets nothing") == want {
			t.Errorf("%q: %v, %q, %v", key, values, warnings, err)
		}
	}
}

func TestABareKeyYieldsToThoseThatROSWouldMatch(t *testing.T) {
	const bare = "\nslue: {ros__parameters: {period: 3, split: true}}"
	for key, split := range map[string]bool{"/uav/left/slue": false, "/**": true} {
		values, warnings, err := configure(t, key+": {ros__parameters: {period: 5}}"+bare)
		if err != nil || values["period"] != 5.0 || values["split"] != split || strings.Contains(warnings, "without its namespace") != split {
			t.Errorf("after %s: %v, %q, %v", key, values, warnings, err)
		}
	}
}

func TestLaterValuesWinAndTypesAreForgiven(t *testing.T) {
	file := "\ufeff/**:\r\n  ros__parameters: {period: 5, threads: 2.0, object: a}\r\n/**/slue:\r\n  ros__parameters: {period: 2, perod: 3}\r\n"
	values, warnings, err := configure(t, file, "-p", "object:=2024 é#1", "-p", "slue:split:=True", "-p", "other:threads:=7", "--", "-p")
	if want := (Values{"object": "2024 é#1", "period": 2.0, "threads": int64(2), "split": true}); err != nil || !maps.Equal(values, want) {
		t.Errorf("%v, %v", values, err)
	}
	if !strings.Contains(warnings, `line 4: unknown parameter "perod"; the nearest known one is "period"`) {
		t.Error(warnings)
	}
}

func TestBadValuesAreNamed(t *testing.T) {
	for file, want := range map[string]string{
		"/**: {ros__parameters: {period: 11}}":   "period is 11, and must be from 0 to 10",
		"/**: {ros__parameters: {period: nan}}":  "period is NaN",
		"/**: {ros__parameters: {threads: 1.5}}": "a whole number",
		"/**: {ros__parameters: {split: 1}}":     "true or false",
		"/**: {ros__parameters: {object: [a]}}":  "object must be text",
		"/**: {ros_parameters: {split: true}}":   "ros__parameters",
		"a: &a {b: *a}":                          "p.yaml",
	} {
		if _, _, err := configure(t, file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", file, err, want)
		}
	}
}

func TestEveryDocumentCountsAndYAndNAreBooleans(t *testing.T) {
	file := "---\n/**: {ros__parameters: {split: n, period: 5, object: y}}\n---\n---\n/**/slue: {ros__parameters: {split: Y}}\n...\n"
	values, _, err := configure(t, file)
	if want := (Values{"object": "y", "period": 5.0, "threads": int64(1), "split": true}); err != nil || !maps.Equal(values, want) {
		t.Errorf("%v, %v", values, err)
	}
	if values, _, err := configure(t, file, "-p", "split:=n"); err != nil || values["split"] != false {
		t.Errorf("%v, %v", values, err)
	}
}

func TestAListIsReadFromAFlagAsFromAFile(t *testing.T) {
	read := func(text string) (any, error) {
		store, _, err := NewStore([]Declaration{{Name: "objects", Default: []string{}}}, fromFlag("objects:="+text, "/slue"))
		if err != nil {
			return nil, err
		}
		return strings.Join(store.Values()["objects"].([]string), ","), nil
	}
	for text, want := range map[string]string{"[b, 'c d',no, 2024]": "b,c d,no,2024", `[""]`: "", "[]": ""} {
		if got, err := read(text); err != nil || got != want {
			t.Errorf("%q gives %q, %v", text, got, err)
		}
	}
	for _, text := range []string{"a", "[a, [b]]", "[a"} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), "must be a list") {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestAListOfNumbersIsReadHoweverItIsTyped(t *testing.T) {
	for text, want := range map[string]any{
		"[0.01,0.25,5e-3]": []float64{0.01, 0.25, 0.005}, "[0, 0, 0]": []float64{0, 0, 0}, "0,0.5,1": []float64{0, 0.5, 1},
		`[""]`: []float64{}, "[]": []float64{}, "": []float64{}, "[1, a]": nil, "[[1]]": nil, "[1": nil,
	} {
		if got := fromFlag("limits:="+text, "/slue")[0].as([]float64{}); !reflect.DeepEqual(got, want) {
			t.Errorf("%s is read as %#v", text, got)
		}
	}
}
