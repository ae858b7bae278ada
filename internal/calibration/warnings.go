package calibration

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"slue/camera"
	"slue/internal/estimate"
	"slue/internal/estimate/mirror"
	"slue/uncertainty/conformal"
)

// Warnings say why this calibration promises less than 1 - α, or less than its object asks for.
func (c *Calibration) Warnings(level *conformal.Level) (warnings []string) {
	warnings = slices.Concat(c.Departures, originWarnings(c.Model.Object))
	if level.Rendered {
		return append(warnings, "this is only a first look: the calibration was made on renders, so it promises nothing about real frames, and the probability is 0; "+
			"for a guarantee, label some with slue label, and then run slue prepare")
	}
	if c.otherCues != nil {
		// Each answer's doubt says so.
		return warnings
	}
	if warning := c.confidenceWarning(); warning != "" {
		warnings = append(warnings, warning)
	}
	if c.Model.Joining.SumsViews() && len(c.Scores.Recordings) == 0 {
		warnings = append(warnings, fmt.Sprintf("views are summed, and what a whole recording shares then sets the bound; "+
			"it may be far too small in another, unless you calibrate on at least %d", conformal.Needed(level.Alpha)))
	}
	if c.Portions != nil {
		return slices.Concat(warnings, c.Unsure.Warnings, c.portionWarnings(level.Alpha))
	}
	return append(warnings, c.shortfalls(level)...)
}

// shortfalls say why a level of the calibration's scores has less than 1 - α.
func (c *Calibration) shortfalls(level *conformal.Level) (warnings []string) {
	if worth := c.Scores.Worth; worth > 0 {
		warnings = append(warnings, fmt.Sprintf("the calibration's video is worth only %d independent frames, so the probability is %.3g; record longer, and from more sides",
			worth, level.Probability))
	}
	warnings = append(warnings, c.Unsure.warnings(level.Probability)...)
	if unbounded := level.Withheld - c.Unsure.Share; unbounded > 1e-9 {
		warnings = append(warnings, fmt.Sprintf("at alpha %g, %.3g%% of the calibration's frames pass the gate and get no bound, so the probability is only %.3g; %s",
			level.Alpha, 100*unbounded, level.Probability, estimate.PoseSetOf(c.Scores.Mode).Remedy()))
	}
	if c.Scores.Mode == conformal.PerKeypoint {
		warnings = append(warnings, fmt.Sprintf("per-keypoint radii cover the pose with probability 1 - Nα = %.3g only; the modes fit and joint give %.3g",
			max(0, 1-float64(len(c.Scores.Keypoints))*level.Alpha), 1-level.Alpha))
	}
	return warnings
}

const (
	// A frame's error is gross beyond this many times the median frame's, or beyond this share of the object's image.
	grossMultiple, grossShare = 4, 0.25
)

// byGrossness gives the mean confidences of the frames with a gross error, and of the others.
func byGrossness(passed []Labelled, samples []conformal.Sample) (wrong, right []float64) {
	var scores []float64
	for _, s := range samples {
		worst, _ := estimate.Boxes{}.Scores(s, conformal.Settings{})
		scores = append(scores, worst)
	}
	median := stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(scores)), nil)
	for i, f := range passed {
		if scores[i] > grossMultiple*median || worstError(samples[i]) > grossShare*span(f.Keypoints.Pixels) {
			wrong = append(wrong, f.Confidence)
		} else {
			right = append(right, f.Confidence)
		}
	}
	return wrong, right
}

