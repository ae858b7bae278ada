package estimate

import (
	"math"
	"slices"
	"time"

	"slue/internal/cues"
	"slue/internal/ground/geom"
	"slue/uncertainty"
)

// An instance is carried only while it moves by less than so many degrees, and hundredths of its range, in a frame. Stored
// calibrations rest on that.
const steadyWithin = 6

// A load is what is kept of one instance, so that a cue can carry it between passes of the seed.
type load struct {
	// start, term and origin are the seed's start at its last pass, and the carrier's term and pose then.
	start  cues.Start
	term   cues.Term
	origin geom.Pose
	// pose is the carrier's latest, and before is the one a frame earlier, if that is known.
	pose   geom.Pose
	before *geom.Pose
}

// A cargo has a load for each held instance, or none.
type cargo struct {
	loads []load
	// carried counts the frames since the seed's last pass.
	carried int
	// stamp is that of the poses, and interval is the time since those before.
	stamp, interval time.Duration
}

// carrier is the first cue that can carry, and is nil if the model is not to.
func (t *Tracker) carrier() (cues.Carrier, cues.Cue) {
	if _, movable := t.seed.(cues.Mover); movable && t.Tracks && t.Carrying.Frames > 0 && t.Joining == nil {
		for _, g := range t.gauges {
			if carrier, ok := g.Meter.(cues.Carrier); ok {
				return carrier, g.Cue
			}
		}
	}
	return nil, nil
}

// reload follows a pass of the seed. held has a start for each observation.
func (t *Tracker) reload(tr *track, found []Observation, held []cues.Start) {
	carrier, cue := t.carrier()
	if carrier == nil {
		return
	}
	last := tr.cargo
	tr.cargo = cargo{stamp: tr.stamp, interval: tr.stamp - last.stamp}
	var loads []load
	for i, start := range held {
		term := found[i].Term(cue.Name())
		if term == nil {
			return
		}
		pose, firm := carrier.Pose(term)
		if !firm {
			return
		}
		l := load{start: start, term: term, origin: pose, pose: pose}
		if k := slices.IndexFunc(last.loads, func(old load) bool { return old.start.Instance == start.Instance }); k >= 0 {
			l.before = &last.loads[k].pose
		}
		loads = append(loads, l)
	}
	tr.cargo.loads = loads
}

// carry observes all the held instances without the seed. It gives nil if the seed must look.
func (t *Tracker) carry(tr *track, blank Observation, shot *cues.Shot, times *Times) (found []Observation, held []cues.Start) {
	carrier, _ := t.carrier()
	if carrier == nil || tr.cargo.carried == t.Carrying.Frames {
		return nil, nil
	}
	next := cargo{carried: tr.cargo.carried + 1, stamp: tr.stamp, interval: tr.stamp - tr.cargo.stamp}
	// Stamps that were rounded in another way then give the very same poses.
	frames := math.Round(1000*float64(next.interval)/float64(tr.cargo.interval)) / 1000
	for _, l := range tr.cargo.loads {
		expected, steady := l.expected(frames, t.Object.BoxCentre)
		if !steady {
			return nil, nil
		}
		// The seed's pass meets any error again, and reports it.
		term, _ := carrier.Carry(shot, l.term, expected, t.Carrying)
		if term == nil {
			return nil, nil
		}
		pose, firm := carrier.Pose(term)
		start := t.seed.(cues.Mover).Moved(shot, l.start, l.origin, pose)
		o := t.sum(blank, shot, &start, times, term)
		if !firm || o.Status != uncertainty.OK {
			return nil, nil
		}
		o.Further = found != nil
		o.Carrying = t.Carrying
		found, held = append(found, o), append(held, start)
		l.before, l.pose = new(l.pose), pose
		next.loads = append(next.loads, l)
	}
	if found != nil {
		tr.cargo = next
	}
	return found, held
}

// expected goes on with the last frame's motion about the object's middle, for so many such frames.
func (l *load) expected(frames float64, middle geom.Vec) (pose geom.Pose, steady bool) {
	if l.before == nil {
		return pose, false
	}
	centred := geom.Pose{R: geom.Identity, T: middle}
	latest := geom.Compose(l.pose, centred)
	motion := geom.Offset(geom.Compose(*l.before, centred), latest)
	for i := range motion {
		motion[i] *= frames
	}
	ahead := geom.Displace(latest, motion)
	return geom.Compose(ahead, geom.Invert(centred)), geom.Within(latest, ahead, steadyWithin)
}
