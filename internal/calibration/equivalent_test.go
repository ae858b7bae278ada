package calibration

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/internal/object/symmetry"
	"slue/uncertainty"
	"slue/uncertainty/pnp"
)

var axis, pivot = geom.Unit(geom.Vec{1, 2, 3}), geom.Vec{0.03, -0.02, 0.01}

func turned(pose uncertainty.Pose, angle float64) uncertainty.Pose {
	r := geom.Exp(geom.Scale(angle, axis))
	return geom.Compose(pose, geom.Pose{R: r, T: geom.Sub(pivot, geom.Apply(r, pivot))})
}

// symmetric frames are labelled with any one of their equivalents. With no turns, any angle is a symmetry.
func symmetric(t *testing.T, seed uint64, count int, turns *int) []Labelled {
	t.Helper()
	group, err := symmetry.New([]symmetry.Turn{{Axis: axis, Turns: turns, Through: pivot}}, 1)
	if err != nil {
		t.Fatal(err)
	}
	rng := posetest.Rand(seed)
	frames := passing(simulate(t, rng, count, 0.3))
	for i := range frames {
		share := rng.Float64()
		if turns != nil {
			share = float64(rng.IntN(*turns)) / float64(*turns)
		}
		frames[i].Object = &object.Object{Symmetries: group}
		frames[i].Truth = turned(frames[i].Truth, 2*math.Pi*share)
	}
	return frames
}

func TestSomeEquivalentIsInsideAsOftenAsIsStated(t *testing.T) {
	posetest.SkipIfShort(t)
	for steps, turns := range map[int]*int{3: new(3), 1440: nil} {
		c, _, err := calibrateToy(t, symmetric(t, 1, 400, turns), fit, 0.1)
		if err != nil {
			t.Fatal(err)
		}
		promise, _ := c.Promise(0.1)
		frames, rng := symmetric(t, 2, 300, turns), posetest.Rand(3)
		held, angles := 0, []float64{}
		for _, f := range frames {
			// Whichever equivalent it is stated in.
			o := f.Nearest(posetest.Rotation(rng))
			r, set := o.Bound(t.Context(), promise, uncertainty.Options{}), promise.Set.Problem(&o, promise.Level)
			angles = append(angles, r.MaxAngle)
			for step := range steps {
				pose := turned(f.Truth, 2*math.Pi*float64(step)/float64(steps))
				if !inSet(set, pose) {
					continue
				}
				held++
				direction, tilt, ok := r.Axis()
				if !r.Contains(pose) || ok != (turns == nil) || ok && geom.Angle(direction, geom.Apply(pose.R, axis)) > tilt {
					t.Errorf("%d steps: a pose of the set is outside its bound", steps)
				}
				break
			}
		}
		if share := float64(held) / float64(len(frames)); share < 0.83 || share > 0.97 || geom.Median(angles) > 0.1 {
			t.Errorf("%d steps: %.2f are held, within a median of %.2f rad", steps, share, geom.Median(angles))
		}
	}
}

func TestAnotherEquivalentHasTheSameScoresAndItsOwnCovariance(t *testing.T) {
	for _, f := range symmetric(t, 4, 20, new(3)) {
		wanted := turned(f.Keypoints.Centre, 2*math.Pi/3)
		o := f.Nearest(wanted.R)
		if e := geom.Offset(wanted, o.Keypoints.Centre); floats.Norm(e[:], 2) > 1e-9 {
			t.Fatalf("the centre is off by %g", e)
		}
		before, after := f.Sample(f.Truth), o.Sample(f.Truth)
		if math.Abs(before.Pose-after.Pose) > 1e-6*(1+before.Pose) || math.Abs(before.Errors[0][0]-after.Errors[0][0]) > 1e-6 {
			t.Errorf("the score was %g, and is %g", before.Pose, after.Pose)
		}
		afresh := pnp.Problem{K: o.Camera.K, Points: o.Points, Pixels: o.Keypoints.Pixels, Weights: o.Keypoints.Weights}.Information(o.Keypoints.Centre)
		if !geom.InvertDefinite(afresh[:]) || floats.Distance(afresh[:], o.Keypoints.Covariance[:], 2) > 1e-6*floats.Norm(afresh[:], 2) {
			t.Errorf("the covariance is %g, want %g", o.Keypoints.Covariance, afresh)
		}
	}
}

func TestDetectionsWithoutALabelSetTheQuantileOnceTheyAreTooMany(t *testing.T) {
	frames := passing(simulate(t, posetest.Rand(5), 100, 0.3))
	for unmatched, bounds := range map[int]bool{3: true, 15: false} {
		frames := slices.Clone(frames)
		for i := range unmatched {
			frames[i].Unmatched = true
		}
		c, _, err := calibrateToy(t, frames, fit, 0.1)
		usable := err == nil
		if usable {
			promise, _ := c.Promise(0.1)
			usable = frames[20].Bound(t.Context(), promise, uncertainty.Options{}).Status == uncertainty.OK
		}
		if usable != bounds {
			t.Errorf("with %d of %d unmatched, bounded is %v (%v)", unmatched, len(frames), usable, err)
		}
	}
}
