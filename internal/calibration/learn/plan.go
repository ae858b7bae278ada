// Package learn adapts an object's networks to a share of the user's labelled frames.
//
// A Plan says which frames teach. They are written to a Work folder, where a Trainer, which is another program, makes new
// weights of them. The other frames are labelled again with those, and Choose says whether they are worth keeping.
package learn

import (
	"fmt"
	"path"
	"slices"

	"slue/internal/calibration"
	"slue/internal/cues/keypoints"
	"slue/internal/object"
	"slue/internal/recording"
	"slue/uncertainty/conformal"
)

// More images than mostLessons are thinned. A few minutes of learning could not use them.
const fewestLessons, mostLessons = 5, 200

// A Plan shares out the frames.
type Plan struct {
	calibration.Division
	// lessons has the ids of those that the trainer sees, and views are theirs.
	lessons map[string]bool
	views   []object.View
	// startsSpent has the recordings whose first divided frame teaches, or is a neighbour.
	startsSpent map[string]bool
	// taughtBy has the stretches of slue label's that the lessons are of, once they are written.
	taughtBy []*recording.Stretch
	summary  string
}

// NewPlan refuses frames that would leave too few for a calibration at α.
func NewPlan(frames []calibration.Labelled, alpha float64) (*Plan, error) {
	p := &Plan{
		Division: calibration.DivideToLearn(frames, calibration.DependenceOf(frames).Apart-1),
		lessons:  map[string]bool{}, startsSpent: map[string]bool{},
	}
	teaching := slices.DeleteFunc(p.Of(frames, calibration.Teaching), func(f calibration.Labelled) bool { return f.Unmatched || !f.Looked() })
	for _, f := range calibration.ThinImages(teaching, images(teaching)/(mostLessons+1)+1) {
		p.lessons[f.ID] = true
		if view, ok := f.View(); ok {
			p.views = append(p.views, view)
		}
	}
	// A walk may come back to a view that teaches.
	taught := &object.Object{Symmetries: frames[0].Object.Symmetries}
	taught.Learnt = &object.Learnt{Views: p.views}
	for _, f := range frames {
		if f.Taught(taught) {
			p.MakeNeighbour(f.ID)
		}
	}
	for _, f := range slices.Backward(frames) {
		p.startsSpent[path.Dir(f.ID)], _ = p.Spent(f.ID)
	}

	count := func(part calibration.Part) int { return images(p.Of(frames, part)) }
	tune, calibrate, test := count(calibration.Tuning), count(calibration.Calibrating), count(calibration.Testing)
	p.summary = fmt.Sprintf("in whole %s, %d frames teach, %d are their neighbours, %d tune, %d calibrate and %d test",
		p.Unit, count(calibration.Teaching), count(calibration.Neighbour), tune, calibrate, test)
	if len(p.lessons) < fewestLessons || tune < keypoints.LeastTuningFrames || calibrate < conformal.Needed(alpha) || test == 0 {
		return nil, fmt.Errorf("there are too few different views to learn from: %s, and at least %d must teach, %d tune, %d calibrate and one test; "+
			"give more recordings, or leave out --learn", p.summary, fewestLessons, keypoints.LeastTuningFrames, conformal.Needed(alpha))
	}
	return p, nil
}

func (p *Plan) String() string { return p.summary }

func images(frames []calibration.Labelled) (count int) {
	for _, f := range frames {
		if !f.Further {
			count++
		}
	}
	return count
}

// each visits every frame of the source, and says whether it is spent on teaching. One that was not divided, as in a
// video that was thinned, goes with the one before.
func (p *Plan) each(source recording.Source, visit func(frame recording.Frame, spent bool) error) error {
	current, spent := "", false
	err := source.Each(func(frame recording.Frame) error {
		if name := path.Dir(frame.ID); name != current {
			current, spent = name, p.startsSpent[name]
		}
		if own, divided := p.Spent(frame.ID); divided {
			spent = own
		}
		return visit(frame, spent)
	})
	// The pass that gathered the frames has warned of a cut.
	if recording.IsCut(err) {
		return nil
	}
	return err
}
