package calibration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/cues"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/uncertainty"
)

// as is the entry with another observation of its instance, which may be another camera's.
func (f Labelled) as(o estimate.Observation) Labelled {
	f.Truth = o.InFrameOf(&f.Observation, f.Truth)
	o.Further = f.Further
	f.Observation, f.Summed = o, nil
	return f
}

// singles has an entry for each camera of each frame, as it is alone.
func singles(frames []Labelled) (all []Labelled) {
	for _, f := range frames {
		if f.Join == nil {
			all = append(all, f)
			continue
		}
		for _, own := range f.Join.Seen {
			all = append(all, f.as(*own))
		}
	}
	return all
}

// restsOn reports whether the frame's image is one of some, or that of an earlier view in its sum.
func (f *Labelled) restsOn(among func(image string) bool) bool {
	return among(f.Image) || slices.ContainsFunc(f.Summed, among)
}

// ApartFrom leaves out the frames whose sums hold an image of some others.
func ApartFrom(frames, others []Labelled) []Labelled {
	theirs := map[string]bool{}
	for _, f := range others {
		theirs[f.Image] = true
	}
	return slices.DeleteFunc(slices.Clone(frames), func(f Labelled) bool {
		return slices.ContainsFunc(f.Summed, func(image string) bool { return theirs[image] })
	})
}

func sumsViews(frames []Labelled) bool {
	return slices.ContainsFunc(frames, func(f Labelled) bool { return f.Join != nil && f.Join.SumsViews() })
}

// conflictMultiple is the strain at which evidence disagrees, over the rows' variance. Its mean is 6.
const conflictMultiple = 40

// tunePlacing finds how far off TF places a camera, beside the errors of the model's cues. It takes singles, and leaves
// the model as it is if they are too few.
func tunePlacing(model estimate.Model, frames []Labelled) estimate.Model {
	var examples []cues.Example
	for _, f := range frames {
		if o := model.Resummed(f.Observation); o.Status == uncertainty.OK && !f.Unmatched {
			examples = append(examples, cues.Example{Term: summed{o.Fit.Centre}, Truth: f.FromPinhole(f.Truth), Prior: o.Fit.Rows})
		}
	}
	trials := cues.Trials(model.Object, examples)
	if trials == nil {
		return model
	}
	placingAt := func(x []float64) estimate.Placing {
		// TF may be exact, or centimetres off.
		p := estimate.DefaultPlacing
		return estimate.Placing{Shift: p.Shift * math.Exp(3*x[0]), Turn: p.Turn * math.Exp(3*x[1]), Conflict: conflictMultiple * math.Exp(2*x[2])}
	}
	joining := *model.Joining
	joining.Placing = cues.Likeliest(3, len(trials), placingAt, func(p estimate.Placing, i int) float64 {
		pose := trials[i].Term.(summed).centre
		rows := p.Loosened(trials[i].Prior, pose)
		floats.Scale(math.Sqrt(conflictMultiple/p.Conflict), rows)
		return cues.Surprise(rows, pose, model.Object.BoxCentre, trials[i].Truth)
	})
	model.Joining = &joining
	return model
}

// summed stands for all of an image's terms.
type summed struct{ centre geom.Pose }

func (summed) Cue() string { return "" }
