// Package estimate is the one path from a capture to its answers. The node and every command take it, so calibration
// scores exactly what the node publishes. It holds all that passes from one capture to the next.
//
//	Observe:  capture -> seed -> cues -> sum -> join          (needs no calibration)
//	Bound:    promise -> pose set -> verified ellipsoid       (needs no image, and no memory)
//	Follow:   answers -> motion                               (then States gives the object at any time)
//
// Lengths are metres. Other conventions are those of package uncertainty.
package estimate

import (
	"cmp"
	"errors"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"slue/internal/capture"
	"slue/internal/cues"
	"slue/internal/ground/onnx"
	"slue/internal/ground/picture"
	"slue/uncertainty"
)

// Estimator observes some objects in the same captures. Each gets what it would get alone.
type Estimator struct {
	Trackers []*Tracker

	// last is closed once the capture that was last queued has been observed.
	last  chan struct{}
	sizes [capture.MostCameras]capture.Sizes
}

// New loads what the models need.
func New(models []Model, options onnx.Options) (*Estimator, error) {
	seeds, err := openSeeds(models, options)
	if err != nil {
		return nil, err
	}
	e := &Estimator{}
	for i, model := range models {
		t, fault := NewTracker(model, seeds[i], options)
		err = errors.Join(err, fault)
		e.Trackers = append(e.Trackers, t)
	}
	if err != nil {
		return nil, errors.Join(err, e.Close())
	}
	return e, nil
}

// Close frees the networks.
func (e *Estimator) Close() (err error) {
	for _, t := range e.Trackers {
		err = errors.Join(err, t.Close())
	}
	return err
}

// Remembers reports whether an answer may rest on earlier captures. The estimator must then see them all.
func (e *Estimator) Remembers() bool {
	return e.tracks() || slices.ContainsFunc(e.Trackers, func(t *Tracker) bool { return t.Joining.SumsViews() })
}

func (e *Estimator) tracks() bool {
	return slices.ContainsFunc(e.Trackers, func(t *Tracker) bool { return t.Tracks })
}

// Observed is what a capture shows.
type Observed struct {
	// Observations are by object, and then by instance. An object with none that passes has one that says why.
	Observations []Observation
	// Image is the capture's own, and is empty if it could not be decoded. Shown is that of the camera in which the first
	// instance was seen, which may be another.
	Image, Shown picture.Image
	// Unusable is why the capture could not be used, if so.
	Unusable error
}

// Observe takes captures in their order. It never fails: a bad one gives a status and a reason.
func (e *Estimator) Observe(c capture.Capture) Observed { return e.Queue(c)() }

// Queue gives a capture its place in the order, and returns the work of observing it. That must be run, and may run
// beside other captures' work: it waits for them only where it needs their memory.
func (e *Estimator) Queue(c capture.Capture) (observe func() Observed) {
	cameras := c.Cameras()
	for i, own := range cameras {
		own.Recording = c.Recording
		cameras[i] = e.sizes[own.Slot].Watch(own)
		for _, t := range e.Trackers {
			t.makeRoomFor(own.Slot)
		}
	}
	before, done := e.last, make(chan struct{})
	e.last = done
	awaitTurn := func() {
		if before != nil {
			<-before
		}
	}
	return func() Observed {
		defer close(done)
		var steps []*step
		for _, own := range cameras {
			steps = append(steps, newStep(own))
		}
		if e.tracks() {
			awaitTurn()
		}
		byCamera := make([][][]Observation, len(e.Trackers))
		e.each(func(i int, t *Tracker) {
			for _, s := range t.takes(steps) {
				byCamera[i] = append(byCamera[i], t.of(s.slot).measure(s))
			}
		})
		awaitTurn()
		found := make([][]Observation, len(e.Trackers))
		e.each(func(i int, t *Tracker) {
			for k, s := range t.takes(steps) {
				t.of(s.slot).settle(s, byCamera[i][k])
			}
			found[i] = t.join(c.Recording, byCamera[i])
		})
		return observedIn(steps, slices.Concat(found...))
	}
}

func observedIn(steps []*step, all []Observation) Observed {
	observed := Observed{Observations: all, Image: steps[0].shot.Image, Shown: steps[0].shot.Image}
	first := slices.IndexFunc(all, func(o Observation) bool { return o.Status == uncertainty.OK })
	for _, s := range steps {
		observed.Unusable = cmp.Or(observed.Unusable, s.fault)
		if first >= 0 && s.shot.Camera == all[first].Camera {
			observed.Shown = s.shot.Image
		}
	}
	return observed
}

// Cores is how many goroutines gain by running at once. A program may keep more threads than it has cores.
func Cores() int { return min(runtime.GOMAXPROCS(0), runtime.NumCPU()) }

// each spreads the objects over the cores.
func (e *Estimator) each(work func(int, *Tracker)) {
	if len(e.Trackers) == 1 {
		work(0, e.Trackers[0])
		return
	}
	var running sync.WaitGroup
	cores := make(chan struct{}, Cores())
	for i, t := range e.Trackers {
		cores <- struct{}{}
		running.Go(func() {
			work(i, t)
			<-cores
		})
	}
	running.Wait()
}

// A step is one camera's capture, decoded.
type step struct {
	shot      *cues.Shot
	recording string
	slot      int
	// blank is what all its observations share. Its status is OK if the shot can be used.
	blank Observation
	fault error
}

func newStep(c capture.Capture) (s *step) {
	blank := Observation{Header: c.Header, Fixed: c.Fixed, Unstamped: c.Unstamped, Status: uncertainty.OK}
	s = &step{shot: &cues.Shot{Camera: c.Camera, Depth: c.Depth}, recording: c.Recording, slot: c.Slot, blank: blank}
	began := time.Now()
	defer func() {
		if fault := recover(); fault != nil {
			s.blank.fail(fault)
		}
		s.blank.Times.Decode = c.DecodedIn + time.Since(began)
	}()
	if s.shot.Image, s.fault = c.UsableImage(); s.fault != nil {
		s.blank.refuse(uncertainty.Invalid, strings.ReplaceAll(s.fault.Error(), "\n", "; "))
	}
	return s
}
