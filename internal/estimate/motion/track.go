package motion

import (
	"time"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
	"slue/internal/object/symmetry"
)

// A Situation is a class of predictions that is calibrated apart.
type Situation int

const (
	// Steady has seen the instance in each of the last few images.
	Steady Situation = iota
	// New has only just found it, and Refound has only just found it again.
	New
	Refound
	// Hidden did not see it in the last image, so its predictions span a loss.
	Hidden
	Situations
)

func (s Situation) String() string { return [...]string{"steady", "new", "refound", "hidden"}[s] }

// Stored scores depend on these.
const (
	// settled is how many images in a row make a track steady, and longestPause is the most time between two of them.
	settled      = 5
	longestPause = 250 * time.Millisecond
	// Evidence that is this many times as surprising as usual is taken for something else.
	gate = 12
	// usualShare is each image's part in what is usual.
	usualShare = 0.1
)

// A Track is one instance's filter, as it stood at the last evidence that it took.
type Track struct {
	Instance int
	Seen     time.Duration
	// Combination is that evidence's.
	Combination string

	tuning *Tuning
	filter filter
	// floor is the covariance of the errors that change too slowly to be filtered.
	floor [36]float64
	// usual is the running mean of the surprises.
	usual float64
	// It has taken so many images in all, and so many in a row.
	taken, run int
	// hidden is of the last image, and wasLost of any.
	hidden, wasLost bool
	doubt           lingering
}

func newTrack(stamp time.Duration, e Evidence, tuning *Tuning) *Track {
	t := &Track{tuning: tuning, filter: newFilter(e.Centre, scaled(tuning.Noise, e.Covariance)), usual: 1}
	t.note(stamp, e)
	return t
}

// scaled multiplies a covariance's deviations.
func scaled(factor float64, covariance [36]float64) [36]float64 {
	floats.Scale(factor*factor, covariance[:])
	return covariance
}

// taking is the track once it has taken some evidence, or nil if that is of something else.
func (t *Track) taking(stamp time.Duration, e Evidence, symmetries *symmetry.Group) *Track {
	if t == nil || stamp-t.Seen > Horizon {
		return nil
	}
	next := *t
	next.filter = t.filter.after((stamp - t.Seen).Seconds(), t.tuning)
	e = e.nearest(next.filter.pose.R, symmetries)
	in := next.filter.innovation(e.Centre, scaled(t.tuning.Noise, e.Covariance))
	surprise := in.surprise()
	if !(surprise <= gate*max(1, t.usual)) {
		return nil
	}
	next.filter.correct(in)
	next.usual += usualShare * (surprise - t.usual)
	if t.hidden || stamp-t.Seen > longestPause {
		next.run = 0
		next.wasLost = true
	}
	next.note(stamp, e)
	return &next
}

// nearest restates evidence of a symmetric object in the equivalent that is nearest to a rotation.
func (e Evidence) nearest(to geom.Mat, symmetries *symmetry.Group) Evidence {
	if symmetries == nil {
		return e
	}
	move := symmetries.Nearest(e.Centre, to)
	e.Covariance = geom.Levered(e.Covariance, geom.Apply(e.Centre.R, move.T))
	e.Centre = geom.Compose(e.Centre, move)
	return e
}

func (t *Track) note(stamp time.Duration, e Evidence) {
	t.Instance = e.Instance
	t.Seen = stamp
	t.Combination = e.Combination
	t.hidden = false
	t.taken++
	t.run++
	t.doubt.add(e.Doubt)
	t.floor = scaled(t.tuning.Bias, e.Covariance)
	if e.Camera == nil {
		return
	}
	var camera [36]float64
	for i := range 3 {
		camera[7*i] = t.tuning.TFShift * t.tuning.TFShift
		camera[7*(3+i)] = t.tuning.TFTurn * t.tuning.TFTurn
	}
	camera = geom.Levered(camera, geom.Sub(e.Centre.T, *e.Camera))
	floats.Add(t.floor[:], camera[:])
}

// missed is the track after an image that did not show it.
func (t *Track) missed() *Track {
	next := *t
	next.hidden = true
	return &next
}

// Situation is that of its predictions.
func (t *Track) Situation() Situation {
	switch {
	case t.hidden:
		return Hidden
	case t.run >= settled:
		return Steady
	case t.wasLost:
		return Refound
	}
	return New
}

// A Prediction is a state with shapes that are not yet calibrated. A truth is inside them all, once they are multiplied by
// its score.
type Prediction struct {
	Centre                     geom.Pose
	Velocity, Spin             geom.Vec
	Shape                      [36]float64
	Translation, VelocityShape geom.Mat
	spinShape                  geom.Mat
}

// Predict is for a time after the track was last seen.
func (t *Track) Predict(age time.Duration) Prediction {
	f := t.filter.after(min(age, farthest).Seconds(), t.tuning)
	factor := *t.tuning.Factor(t.Situation())
	pose := f.block(position)
	floats.Add(pose[:], t.floor[:])
	twist := scaled(factor*t.tuning.Velocity, f.block(velocity))
	return Prediction{
		Centre: f.pose, Velocity: f.velocity, Spin: f.spin,
		Shape: scaled(factor*t.tuning.Joint, pose), Translation: geom.Block(scaled(factor, pose), 0, 0),
		VelocityShape: geom.Block(twist, 0, 0), spinShape: geom.Block(twist, 3, 3),
	}
}

// Score is NaN if a shape is broken.
func (p *Prediction) Score(pose geom.Pose, velocity geom.Vec) float64 {
	e, miss := geom.Offset(p.Centre, pose), geom.Sub(velocity, p.Velocity)
	return max(
		geom.SquaredDistance(p.Shape[:], e[:]),
		geom.SquaredDistance(p.Translation[:], e[:3]),
		geom.SquaredDistance(p.VelocityShape[:], miss[:]),
	)
}
