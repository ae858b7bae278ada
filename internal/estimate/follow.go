package estimate

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
	"time"

	"slue/internal/estimate/motion"
	"slue/internal/ground/wire"
	"slue/internal/object"
)

// A state can be had for this long before the last image, from at most so many images.
const recentPast, mostOutlooks = 2 * time.Second, 512

// State is an instance at the stamp of its header, in the TF frame of its answers.
type State struct {
	Object *object.Object
	Header wire.Header
	motion.State
}

// A course is all that is remembered of an object's motion. It has a lock of its own, so no image delays a state.
type course struct {
	lock     sync.Mutex
	basis    motion.Basis
	follower motion.Follower
	// outlooks are in the order of their stamps.
	outlooks []outlook
}

// An outlook is what was known once an image had been answered.
type outlook struct {
	header    wire.Header
	forecasts []motion.Forecast
}

func (o outlook) stamp() time.Duration { return o.header.Stamp.SinceEpoch() }

// Follow is the last phase. One goroutine calls it, with each capture's answers in turn.
func (e *Estimator) Follow(promises Promises, answers []Answer) {
	for _, t := range e.Trackers {
		own := slices.DeleteFunc(slices.Clone(answers), func(a Answer) bool { return a.Observation.Object != t.Object })
		if len(own) > 0 {
			t.course.add(promises[t.Object], own)
		}
	}
}

// add starts afresh with each recording and promise, when time does not go on, and in another TF frame.
func (c *course) add(promise Promise, answers []Answer) {
	c.lock.Lock()
	defer c.lock.Unlock()
	first := answers[0].Observation
	if first.Opens {
		c.outlooks = nil
	}
	if !first.Looked() {
		return
	}
	next := outlook{header: first.Header}
	next.header.FrameID = cmp.Or(first.Fixed.Name, first.Header.FrameID)
	if n := len(c.outlooks); n == 0 || c.basis != promise.Motion || !c.outlooks[n-1].leadsTo(next) {
		c.basis = promise.Motion
		c.follower = c.basis.Start(first.Object)
		c.outlooks = nil
	}
	next.forecasts = c.follower.Add(promise.moment(answers))
	for len(c.outlooks) >= mostOutlooks || len(c.outlooks) > 1 && next.stamp()-c.outlooks[1].stamp() >= recentPast {
		c.outlooks = slices.Delete(c.outlooks, 0, 1)
	}
	c.outlooks = append(c.outlooks, next)
}

func (o outlook) leadsTo(next outlook) bool {
	return next.stamp() > o.stamp() && next.header.FrameID == o.header.FrameID
}

// Forget is for when the clock goes back, and no image has said so yet.
func (e *Estimator) Forget() {
	for _, t := range e.Trackers {
		t.course.lock.Lock()
		t.course.outlooks = nil
		t.course.lock.Unlock()
	}
}

// States are by object, and then by instance. An object with none that is known has one that says why. Any goroutine may
// call it.
//
// A state in the past rests only on the images up to its own time, as those that were calibrated did.
func (e *Estimator) States(stamp time.Duration) (all []State) {
	for _, t := range e.Trackers {
		frame, states := t.course.at(stamp)
		for _, s := range states {
			all = append(all, State{Object: t.Object, Header: wire.Header{Stamp: wire.TimeOf(stamp), FrameID: frame}, State: s})
		}
	}
	return all
}

func (c *course) at(stamp time.Duration) (frame string, states []motion.State) {
	c.lock.Lock()
	defer c.lock.Unlock()
	if len(c.outlooks) == 0 {
		return "", []motion.State{{Status: motion.Unseen, Reason: "no usable image has come"}}
	}
	known := c.outlooks[0]
	if early := known.stamp() - stamp; early > 0 {
		reason := fmt.Sprintf("that time is %.3f s before the first image that is remembered; both must be by one clock", early.Seconds())
		return known.header.FrameID, []motion.State{{Status: motion.OutOfReach, Reason: reason}}
	}
	for _, o := range c.outlooks {
		if o.stamp() <= stamp {
			known = o
		}
	}
	for _, f := range known.forecasts {
		states = append(states, f.At(stamp))
	}
	if states == nil {
		states = []motion.State{{Status: motion.Unseen, Reason: "the object has not been seen lately"}}
	}
	return known.header.FrameID, states
}
