package still

import (
	"math"
	"slices"
	"strings"
	"testing"

	"slue/internal/cues/outline"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/object/symmetry"
)

// A tracing makes up the outline's traces of a walk.
type tracing struct {
	truths []geom.Pose
	// round hides a turn about the object's z.
	round bool
	// change, unless it is nil, spoils a view's trace, or hides it.
	change func(view int, t *outline.Trace) (shows bool)
	// most is the largest number of views that one pass asked for.
	most int
}

var outlineDeviations = [unknowns]float64{0.0003, 0.0003, 0.002, 0.004, 0.004, 0.002, 0.003, 0.0003}

func (m *tracing) look(guesses map[int]outline.Guess) (map[int]*outline.Trace, error) {
	m.most = max(m.most, len(guesses))
	traces := map[int]*outline.Trace{}
	for view := range guesses {
		t := &outline.Trace{Rows: make([]float64, unknowns*width), Reach: make([]float64, unknowns*width), Misfit: 0.0003}
		rng, e := posetest.Rand(uint64(view)), [unknowns]float64{}
		for k, reach := range [unknowns]float64{0.7, 0.7, 0.1, 0.04, 0.04, 0.06, 0.1, 1} {
			e[k] = outlineDeviations[k] * rng.NormFloat64()
			t.Rows[k*width+k], t.Reach[k*width+k] = 1/outlineDeviations[k], reach
		}
		t.Pose = geom.Displace(m.truths[view], [6]float64(e[:6]))
		if m.round {
			axis := geom.Column(m.truths[view].R, 2)
			for row := range slices.Chunk(t.Reach, width) {
				across := geom.Cross(geom.Vec(row[3:]), axis)
				copy(row[3:], across[:])
			}
		}
		if m.change == nil || m.change(view, t) {
			traces[view] = t
		}
	}
	return traces, nil
}

func refitted(t *testing.T, o Object, views []View, m *tracing) []Stretch {
	t.Helper()
	stretches := o.Label(views)
	if err := o.Refit(views, stretches, m.look); err != nil {
		t.Fatal(err)
	}
	return stretches
}

// biased is a detector that is steadily 3 mm off, and turned by 4° about the object's z.
func biased(_ int, v *View) {
	v.Estimate.Pose = geom.Compose(v.Estimate.Pose, geom.Pose{R: geom.Exp(geom.Vec{0, 0, 4 * degree}), T: geom.Vec{0.003, 0, 0}})
}

func TestTheOutlineRemovesTheDetectorsBiasAndOutvotesBadViews(t *testing.T) {
	views, truths := walk{frames: 500, turn: 360, change: func(i int, v *View) {
		if biased(i, v); i > 150 {
			v.Estimate = nil
		}
	}}.views(1)
	m := &tracing{truths: truths, change: func(view int, t *outline.Trace) bool {
		if view > 400 {
			t.Pose.T[0] += 0.02
		}
		// It shows only where the detector failed.
		return view > 150
	}}
	stretches := refitted(t, Object{Box: box, Unmoved: true}, views, m)
	most, count := worst(stretches, truths)
	if s := stretches[0]; count != len(views) || most.beside(Size{0.0003, 0.1 * degree}) > 1 || most.beside(s.Error) > 1 || m.most > mostTraced {
		t.Errorf("%d labels from %d views are up to %s off, and state %s", count, m.most, most, s.Error)
	}
}

func TestEachStretchHasItsOwnOutlineOrKeepsItsLabels(t *testing.T) {
	views, truths := walk{frames: 240, turn: 720, object: func(frame int) geom.Pose {
		return geom.Displace(stood, [6]float64{0.1 * float64(frame/120)})
	}}.views(2)
	o := Object{Box: box}
	before := o.Label(views)
	for want, shown := range map[string]func(view int) bool{
		"in 4 views": func(view int) bool { return view%20 == 0 && view > 140 && view < 240 },
		"viewpoint":  func(view int) bool { return view >= 150 && view < 161 },
	} {
		after := refitted(t, o, views, &tracing{truths: truths, change: func(view int, _ *outline.Trace) bool { return view < 120 || shown(view) }})
		if len(after) != 2 || after[0].Outline.Views < 100 || after[1].Outline.Views != 0 || !strings.Contains(after[1].Outline.Failure, want) {
			t.Fatalf("%s: %+v, then %+v", want, after[0].Outline, after[len(after)-1].Outline)
		}
		if *after[1].Labels[3] != *before[1].Labels[3] || after[1].Shared != before[1].Shared {
			t.Errorf("%s: the keypoints' labels changed", want)
		}
	}
}

func TestAnOutlineThatIsFarOffOrUnsteadyIsNotUsed(t *testing.T) {
	views, truths := walk{frames: 120, turn: 360}.views(3)
	for want, shift := range map[string]func(view int) float64{
		"far from":   func(int) float64 { return 0.05 },
		"agree only": func(view int) float64 { return math.Copysign(0.006, float64(view-60)) },
	} {
		s := refitted(t, Object{Box: box}, views, &tracing{truths: truths, change: func(view int, t *outline.Trace) bool {
			t.Pose = geom.Compose(t.Pose, geom.Pose{R: geom.Identity, T: geom.Vec{0, 0, shift(view)}})
			return true
		}})[0]
		if s.Labels == nil || s.Outline.Views != 0 || !strings.Contains(s.Outline.Failure, want) {
			t.Errorf("%s: %+v", want, s.Outline)
		}
	}
}

