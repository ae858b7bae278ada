package estimatetest

import (
	"slue/internal/cues"
	"slue/internal/estimate"
	"slue/internal/ground/onnx"
	"slue/internal/object"
)

// RangedName is that of the only object whose folder allows a Ranger.
const RangedName = "ranged toy"

func init() {
	estimate.Kinds = append(estimate.Kinds, estimate.Kind{Name: "ranger", Lacking: "the object is no ranged toy", New: func(o *object.Object) cues.Cue {
		if o.Name != RangedName {
			return nil
		}
		return &Ranger{Deviation: 1}
	}})
}

// Ranger is a cue that knows how far away the object is, as depth would.
type Ranger struct {
	Deviation float64 `json:"deviation"`
	// Sees gives the origin's z, or 0 if it sees nothing.
	Sees func(*cues.Shot) float64 `json:"-"`
}

type distance float64

func (distance) Cue() string { return "ranger" }

func (*Ranger) Name() string                             { return "ranger" }
func (*Ranger) Check() error                             { return nil }
func (*Ranger) Close() error                             { return nil }
func (r *Ranger) Open(onnx.Options) (cues.Meter, error)  { return r, nil }
func (r *Ranger) Tuned([]cues.Example) (cues.Cue, error) { return r, nil }

func (r *Ranger) Measure(shot *cues.Shot, _ *cues.Start, prior []float64) (cues.Term, error) {
	if z := r.Sees(shot); z != 0 && prior != nil {
		return distance(z), nil
	}
	return nil, nil
}

func (r *Ranger) Rows(t cues.Term) []float64 {
	return []float64{11: 1 / r.Deviation, 12: -float64(t.(distance)) / r.Deviation}
}
