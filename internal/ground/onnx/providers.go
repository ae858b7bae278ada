package onnx

import (
	"errors"
	"fmt"

	ort "github.com/yalue/onnxruntime_go"
)

// Options say how the networks are run. The zero value is one thread on the processor.
type Options struct {
	Threads int
	// Provider is cpu, cuda, tensorrt or openvino. All but cpu need an ONNX Runtime that was built with them.
	Provider string
}

// Shapes are the range of a model's inputs. TensorRT builds one engine for them all, which is fastest on the usual one.
type Shapes struct{ Least, Usual, Most []int64 }

// A job is what a session is to run.
type job struct {
	model  []byte
	input  Port
	shapes Shapes
}

func (o Options) session(j job) (*ort.SessionOptions, error) {
	s, err := ort.NewSessionOptions()
	if err != nil {
		return nil, err
	}
	// Idle threads would otherwise spin between frames, on a core that the rest of the robot needs.
	err = errors.Join(s.SetIntraOpNumThreads(max(o.Threads, 1)), s.AddSessionConfigEntry("session.force_spinning_stop", "1"))
	if err == nil {
		if err = addProvider(sessionProviders{s}, o.Provider, j); err != nil {
			err = fmt.Errorf("the execution provider %q is not available in %s: %w", o.Provider, runtimePath(), err)
		}
	}
	if err != nil {
		return nil, errors.Join(err, s.Destroy())
	}
	return s, nil
}

// providers is a list, in which each takes the operators that those before it left. The processor takes the rest.
type providers interface {
	addCUDA() error
	addTensorRT(settings map[string]string) error
	addOpenVINO() error
}

func addProvider(list providers, provider string, j job) error {
	switch provider {
	case "", "cpu":
		return nil
	case "cuda":
		return list.addCUDA()
	case "tensorrt":
		return addTensorRT(list, j, ort.GetVersion())
	case "openvino":
		return list.addOpenVINO()
	}
	return errors.New("choose cpu, cuda, tensorrt or openvino")
}

type sessionProviders struct{ *ort.SessionOptions }

func (s sessionProviders) addCUDA() error {
	cuda, err := ort.NewCUDAProviderOptions()
	if err != nil {
		return err
	}
	return errors.Join(s.AppendExecutionProviderCUDA(cuda), cuda.Destroy())
}

func (s sessionProviders) addTensorRT(settings map[string]string) error {
	tensorRT, err := ort.NewTensorRTProviderOptions()
	if err != nil {
		return err
	}
	defer tensorRT.Destroy()
	if err := tensorRT.Update(settings); err != nil {
		return err
	}
	return s.AppendExecutionProviderTensorRT(tensorRT)
}

func (s sessionProviders) addOpenVINO() error { return s.AppendExecutionProviderOpenVINO(nil) }
