package main

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"slue/internal/estimate/motion"
)

// stateFlags ask replay for the state.
type stateFlags struct {
	Ahead  *float64  `placeholder:"S" help:"Give each line the object's state, for the line's stamp plus S seconds. 0 is for the stamp itself."`
	Limits []float64 `placeholder:"SPEED,ACCELERATION,TURN" help:"Earn the state by these limits on the object's motion in the answers' frame, in m/s, m/s² and degrees a second. Alone, it implies --ahead 0."`
}

func (f *stateFlags) wantsState() bool { return f.Ahead != nil || len(f.Limits) > 0 }

func (f *stateFlags) ahead() time.Duration {
	return time.Duration(math.Round(*cmp.Or(f.Ahead, new(0.0)) * float64(time.Second)))
}

// motionLimits also checks --ahead. They are nil if none were stated.
func (f *stateFlags) motionLimits() (*motion.Limits, error) {
	const farthest = 60
	if f.Ahead != nil && !(*f.Ahead >= 0 && *f.Ahead <= farthest) {
		return nil, fmt.Errorf("--ahead is %g, and must be from 0 to %d seconds; past %g, the probability is 0", *f.Ahead, farthest, motion.Horizon.Seconds())
	}
	limits, err := motion.NewLimits(f.Limits)
	if err != nil {
		return nil, fmt.Errorf("--limits %w", err)
	}
	return limits, nil
}
