// Package onnx reads ONNX files and runs them. It is the only user of ONNX Runtime.
package onnx

import (
	"fmt"
	"os"
	"path/filepath"
	"sync"

	ort "github.com/yalue/onnxruntime_go"
)

const (
	runtimeVariable = "SLUE_ONNXRUNTIME"
	runtimeFile     = "libonnxruntime.so"
)

// ONNX Runtime reports to its maker and stores a device id, whatever DisableTelemetry says, unless this is set when it
// loads. Setting it any later would race with the threads of DDS, which read the environment.
func init() { _ = os.Setenv("ORT_DISABLE_TELEMETRY", "1") }

// runtimePath prefers the variable, then a copy beside the program, then whatever the loader finds.
func runtimePath() string {
	if path := os.Getenv(runtimeVariable); path != "" {
		return path
	}
	if program, err := os.Executable(); err == nil {
		for _, folder := range []string{".", "../lib"} {
			path := filepath.Join(filepath.Dir(program), folder, runtimeFile)
			if _, err := os.Stat(path); err == nil {
				return path
			}
		}
	}
	return runtimeFile
}

var startRuntime = sync.OnceValue(func() error {
	path := runtimePath()
	ort.SetSharedLibraryPath(path)
	if err := ort.InitializeEnvironment(ort.WithLogLevelFatal()); err != nil {
		return fmt.Errorf("cannot load ONNX Runtime 1.22 or later from %s; run make build, or set %s to its path: %w", path, runtimeVariable, err)
	}
	return ort.DisableTelemetry()
})
