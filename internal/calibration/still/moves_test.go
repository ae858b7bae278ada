package still

import (
	"flag"
	"math"
	"slices"
	"testing"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/object/symmetry"
)

// wrongIn is two thirds of a turn round the object, at a degree a frame, with a detector that is steadily wrong in some frames.
func wrongIn(first, last int) walk {
	return walk{frames: 240, turn: 240, change: func(i int, v *View) {
		if i >= first && i <= last {
			turn(v, geom.Vec{0, 0, 0.6})
		}
	}}
}

func turn(v *View, by geom.Vec) { v.Estimate.Pose.R = geom.Mul(v.Estimate.Pose.R, geom.Exp(by)) }

var faults = map[string]Move{"briefly at the start": {0, 29}, "at the start": {0, 49}, "at the end": {190, 239}, "in the middle": {70, 169}}

func TestAnUnmovedObjectHasOnePoseWhereverTheDetectorIsWrong(t *testing.T) {
	for name, fault := range faults {
		views, truths := wrongIn(fault.First, fault.Last).views(1)
		stretches := Object{Box: box, Unmoved: true}.Label(views)
		most, count := worst(stretches, truths)
		if moves := Moves(stretches, len(views)); count != len(views) || moves != nil || most.Distance > 0.005 || most.Angle > 1.5*degree {
			t.Errorf("%s: %d labels, up to %s off, and the moves %v", name, count, most, moves)
		}
	}
}

func TestAnUnmovedObjectIsRefusedIfMostViewsDisagree(t *testing.T) {
	views, _ := walk{frames: 180, turn: 360, change: func(i int, v *View) { turn(v, geom.Vec{0, 0, float64(i / 70)}) }}.views(1)
	if stretches := (Object{Box: box, Unmoved: true}).Label(views); stretches != nil {
		t.Errorf("%d views of %d give a stretch", stretches[0].Votes, len(views))
	}
}

func TestAMoveHoldsTheFramesInWhichTheDetectorIsSteadilyWrong(t *testing.T) {
	for name, fault := range faults {
		views, _ := wrongIn(fault.First, fault.Last).views(1)
		moves := Moves(Object{Box: box}.Label(views), len(views))
		if len(moves) != 1 || moves[0].First > fault.First || moves[0].Last < fault.Last || moves[0].Last-moves[0].First > fault.Last-fault.First+10 {
			t.Errorf("%s: the moves are %v", name, moves)
		}
	}
}

func TestEachStretchElsewhereOrRefusedIsAMove(t *testing.T) {
	labels := []*geom.Pose{}
	moves := Moves([]Stretch{
		{First: 5, Last: 20, Labels: labels}, {First: 25, Last: 40, Labels: labels, elsewhere: true}, {First: 45, Last: 60}, {First: 65, Last: 80, Labels: labels},
	}, 90)
	if !slices.Equal(moves, []Move{{0, 4}, {21, 40}, {41, 64}, {81, 89}}) {
		t.Error(moves)
	}
}

func symmetric(t *testing.T, turns *int, through geom.Vec) Object {
	t.Helper()
	group, err := symmetry.New([]symmetry.Turn{{Axis: geom.Vec{0, 0, 1}, Turns: turns, Through: through}}, 1)
	if err != nil {
		t.Fatal(err)
	}
	return Object{Box: box, Symmetries: group}
}

// strayed is a walk in which every third detection is of another equivalent. In a short run they are a third of a
// half turn off, and then two thirds, so that the nearest equivalent to each one before ends up the wrong one.
func strayed(through geom.Vec) walk {
	const at, each = 70, 14
	return walk{frames: 180, turn: 180, change: func(i int, v *View) {
		if i >= at && i < at+2*each {
			turn(v, geom.Vec{0, 0, float64((i-at)/each+1) * 60 * degree})
		} else if i%3 == 0 {
			half := geom.Exp(geom.Vec{0, 0, math.Pi})
			v.Estimate.Pose = geom.Compose(v.Estimate.Pose, geom.Pose{R: half, T: geom.Sub(through, geom.Apply(half, through))})
		}
	}}
}

