package estimate

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/estimate/motion"
	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/uncertainty"
)

// UnknownTF is the cause of the one doubt that a filter's own calibration answers.
const UnknownTF = "TF's error unknown"

// madeUpStamps is the doubt of a state whose recording has no times.
var madeUpStamps = Doubt{Cause: "no stamps", Text: "these images have no stamps, so nothing is known of the time between them"}

// Looked reports whether the object was sought in the observation's image.
func (o *Observation) Looked() bool {
	return o.Status == uncertainty.OK || o.Status == uncertainty.TooFewKeypoints
}

// MomentOf is what a filter takes from one capture's observations of an object. It needs no calibration.
func MomentOf(found []Observation) motion.Moment {
	m := found[0].emptyMoment()
	for i := range found {
		if o := &found[i]; o.Status == uncertainty.OK {
			m.Evidence = append(m.Evidence, o.evidence())
		}
	}
	return m
}

// emptyMoment is that of the observation's capture, with no evidence yet.
func (o *Observation) emptyMoment() motion.Moment {
	m := motion.Moment{Stamp: o.Header.Stamp.SinceEpoch()}
	if o.placed() {
		m.Frame = o.Fixed.Name
	}
	return m
}

// placed reports whether TF has a part in the observation's fixed frame.
func (o *Observation) placed() bool {
	return o.Fixed.Camera != nil && o.Fixed.Name != tf.Name(o.Header.FrameID)
}

// fitCentre is in the image's TF frame.
func (o *Observation) fitCentre() geom.Pose {
	return geom.Pose{R: o.Fit.Centre.R, T: geom.Add(o.Fit.Centre.T, o.Camera.Origin)}
}

func (o *Observation) evidence() motion.Evidence {
	e := motion.Evidence{Instance: o.Instance, Combination: o.Combination().String(), Centre: o.Fixed.Place(o.fitCentre()), Covariance: o.Fit.Covariance()}
	if o.placed() {
		e.Covariance = [36]float64(geom.Turned(e.Covariance[:], o.Fixed.Camera.R))
		e.Camera = new(o.Fixed.Camera.T)
	}
	return e
}

// moment is as MomentOf, with what a promise says of each answer.
func (p Promise) moment(answers []Answer) motion.Moment {
	m := answers[0].Observation.emptyMoment()
	for _, a := range answers {
		o := a.Observation
		if o.Status != uncertainty.OK {
			continue
		}
		own := p.For(o.Combination())
		// An answer with no bound has not been judged.
		if a.Status != uncertainty.OK {
			own.judge(&a)
		}
		doubts := slices.Clone(a.Doubts)
		if o.Unstamped {
			doubts = append(doubts, madeUpStamps)
		}
		e := o.evidence()
		if limited, ok := p.Motion.(*motion.Limited); ok {
			own.anchor(&e, &a, limited.Together, doubts)
		}
		if filtered, ok := p.Motion.(*motion.Filtered); ok && p.Doubt == nil && filtered.Proof.Covers(e.Combination) {
			// The flights had enough of this combination, though the frames had too few.
			doubts = doubts.Beside(Uncalibrated)
		}
		e.Doubt = doubts.Beside(UnknownTF).String()
		m.Evidence = append(m.Evidence, e)
	}
	return m
}

// AnchorScore is the least AnchorScale at which the observation's anchor holds a true pose in the image's TF frame.
func (o *Observation) AnchorScore(truth geom.Pose) float64 {
	e, covariance := geom.Offset(o.fitCentre(), o.Equivalent(truth)), o.Fit.Covariance()
	translation, rotation := geom.Block(covariance, 0, 0), geom.Block(covariance, 3, 3)
	return max(geom.SquaredDistance(translation[:], e[:3]), geom.SquaredDistance(rotation[:], e[3:]))
}

// anchor gives evidence a bound that holds together with its neighbours', or else the answer's own, if that has one.
func (p Promise) anchor(e *motion.Evidence, a *Answer, together bool, doubts Doubts) {
	o, b := a.Observation, a.Bound
	if together {
		b = uncertainty.Bound{Status: uncertainty.OK, Centre: o.fitCentre()}
		covariance := o.Fit.Covariance()
		floats.Scale(p.AnchorScale, covariance[:])
		b.Translation, b.Rotation = geom.Block(covariance, 0, 0), geom.Block(covariance, 3, 3)
		b.Shape = geom.AroundBoth(b.Translation, b.Rotation)
		b.MaxAngle = geom.AngleOfChord(geom.LongestAxis(b.Rotation))
		b = Grown(b, o.Fixed.Slack)
		if p.unanchored != nil {
			doubts = append(slices.Clone(doubts), *p.unanchored)
		}
	}
	if b.Status != uncertainty.OK || !geom.Finite(b.Translation[:]...) {
		return
	}
	e.Centre = o.Fixed.Place(b.Centre)
	e.Anchor = &motion.Anchor{Translation: b.Translation, MaxAngle: b.MaxAngle, Doubt: doubts.String()}
	e.Anchor.Uncalibrated = len(doubts) > 0 && len(doubts.Beside(Uncalibrated)) == 0
	if o.Fixed.Camera != nil {
		e.Anchor.Translation = geom.Mat(geom.Turned(b.Translation[:], o.Fixed.Camera.R))
	}
}

// WithLimits gives promises whose states rest on the user's limits, unless those are nil.
func (p Promises) WithLimits(limits *motion.Limits) Promises {
	if limits == nil {
		return p
	}
	all := Promises{}
	for o, promise := range p {
		limited := &motion.Limited{Limits: *limits, Alpha: promise.Alpha, Probability: promise.Probability, Together: promise.AnchorScale > 0}
		// A state looks back for as long as the horizon, so its anchors' window is that much longer than its own.
		if limited.Together {
			limited.Window = promise.Window
		}
		promise.Motion = limited
		all[o] = promise
	}
	return all
}
