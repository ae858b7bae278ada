package estimate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/uncertainty"
)

// MostViews bounds the memory of a still object.
const MostViews = 32

// Joining is how a model sums the observations of several images, which TF places in one fixed frame. Stored calibrations
// rest on what it gives, so that must never change.
type Joining struct {
	// Views is how many distinct ones an answer sums. Above 1, the object must stand still.
	Views int `json:"views" required:""`
	// Cameras says that a capture may have several.
	Cameras bool `json:"cameras" required:""`
	Placing
}

// Placing is the noise model of a join, in the units of the cues' rows.
type Placing struct {
	// Shift and Turn are the deviations of each camera's pose in TF.
	Shift float64 `json:"shift_m" required:""`
	Turn  float64 `json:"turn_rad" required:""`
	// Conflict is the most that a sum's least cost may exceed those of its two halves.
	Conflict float64 `json:"conflict" required:""`
}

// DefaultPlacing suits an arm, or a camera that is placed by markers.
var DefaultPlacing = Placing{Shift: 0.001, Turn: 0.1 * math.Pi / 180, Conflict: 40}

// Check refuses one that was read from a file. It passes nil.
func (j *Joining) Check() error {
	if j == nil {
		return nil
	}
	if j.Views < 1 || j.Views > MostViews {
		return fmt.Errorf("views must be from 1 to %d", MostViews)
	}
	if sizes := []float64{j.Shift, j.Turn, j.Conflict}; !(slices.Min(sizes) >= 0 && slices.Max(sizes) <= 1e9) {
		return errors.New("shift_m, turn_rad and conflict must be from 0 to 1e9")
	}
	return nil
}

// SumsViews is false of nil, as is SumsCameras.
func (j *Joining) SumsViews() bool   { return j != nil && j.Views > 1 }
func (j *Joining) SumsCameras() bool { return j != nil && j.Cameras }

// A Join says what an observation sums. The observation's other fields, but for its Fit, are those of the first part.
type Join struct {
	Joining
	// Seen are the present capture's own observations of the instance, one for each camera, in their order. Blind names
	// the cameras that looked, and did not see it.
	Seen  []*Observation
	Blind []string
	// Conflict is nil unless some evidence was left out, since it disagreed with the rest. Such answers are too often the
	// wrong side of that to share a calibration with others, and too few to have one.
	Conflict *Doubt

	// views are those in the sum, the present one first.
	views []view
}

// A view is the parts of one capture that agree.
type view []part

// A part is the observation of one image. Its rows allow for the error of its camera's place.
type part struct {
	*Observation
	rows []float64
}

// Count is of the views in the sum.
func (j *Join) Count() int { return len(j.views) }

// Parts are the observations in the sum, each as it is alone.
func (j *Join) Parts() (all []*Observation) {
	for _, p := range slices.Concat(j.views...) {
		all = append(all, p.Observation)
	}
	return all
}

// Loosened allows for the error of the camera's place, in rows that are least near this pose.
func (p Placing) Loosened(rows []float64, pose geom.Pose) []float64 {
	return fitset.SeenFromNearby(rows, pose, p.Shift, p.Turn)
}

func (p Placing) partOf(o *Observation) part {
	return part{Observation: o, rows: p.Loosened(o.Fit.Rows, o.Fit.Centre)}
}

// pinhole is the pose of the observation's, in the fixed frame.
func (o *Observation) pinhole() geom.Pose {
	return o.Fixed.Place(geom.Pose{R: geom.Identity, T: o.Camera.Origin})
}

// middle is that of the object's box, in the fixed frame.
func (o *Observation) middle() geom.Vec {
	return geom.Transform(geom.Compose(o.pinhole(), o.Fit.Centre), o.Object.BoxCentre)
}

// rowsFor are relative to another observation's pinhole, and of the equivalent that it shows.
func (p part) rowsFor(lead *Observation) []float64 {
	move := geom.Compose(geom.Invert(lead.pinhole()), p.pinhole())
	rows := fitset.Placed(p.rows, move)
	if symmetries := p.Object.Symmetries; symmetries != nil {
		rows = fitset.Composed(rows, symmetries.Nearest(geom.Compose(move, p.Fit.Centre), lead.Fit.Centre.R))
	}
	return rows
}

// fitOf sums some views for the first one's first camera, which sees the object.
func fitOf(views ...view) (*fitset.Fit, error) {
	lead := views[0][0].Observation
	var rows []float64
	for _, p := range slices.Concat(views...) {
		rows = append(rows, p.rowsFor(lead)...)
	}
	return fitset.New(fitset.Triangle(rows, fitset.Width), lead.Points, &lead.Fit.Centre)
}

// strain is how much it costs to give a view one pose with some others. It is infinite if they fix none.
func strain(v view, others ...view) float64 {
	whole, wholeErr := fitOf(append([]view{v}, others...)...)
	own, ownErr := fitOf(v)
	rest, restErr := fitOf(others...)
	if errors.Join(wholeErr, ownErr, restErr) != nil {
		return math.Inf(1)
	}
	return whole.Least - own.Least - rest.Least
}

func (p Placing) agree(v view, others ...view) bool { return strain(v, others...) <= p.Conflict }

// observation is the sum of the join's views.
func (j Join) observation() Observation {
	o := *j.views[0][0].Observation
	o.Join = &j
	var err error
	if o.Fit, err = fitOf(j.views...); err != nil {
		o.refuse(uncertainty.TooFewKeypoints, err.Error())
	}
	return o
}

// rejoin gives an observation another sum, and keeps its place among the capture's.
func (o *Observation) rejoin(j Join) {
	next := j.observation()
	next.Instance, next.Further = o.Instance, o.Further
	*o = next
}

// InFrameOf takes a pose from another observation's TF frame to this one's, through the fixed frame.
func (o *Observation) InFrameOf(other *Observation, pose geom.Pose) geom.Pose {
	if o.Fixed.Camera == other.Fixed.Camera {
		return pose
	}
	return o.Fixed.Unplace(other.Fixed.Place(pose))
}

// gapText says how far apart two observations put the object.
func gapText(a, b *Observation) string {
	first, second := geom.Compose(a.pinhole(), a.Fit.Centre), geom.Compose(b.pinhole(), b.Fit.Centre)
	if symmetries := a.Object.Symmetries; symmetries != nil {
		second = geom.Compose(second, symmetries.Nearest(second, first.R))
	}
	angle := geom.Norm(geom.Log(geom.Mul(first.R, geom.Transpose(second.R))))
	return fmt.Sprintf("%.1f cm and %.0f°", 100*geom.Norm(geom.Sub(a.middle(), b.middle())), angle*180/math.Pi)
}