func TestAGrossErrorChangesNoOtherViewsEquivalent(t *testing.T) {
	for _, turns := range []*int{new(2), nil} {
		for _, through := range []geom.Vec{{}, {0.02, 0, 0}} {
			o := symmetric(t, turns, through)
			views, truths := strayed(through).views(1)
			stretches := o.Label(views)
			if len(stretches) != 1 || len(stretches[0].Labels) != len(views) || stretches[0].Votes < 145 {
				t.Fatalf("through %v: the moves are %v", through, Moves(stretches, len(views)))
			}
			for i, label := range stretches[0].Labels {
				truths[i] = geom.Compose(truths[i], o.Symmetries.Nearest(truths[i], label.R))
			}
			if most, _ := worst(stretches, truths); most.Distance > 0.004 || most.Angle > 1.5*degree {
				t.Errorf("through %v: labels are up to %s off", through, most)
			}
		}
	}
}

func TestASymmetricObjectThatIsTurnedHalfWayToAnEquivalentHasTwoStretches(t *testing.T) {
	views, _ := walk{frames: 240, turn: 480, object: func(i int) geom.Pose {
		return geom.Compose(stood, geom.Pose{R: geom.Exp(geom.Vec{0, 0, float64(i/140) * math.Pi / 2})})
	}}.views(1)
	stretches := symmetric(t, new(2), geom.Vec{}).Label(views)
	if len(stretches) != 2 || stretches[1].Votes < 90 {
		t.Errorf("%d stretches, and the moves %v", len(stretches), Moves(stretches, len(views)))
	}
}

// coverage labels each of some walks, and calibrates on it at 90%. It gives the mean of the probabilities that are
// stated, and the share of other walks' true poses that are held.
func coverage(o Object, w walk, walks int) (stated, held float64, labelled int) {
	score := func(v View, pose geom.Pose) float64 {
		pose = geom.Compose(pose, o.Symmetries.Nearest(pose, v.Estimate.Pose.R))
		return (&vote{information: v.Estimate.Information}).cost(geom.Offset(pose, v.Estimate.Pose))
	}
	for seed := range uint64(walks) {
		views, _ := w.views(seed)
		stretches := o.Label(views)
		var scores []float64
		for _, s := range stretches {
			for i, label := range s.Labels {
				scores = append(scores, (1+s.Shared)*(1+s.Shared)*score(views[s.First+i], *label))
			}
		}
		if scores == nil {
			continue
		}
		labelled++
		unsure := 0
		for _, move := range Moves(stretches, len(views)) {
			unsure += move.Last - move.First + 1
		}
		stated += max(0, 0.9-float64(unsure)/float64(len(views)))
		slices.Sort(scores)
		limit := scores[int(math.Ceil(0.9*float64(len(scores)+1)))-1]
		others, truths := w.views(1000 + seed)
		for i, v := range others {
			if score(v, truths[i]) <= limit {
				held += 1 / float64(len(others))
			}
		}
	}
	return stated / float64(labelled), held / float64(labelled), labelled
}

var walksFlag = flag.Int("walks", 4, "how many walks the coverage is measured on")

func TestTheStatedProbabilityHoldsOfAWalkWithASteadyError(t *testing.T) {
	posetest.SkipIfShort(t)
	walks := *walksFlag
	check := func(name string, o Object, w walk) {
		for _, o.Unmoved = range []bool{false, true} {
			stated, held, labelled := coverage(o, w, walks)
			t.Logf("%s, unmoved %v: %d of %d walks are labelled; %.0f%% is stated, and %.0f%% hold", name, o.Unmoved, labelled, walks, 100*stated, 100*held)
			if !(held >= stated) || o.Unmoved && (stated < 0.899 || labelled < walks*3/4) {
				t.Fail()
			}
		}
	}
	for name, fault := range faults {
		check(name, Object{Box: box}, wrongIn(fault.First, fault.Last))
	}
	check("with a symmetry", symmetric(t, new(2), geom.Vec{}), strayed(geom.Vec{}))
}