// tailWarning looks for frames in which the detector was coherently wrong. Once they near a share α, they set the
// quantile, and every bound becomes useless.
func tailWarning(passed []Labelled, samples []conformal.Sample, alpha float64) string {
	wrong, right := byGrossness(passed, samples)
	tolerated := int(alpha*float64(len(passed)+1)+1e-9) - 1
	if 4*len(wrong) <= 3*tolerated {
		return ""
	}

	effect := "A few more would make every bound far larger."
	if len(wrong) > tolerated {
		effect = "They set the quantile, so the bounds are sound but far too large."
	}
	advice := "Confidence does not tell them apart: check the labels (unit, object and direction of the pose), train longer, or raise alpha."
	slices.Sort(wrong)
	threshold := gateAbove(wrong[len(wrong)-1-tolerated/2])
	if kept := passingGate(right, threshold); 2*kept > len(right) {
		advice = fmt.Sprintf("Raise gate.mean_confidence in object.yaml to about %.2f, which keeps %d of the %d good frames, "+
			"and calibrate again on other frames; or raise alpha.", threshold, kept, len(right))
	}
	return fmt.Sprintf("a tail of gross errors: %d of the %d frames that passed the gate are far off, and alpha %g tolerates %d. %s %s",
		len(wrong), len(passed), alpha, tolerated, effect, advice)
}

// worstError is that of the keypoints that were kept, in pixels.
func worstError(s conformal.Sample) (worst float64) {
	for i, e := range s.Errors {
		if s.Weights[i] > 0 {
			worst = max(worst, math.Abs(e[0]), math.Abs(e[1]))
		}
	}
	return worst
}

func span(pixels [][2]float64) (longest float64) {
	for i, a := range pixels {
		for _, b := range pixels[:i] {
			longest = max(longest, math.Hypot(a[0]-b[0], a[1]-b[1]))
		}
	}
	return longest
}

func vagueWarning(vague, passed int, alpha float64) string {
	if 2*vague <= passed {
		return ""
	}
	return fmt.Sprintf("at alpha %g the bounds are true but of no use: on %d of %d frames they allow a right angle, or half the distance; "+
		"raise alpha, tighten the gate, or check the labels", alpha, vague, passed)
}

func mirrorWarning(frames []Labelled) string {
	var tally mirror.Tally
	for _, f := range frames {
		tally.Add(f.Mirror)
	}
	if tally.Convinced() {
		return mirror.Warning
	}
	return ""
}

func unmatchedWarning(passed []Labelled) string {
	matched := len(slices.DeleteFunc(slices.Clone(passed), func(f Labelled) bool { return f.Unmatched }))
	if matched == len(passed) {
		return ""
	}
	return fmt.Sprintf("%d of %d detections match no label, and count as misses; label every instance that is in view", len(passed)-matched, len(passed))
}

// NeighbourWarning is empty unless most frames show nearly the pose of the one before.
func NeighbourWarning(frames []Labelled) string {
	frames = slices.DeleteFunc(slices.Clone(frames), func(f Labelled) bool { return f.Further })
	alike := 0
	for i, f := range frames[min(1, len(frames)):] {
		if near(f.Object, frames[i].Truth, f.Truth) {
			alike++
		}
	}
	if 2*alike <= len(frames) {
		return ""
	}
	return fmt.Sprintf("%d of %d frames show nearly the same pose as the one before. Neighbouring video frames are not independent, "+
		"so they count for fewer than they seem; record longer, and thin them with a larger --every N", alike, len(frames))
}

// sameCamera allows for a camera that was calibrated again: 2% of the focal length in any entry.
func sameCamera(a, b [9]float64) bool {
	return slices.EqualFunc(a[:], b[:], func(x, y float64) bool { return math.Abs(x-y) <= 0.02*a[0] })
}

// CameraWarning is empty unless a camera differs from every one that the calibration saw.
func (c *Calibration) CameraWarning(live *camera.Camera) string {
	if len(c.Cameras) == 0 || slices.ContainsFunc(c.Cameras, func(k [9]float64) bool { return sameCamera(k, live.K) }) {
		return ""
	}
	describe := func(k [9]float64) string {
		return fmt.Sprintf("fx %.1f, fy %.1f, cx %.1f, cy %.1f", k[0], k[4], k[2], k[5])
	}
	return fmt.Sprintf("the camera (%s) differs from the calibration's (%s), so the stated probability may not hold; "+
		"run slue calibrate on frames from this camera", describe(live.K), describe(c.Cameras[0]))
}
