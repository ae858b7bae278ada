package onnx

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestExternalWeightsStayInTheNetworksFolder(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "data"), []byte("0123456789"), 0o600); err != nil {
		t.Fatal(err)
	}
	for want, where := range map[string]map[string]string{
		"23456789":                    {"location": "data", "offset": "2"},
		"012":                         {"location": "./data", "length": "3"},
		"leaves the network's folder": {"location": "../" + filepath.Base(folder) + "/data"},
		"wants 9 from byte 2":         {"location": "data", "offset": "2", "length": "9"},
		"invalid syntax":              {"location": "data", "length": "all"},
	} {
		data, err := (&gatherer{folder: folder, room: largestModel}).read(where)
		if string(data) != want && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%v gives %q, %v", where, data, err)
		}
	}
}
