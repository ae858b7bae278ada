package main

import (
	"errors"
	"fmt"

	"slue/internal/capture"
	"slue/internal/ground/tf"
)

// targetFlags choose the frame of a replay's answers.
type targetFlags struct {
	TargetFrame string    `placeholder:"F" help:"State the answers in this frame of the bag's TF, or in a BOP scene's world."`
	TFError     []float64 `name:"tf-error" placeholder:"M,DEG,S" help:"Limits on TF's error in the camera's position, attitude and clock. The bound grows by them, and zeros vouch for TF. A calibration that was made in the target frame needs none."`
}

func (t *targetFlags) target() (capture.Target, error) {
	limits, err := tf.NewLimits(t.TFError)
	switch {
	case err != nil:
		err = fmt.Errorf("--tf-error %w", err)
	case limits != nil && t.TargetFrame == "":
		err = errors.New("--tf-error needs --target-frame")
	}
	return capture.Target{Frame: tf.Name(t.TargetFrame), Limits: limits}, err
}
