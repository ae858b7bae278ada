package main

import (
	"errors"
	"fmt"

	"slue/internal/capture"
	"slue/internal/ground/tf"
)

// limitFlags are for the commands that run a calibration in a target frame.
type limitFlags struct {
	TFError []float64 `name:"tf-error" placeholder:"M,DEG,S" help:"Limits on TF's error in the camera's position, attitude and clock. The bound grows by them, and zeros vouch for TF. A calibration that was made in the target frame needs none."`
}

func (l *limitFlags) target(frame string) (capture.Target, error) {
	limits, err := tf.NewLimits(l.TFError)
	switch {
	case err != nil:
		err = fmt.Errorf("--tf-error %w", err)
	case limits != nil && frame == "":
		err = errors.New("--tf-error needs --target-frame")
	}
	return capture.Target{Frame: tf.Name(frame), Limits: limits}, err
}
