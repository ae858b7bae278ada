// Package onnx reads ONNX files and runs them. It is the only user of ONNX Runtime.
package onnx

import (
	"errors"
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

// Options say how the networks are run. The zero value is one thread on the processor.
type Options struct {
	Threads int
	// Provider is cpu, cuda, tensorrt or openvino. All but cpu need an ONNX Runtime that was built with them.
	Provider string
}

func (o Options) session() (*ort.SessionOptions, error) {
	s, err := ort.NewSessionOptions()
	if err != nil {
		return nil, err
	}
	// Idle threads would otherwise spin between frames, on a core that the rest of the robot needs.
	err = errors.Join(s.SetIntraOpNumThreads(max(o.Threads, 1)), s.AddSessionConfigEntry("session.force_spinning_stop", "1"))
	if err == nil {
		if err = addProvider(s, o.Provider); err != nil {
			err = fmt.Errorf("the execution provider %q is not available in %s: %w", o.Provider, runtimePath(), err)
		}
	}
	if err != nil {
		return nil, errors.Join(err, s.Destroy())
	}
	return s, nil
}

func addProvider(s *ort.SessionOptions, provider string) error {
	switch provider {
	case "", "cpu":
		return nil
	case "cuda":
		cuda, err := ort.NewCUDAProviderOptions()
		if err != nil {
			return err
		}
		return errors.Join(s.AppendExecutionProviderCUDA(cuda), cuda.Destroy())
	case "tensorrt":
		tensorRT, err := ort.NewTensorRTProviderOptions()
		if err != nil {
			return err
		}
		return errors.Join(s.AppendExecutionProviderTensorRT(tensorRT), tensorRT.Destroy())
	case "openvino":
		return s.AppendExecutionProviderOpenVINO(nil)
	}
	return errors.New("choose cpu, cuda, tensorrt or openvino")
}
