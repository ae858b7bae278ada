package calibration

import (
	"encoding/hex"
	"math"
	"slices"

	"slue/internal/ground/geom"
	"slue/internal/object"
)

// alikeLook is the most that a look changes, in levels of grey, while its label stays near.
const alikeLook = 8

// Taught reports whether a frame taught an object's networks, or is so like one that they would know it.
func (f *Labelled) Taught(o *object.Object) bool {
	if o == nil || o.Learnt == nil {
		return false
	}
	taught := func(image string) bool {
		_, found := slices.BinarySearch(o.Learnt.Images, image)
		return found
	}
	if f.restsOn(taught) {
		return true
	}
	return !f.Unmatched && slices.ContainsFunc(o.Learnt.Views, func(v object.View) bool {
		pose := geom.Pose{T: v.Place, R: geom.Exp(v.Turn)}
		return near(o, pose, f.Truth) && f.Look.From(lookIn(v)) <= alikeLook
	})
}

// View is what a frame that teaches is known again by. A blank one has none.
func (f *Labelled) View() (object.View, bool) {
	rounded := func(v geom.Vec) geom.Vec {
		for i := range v {
			v[i] = math.Round(1e4*v[i]) / 1e4
		}
		return v
	}
	var greys []byte
	for _, grey := range f.Look {
		greys = append(greys, byte(math.Round(grey)))
	}
	return object.View{Turn: rounded(geom.Log(f.Truth.R)), Place: rounded(f.Truth.T), Look: hex.EncodeToString(greys)}, f.Look != nil
}

// lookIn is nil if the view's is not one.
func lookIn(v object.View) (look Look) {
	greys, err := hex.DecodeString(v.Look)
	if err != nil || len(greys) != lookSide*lookSide {
		return nil
	}
	for _, grey := range greys {
		look = append(look, float64(grey))
	}
	return look
}

// Under is a labelling as it bears on an object's networks. Those that learnt from slue label's labels share their error,
// which neither a score nor a new labelling can show. Labels from elsewhere state none, and do show it.
func (l Labelling) Under(o *object.Object) Labelling {
	if o != nil && o.Learnt != nil && l.Error > 0 {
		l.Error = max(l.Error, o.Learnt.SharedError)
	}
	return l
}