func TestALabelDoesNotLeanTowardsItsOwnOutline(t *testing.T) {
	views, truths := walk{frames: 60, turn: 360}.views(4)
	const own, far = 10, 40
	var labels [2][]*geom.Pose
	for i, shift := range []float64{-0.0004, 0.0004} {
		labels[i] = refitted(t, Object{Box: box}, views, &tracing{truths: truths, change: func(view int, t *outline.Trace) bool {
			if view >= own-3 && view <= own+3 {
				t.Pose.T[1] += shift
			}
			return true
		}})[0].Labels
	}
	moved := func(view int) float64 { return sizeOf(geom.Offset(*labels[0][view], *labels[1][view])).Distance }
	if moved(own) > moved(far)/3 {
		t.Errorf("its label moved by %.5f, and a far one by %.5f", moved(own), moved(far))
	}
}

func TestTheSharedErrorHasAFloorAndIsRelativeToTheSharperDetector(t *testing.T) {
	views, truths := walk{frames: 200, turn: 360}.views(5)
	with := func(misfit float64) Stretch {
		return refitted(t, Object{Box: box}, views, &tracing{truths: truths, change: func(_ int, t *outline.Trace) bool {
			t.Misfit = misfit
			return true
		}})[0]
	}
	tight, loose := with(0.0001), with(0.002)
	if tight.Detector.Distance > 0.003 || tight.Shared > 0.2 {
		t.Errorf("the detector's error is %s, and the labels share %.2f of it", tight.Detector, tight.Shared)
	}
	// A fifth of that misfit is 0.4 mm, which is more than the outline errs by across the line of sight.
	if loose.Error.Distance < 0.001 || loose.Shared < 1 {
		t.Errorf("edges that fit badly state %s, and share %.2f", loose.Error, loose.Shared)
	}
}

func TestAStretchThatASpreadUndoesIsNoWrongSize(t *testing.T) {
	views, truths := walk{frames: 60, turn: 360}.views(5)
	// Each view fixes the size of its outline well, and how that divides between the two only weakly.
	const stretch, arm = 0.02, 0.07
	s := refitted(t, Object{Box: box}, views, &tracing{truths: truths, change: func(_ int, t *outline.Trace) bool {
		copy(t.Rows[outline.StretchAt*width+outline.StretchAt:], []float64{1000, 1000 / arm, 0})
		copy(t.Rows[outline.SpreadAt*width+outline.SpreadAt:], []float64{10 / arm, 10 * stretch})
		return true
	}})[0]
	if math.Abs(s.Scale-1) > 0.005 || s.Error.Angle < 0.3*degree {
		t.Errorf("the scale is %.4f, and the labels state %s", s.Scale, s.Error)
	}
}

func TestTheKeypointsDecideASpinThatNoOutlineShows(t *testing.T) {
	views, truths := walk{frames: 120, turn: 360, change: biased}.views(6)
	o := Object{Box: box}
	stretches := refitted(t, o, views, &tracing{truths: truths, round: true})
	most, _ := worst(stretches, truths)
	if s := stretches[0]; most.Distance > 0.0003 || math.Abs(most.Angle/degree-4) > 0.7 || s.Outline.Unfixed.Angle < degree || s.Error.Angle < s.Outline.Unfixed.Angle {
		t.Errorf("the labels are %s off, and state %s, with %s unfixed", most, s.Error, s.Outline.Unfixed)
	}

	var err error
	if o.Symmetries, err = symmetry.New([]symmetry.Turn{{Axis: geom.Vec{0, 0, 1}}}, 1); err != nil {
		t.Fatal(err)
	}
	if s := refitted(t, o, views, &tracing{truths: truths, round: true})[0]; s.Outline.Views == 0 || s.Error.Angle > 0.4*degree {
		t.Errorf("a declared symmetry states %s (%s)", s.Error, s.Outline.Failure)
	}
}

func TestTheOutlineTellsAnUnsteadyDetectorFromADrift(t *testing.T) {
	drifted := func(frame int) geom.Pose { return geom.Displace(stood, [6]float64{2: 0.0001 * float64(frame)}) }
	views, truths := walk{frames: 200, turn: 360, object: drifted}.views(7)
	_, unmoved := walk{frames: 200, turn: 360}.views(7)
	o := Object{Box: box, Unmoved: true}
	if s := refitted(t, o, views, &tracing{truths: truths})[0]; s.Labels != nil || s.Refusal == "" {
		t.Errorf("a drift is labelled, to %s", s.Error)
	}
	stretches := refitted(t, o, views, &tracing{truths: unmoved})
	if most, count := worst(stretches, unmoved); count != len(views) || most.Distance > 0.0003 || stretches[0].Refusal != "" {
		t.Errorf("%d labels are up to %s off (%s)", count, most, stretches[0].Refusal)
	}
}
