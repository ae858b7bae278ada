package onnx

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// addTensorRT puts CUDA behind it, or the operators that it lacks would go to the processor.
func addTensorRT(list providers, j job, runtimeVersion string) error {
	settings := j.profile()
	maps.Copy(settings, j.engineCache(runtimeVersion))
	if err := list.addTensorRT(settings); err != nil {
		_ = os.Remove(settings["trt_engine_cache_path"]) // only if it is empty
		return err
	}
	return list.addCUDA()
}

// profile gives the range of shapes. Without it, each new shape would stop the frames for a new engine to be built.
func (j job) profile() map[string]string {
	fixed := !slices.ContainsFunc(j.input.Dimensions, func(size int64) bool { return size < 0 })
	// ONNX Runtime splits these settings at colons and commas, and has no way to quote them.
	if fixed || strings.ContainsAny(j.input.Name, ":,") {
		return map[string]string{}
	}
	text := func(shape []int64) string {
		sizes := make([]string, len(shape))
		for i, size := range shape {
			sizes[i] = strconv.FormatInt(size, 10)
		}
		return j.input.Name + ":" + strings.Join(sizes, "x")
	}
	return map[string]string{
		"trt_profile_min_shapes": text(j.shapes.Least),
		"trt_profile_opt_shapes": text(j.shapes.Usual),
		"trt_profile_max_shapes": text(j.shapes.Most),
	}
}

// engineCache keeps engines, which take minutes to build, between runs. ONNX Runtime does not notice new weights in a
// graph that it knows, and would run the old ones, so each model has a folder of its own.
// It gives no settings where there is nowhere to write: that only costs time.
func (j job) engineCache(runtimeVersion string) map[string]string {
	home, err := os.UserCacheDir()
	if err != nil {
		return nil
	}
	digest := sha256.Sum256(fmt.Append(nil, sha256.Sum256(j.model), j.shapes, runtimeVersion))
	folder := filepath.Join(home, "slue", "tensorrt", fmt.Sprintf("%x", digest[:16]))
	if os.MkdirAll(folder, 0o700) != nil {
		return nil
	}
	return map[string]string{"trt_engine_cache_enable": "1", "trt_engine_cache_path": folder}
}
