package onnx

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// asked stands in for a runtime that has a GPU.
type asked struct {
	names    []string
	settings map[string]string
}

func (a *asked) add(name string) error {
	a.names = append(a.names, name)
	return nil
}

func (a *asked) addCUDA() error     { return a.add("cuda") }
func (a *asked) addOpenVINO() error { return a.add("openvino") }

func (a *asked) addTensorRT(settings map[string]string) error {
	a.settings = settings
	return a.add("tensorrt")
}

func finderJob() job {
	shapes := Shapes{Least: []int64{1, 3, 8, 8}, Usual: []int64{1, 3, 384, 512}, Most: []int64{1, 3, 1536, 1536}}
	return job{model: []byte("weights"), input: Port{Name: "image", Dimensions: []int64{1, 3, -1, -1}}, shapes: shapes}
}

func ask(t *testing.T, j job, runtimeVersion string) (a asked) {
	t.Helper()
	if err := addTensorRT(&a, j, runtimeVersion); err != nil {
		t.Fatal(err)
	}
	return a
}

func TestTensorRTHasCUDABehindItARangeOfShapesAndACache(t *testing.T) {
	home := t.TempDir()
	t.Setenv("XDG_CACHE_HOME", home)
	a := ask(t, finderJob(), "1.22.0")
	folder := a.settings["trt_engine_cache_path"]
	want := map[string]string{
		"trt_profile_min_shapes": "image:1x3x8x8", "trt_profile_opt_shapes": "image:1x3x384x512", "trt_profile_max_shapes": "image:1x3x1536x1536",
		"trt_engine_cache_enable": "1", "trt_engine_cache_path": folder,
	}
	if !slices.Equal(a.names, []string{"tensorrt", "cuda"}) || !maps.Equal(a.settings, want) {
		t.Errorf("it asks for %v", a)
	}
	if _, err := os.Stat(folder); err != nil || !strings.HasPrefix(folder, home) {
		t.Errorf("the cache is %q: %v", folder, err)
	}
}

func TestAnEngineIsUsedAgainOnlyForWhatItWasBuiltFrom(t *testing.T) {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	cache := func(j job, version string) string { return ask(t, j, version).settings["trt_engine_cache_path"] }
	retrained, larger := finderJob(), finderJob()
	retrained.model = []byte("Weights")
	larger.shapes.Most[2]++
	first := cache(finderJob(), "1.22.0")
	if again := cache(finderJob(), "1.22.0"); again != first {
		t.Errorf("one model has the caches %s and %s", first, again)
	}
	if others := []string{cache(retrained, "1.22.0"), cache(larger, "1.22.0"), cache(finderJob(), "1.23.0")}; slices.Contains(others, first) {
		t.Errorf("%s is among %v", first, others)
	}
}

func TestTensorRTDoesWithoutWhatItCannotHave(t *testing.T) {
	notAFolder := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(notAFolder, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("XDG_CACHE_HOME", notAFolder)
	for _, input := range []Port{{Name: "image", Dimensions: []int64{1, 3, 112, 112}}, {Name: "input:0", Dimensions: []int64{-1, 3, 112, 112}}} {
		j := finderJob()
		j.input = input
		if a := ask(t, j, "1.22.0"); len(a.settings) > 0 || len(a.names) != 2 {
			t.Errorf("for %v it asks for %v", input, a)
		}
	}
}
