package learn

import (
	"context"
	"fmt"
	"math"
	"slices"

	"slue/internal/calibration"
	"slue/internal/cues/keypoints"
	"slue/uncertainty"
)

const (
	// leastGain is what new weights must add to be worth a change.
	leastGain = 1.05
	// keptShare of the old share of frames with a bound must stay, however small the new bounds are.
	keptShare = 0.9
)

// Choose compares the old and the new networks on the same tuning frames, each under its own tuning and labels. There
// are none of networks that could not be tuned.
func Choose(ctx context.Context, old, learnt []calibration.Labelled, alpha float64) (keepLearnt bool, why string) {
	// Both are sized for the highest coverage that the fewer frames allow.
	passed := max(min(passing(old), passing(learnt)), keypoints.LeastTuningFrames)
	alpha = max(alpha, 1/float64(passed))
	was, now := calibration.YieldOf(ctx, old, alpha), calibration.YieldOf(ctx, learnt, alpha)
	why = fmt.Sprintf("at a coverage of %.0f%% of the tuning frames, the new networks bound %s, and the old ones %s", 100*(1-alpha), described(now), described(was))
	return better(now, was), why
}

// better goes by the share with a bound, over the bound's size in position and in angle.
func better(now, was calibration.Yield) bool {
	if now.Bounded == 0 || was.Bounded == 0 {
		return now.Bounded > 0
	}
	share := now.Bounded / was.Bounded
	size := math.Sqrt(now.Distance / was.Distance * now.Angle / was.Angle)
	return share >= keptShare && share/size >= leastGain
}

func passing(frames []calibration.Labelled) int {
	return len(slices.DeleteFunc(slices.Clone(frames), func(f calibration.Labelled) bool { return f.Status != uncertainty.OK }))
}

func described(y calibration.Yield) string {
	if y.Bounded == 0 {
		return "too few to calibrate on"
	}
	return y.String()
}
