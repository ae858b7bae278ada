package review

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"slue/internal/calibration/flights"
	"slue/internal/estimate"
	"slue/internal/estimate/motion"
	"slue/internal/ground/geom"
	"slue/internal/object"
)

// leads are the times after each image at which the state is tested. A verdict speaks first of the headline.
var leads = [...]time.Duration{0, 100 * time.Millisecond, 200 * time.Millisecond, 500 * time.Millisecond}

const (
	headline = 1
	// justAfter is how many images count as the first after a loss.
	justAfter = 4
)

// A flight is a video's states, as the node would give them, each beside the truth.
type flight struct {
	leads   [len(leads)]ahead
	windows []flights.Grade
	// It lasts so many seconds, with a period between its images.
	seconds, period float64
	// doubt is that of its first state without a probability.
	doubt string
}

// ahead is a flight at one lead. Of the labels whose truth is known that far ahead, so many were served by a forecast.
type ahead struct {
	forecasts      []forecast
	labels, served int
}

// A forecast is a state with a probability, at a time whose truth is known.
type forecast struct {
	grade                                 flights.Grade
	hidden, after                         bool
	centimetres, degrees, metresPerSecond float64
}

// fly grades windows too, unless their length is zero.
func fly(o *object.Object, basis motion.Basis, v video, window float64) *flight {
	f := &flight{seconds: v.duration().Seconds()}
	moments := 0
	for _, c := range v.clips {
		r := replay{flight: f, object: o, follower: basis.Start(o), paths: c.Paths(), fresh: map[int]int{}}
		var grades []flights.Grade
		for i := range c.Stretch {
			grades = append(grades, r.add(c.doubted(i)))
		}
		if window > 0 {
			f.windows = append(f.windows, c.Windows(seconds(window), grades)...)
		}
		moments += len(c.Stretch)
	}
	f.period = f.seconds / float64(moments)
	return f
}

// doubted is a moment with its answers' doubts. One that was left out takes those of the last that was kept, but for
// that of its combination.
func (c clip) doubted(moment int) motion.Moment {
	m := c.Stretch[moment].Moment
	m.Evidence = slices.Clone(m.Evidence)
	for i, e := range m.Evidence {
		for _, t := range c.images[moment].trials {
			if passedGate(t) && t.Instance == e.Instance {
				m.Evidence[i].Doubt = t.answer.Doubts.Beside(estimate.UnknownTF).Beside(estimate.Uncalibrated).String()
			}
		}
		if margins := c.images[moment].trials[0].Margins; margins != nil && margins[e.Combination] == 0 {
			m.Evidence[i].Doubt = fmt.Sprintf("the combination %q is not calibrated", e.Combination)
		}
	}
	return m
}

// A replay follows one clip, and adds to its flight.
type replay struct {
	*flight
	object   *object.Object
	follower motion.Follower
	paths    []flights.Path
	// fresh says, for each instance, how many more images are just after its loss.
	fresh map[int]int
}

// add gives the worst grade of the moment's states.
func (r *replay) add(m motion.Moment) flights.Grade {
	var served [len(leads)]int
	worst, unknown := flights.Nothing, false
	for _, f := range r.follower.Add(m) {
		now := f.At(m.Stamp)
		hidden, after := r.situation(now)
		// A state is of the instance that it last saw, wherever it has drifted since.
		seen := m.Stamp - now.Age
		path := flights.Nearest(r.paths, seen, f.At(seen).Centre.T)
		for i, lead := range leads {
			s := f.At(m.Stamp + lead)
			if s.Probability == 0 {
				r.doubt = cmp.Or(r.doubt, s.Reason)
				continue
			}
			pose, velocity, known := path.At(m.Stamp+lead, r.object.Symmetries, s.Centre.R)
			if !known {
				unknown = true
				continue
			}
			grade := gradeOf(distance(&s, pose, velocity))
			worst = max(worst, grade)
			served[i]++
			r.leads[i].forecasts = append(r.leads[i].forecasts, forecast{
				grade: grade, hidden: hidden, after: after,
				centimetres: 100 * geom.LongestAxis(s.Translation), degrees: s.MaxAngle * 180 / math.Pi, metresPerSecond: geom.LongestAxis(s.VelocityShape),
			})
		}
	}
	for i, lead := range leads {
		labels := count(r.paths, func(p flights.Path) bool {
			_, _, known := p.At(m.Stamp+lead, nil, geom.Identity)
			return known
		})
		r.leads[i].labels += labels
		r.leads[i].served += min(served[i], labels)
	}
	if unknown {
		return flights.Unknown
	}
	return worst
}

// situation takes an instance's state at each image in turn.
func (r *replay) situation(now motion.State) (hidden, after bool) {
	if now.Age > 0 {
		r.fresh[now.Instance] = justAfter
		return true, false
	}
	r.fresh[now.Instance]--
	return false, r.fresh[now.Instance] >= 0
}

// distance is squared, and at most 1 if the truth is within all of a state's bounds at once.
func distance(s *motion.State, pose geom.Pose, velocity geom.Vec) float64 {
	published := motion.Prediction{Centre: s.Centre, Velocity: s.Velocity, Shape: s.Shape, Translation: s.Translation, VelocityShape: s.VelocityShape}
	return published.Score(pose, velocity)
}
