package pipeline

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"slue/internal/ground/geom"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// Labelled is an observation with the true pose, in the image's frame.
type Labelled struct {
	Observation
	Truth uncertainty.Pose
}

// Samples scores the frames that passed the gate.
func Samples(frames []Labelled) (samples []conformal.Sample) {
	for _, f := range frames {
		if f.Status == uncertainty.OK {
			samples = append(samples, f.Sample(f.Truth))
		}
	}
	return samples
}

// Calibrate scores labelled frames, which are in the order of their recording. Warnings say what to do about data
// that will give a poor bound, or a doubtful guarantee.
func Calibrate(ctx context.Context, frames []Labelled, settings conformal.Settings, alpha float64) (c *Calibration, warnings []string, err error) {
	c = &Calibration{Alpha: alpha}
	var passed []Labelled
	for _, f := range frames {
		if f.Status == uncertainty.OK || f.Status == uncertainty.TooFewKeypoints {
			c.Seen++
		}
		if f.Status != uncertainty.OK {
			continue
		}
		passed = append(passed, f)
		if !slices.ContainsFunc(c.Cameras, func(k [9]float64) bool { return sameCamera(k, f.Camera.K) }) {
			c.Cameras = append(c.Cameras, f.Camera.K)
		}
	}
	if len(passed) == 0 {
		if len(frames) == 0 {
			return nil, nil, errors.New("no frame has a true pose of this object")
		}
		return nil, nil, fmt.Errorf("none of %d labelled frames passed the gate, and alpha %g needs at least %d; the first was refused because %s",
			len(frames), alpha, conformal.Needed(alpha), frames[0].Reason)
	}
	samples := Samples(passed)
	c.Scores = conformal.Calibrate(samples, len(passed[0].Points), settings)
	level, err := c.Scores.At(alpha)
	if err != nil {
		return nil, nil, err
	}
	for i, f := range passed {
		// A frame whose true pose fits its boxes cannot be empty.
		if !holdsAll(level, samples[i]) && f.Bound(ctx, level, uncertainty.Options{}).Status == uncertainty.Empty {
			c.Empty++
		}
	}
	warnings = []string{tailWarning(passed, alpha), NeighbourWarning(passed)}
	if settings.Mode == conformal.PerKeypoint {
		warnings = append(warnings, fmt.Sprintf("per-keypoint radii cover the pose with probability 1 - Nα = %.3g only; the mode joint gives %.3g",
			level.Probability, 1-alpha))
	}
	return c, slices.DeleteFunc(warnings, func(w string) bool { return w == "" }), ctx.Err()
}

func holdsAll(level *conformal.Level, s conformal.Sample) bool {
	for i := range s.Weights {
		if !level.Holds(s, i) {
			return false
		}
	}
	return true
}

const (
	// A frame's error is gross beyond this many times the median frame's, or beyond this share of the object's image.
	grossMultiple, grossShare = 4, 0.25
)

// tailWarning looks for frames in which the detector was coherently wrong. Once they near a share α, they set the
// quantile, and every bound becomes useless.
func tailWarning(passed []Labelled, alpha float64) string {
	scores, gross := make([]float64, len(passed)), make([]bool, len(passed))
	for i, f := range passed {
		s, worst, span := f.Sample(f.Truth), 0.0, 0.0
		for k, e := range s.Errors {
			if s.Weights[k] > 0 {
				scores[i], worst = max(scores[i], conformal.Settings{}.Score(s, k)), max(worst, math.Abs(e[0]), math.Abs(e[1]))
			}
			for _, other := range f.Pixels[:k] {
				span = max(span, math.Hypot(other[0]-f.Pixels[k][0], other[1]-f.Pixels[k][1]))
			}
		}
		gross[i] = worst > grossShare*span
	}
	median := stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(scores)), nil)
	var wrong, right []float64
	for i, f := range passed {
		if gross[i] || scores[i] > grossMultiple*median {
			wrong = append(wrong, f.Confidence)
		} else {
			right = append(right, f.Confidence)
		}
	}
	tolerated := int(alpha*float64(len(passed)+1)+1e-9) - 1
	if 4*len(wrong) <= 3*tolerated {
		return ""
	}

	effect := "A few more would make every bound far larger."
	if len(wrong) > tolerated {
		effect = "They set the radii, so the bounds are sound but far too large."
	}
	advice := "Confidence does not tell them apart: check the labels (unit, object and direction of the pose), train longer, or raise alpha."
	slices.Sort(wrong)
	threshold := math.Floor(100*wrong[len(wrong)-1-tolerated/2])/100 + 0.01
	if kept := len(slices.DeleteFunc(slices.Clone(right), func(c float64) bool { return c < threshold })); 2*kept > len(right) {
		advice = fmt.Sprintf("Raise gate.mean_confidence in object.yaml to about %.2f, which keeps %d of the %d good frames, "+
			"and calibrate again on other frames; or raise alpha.", threshold, kept, len(right))
	}
	return fmt.Sprintf("a tail of gross errors: %d of the %d frames that passed the gate are far off, and alpha %g tolerates %d. %s %s",
		len(wrong), len(passed), alpha, tolerated, effect, advice)
}

// NeighbourWarning is empty unless most frames show nearly the pose of the one before.
func NeighbourWarning(frames []Labelled) string {
	const nearTurn, nearShift = 3 * math.Pi / 180, 0.03
	near := 0
	for i, f := range frames[min(1, len(frames)):] {
		e := geom.Offset(frames[i].Truth, f.Truth)
		if geom.Norm(geom.Vec(e[3:])) < nearTurn && geom.Norm(geom.Vec(e[:3])) < nearShift*geom.Norm(f.Truth.T) {
			near++
		}
	}
	if 2*near <= len(frames) {
		return ""
	}
	return fmt.Sprintf("%d of %d frames show nearly the same pose as the one before. Neighbouring video frames are not independent, "+
		"so they count for fewer than they seem; record longer, and thin them with --every N", near, len(frames))
}
