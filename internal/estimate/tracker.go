package estimate

import (
	"errors"
	"fmt"
	"image"
	"time"

	"slue/internal/capture"
	"slue/internal/cues"
	"slue/internal/estimate/mirror"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/onnx"
	"slue/uncertainty"
)

// A Tracker is one object's share of the estimator, and holds all that is remembered of it.
type Tracker struct {
	Model
	// AsFound leaves a symmetric object in whichever equivalent it is found in.
	AsFound bool

	seed   cues.Seed
	gauges []gauge

	memory
	// others are the further cameras', by their slots. They share this one's seed and gauges.
	others [capture.MostCameras]*Tracker
	joiner joiner
	course course
}

// memory is all that passes from one capture's observations to the next's. Each recording starts with none.
type memory struct {
	recording string
	// settled says that the recording has had a capture.
	settled  bool
	track    *track
	schedule mirror.Schedule
	looks    mirror.Tally
	history  history
	// rotations has each instance's last, in the fixed frame if there is one.
	rotations map[int]geom.Mat
}

// enter forgets all of another recording. Only a step whose turn it is may call it.
func (t *Tracker) enter(s *step) {
	if t.rotations == nil || t.recording != s.recording {
		t.memory = memory{recording: s.recording, rotations: map[int]geom.Mat{}}
	}
}

// A gauge is a cue that is ready to measure.
type gauge struct {
	cues.Cue
	cues.Meter
}

func (g gauge) termOf(shot *cues.Shot, start *cues.Start, prior []float64, measured cues.Term) (cues.Term, error) {
	if measured != nil && measured.Cue() == g.Name() {
		return measured, nil
	}
	return g.Measure(shot, start, prior)
}

// NewTracker takes the seed over. Close it even after an error.
func NewTracker(model Model, seed cues.Seed, options onnx.Options) (*Tracker, error) {
	t := &Tracker{Model: model, seed: seed}
	for _, cue := range model.Cues {
		meter, err := cue.Open(options)
		if err != nil {
			return t, fmt.Errorf("%s: %w", cue.Name(), err)
		}
		t.gauges = append(t.gauges, gauge{cue, meter})
	}
	return t, nil
}

// Close frees the networks.
func (t *Tracker) Close() error {
	err := t.seed.Close()
	for _, g := range t.gauges {
		err = errors.Join(err, g.Close())
	}
	return err
}

// measure gives the instances that pass the gate, or else the likeliest that does not. Unless the object is tracked, it
// touches no memory.
func (t *Tracker) measure(s *step) (found []Observation) {
	blank := s.blank
	blank.Object = t.Object
	track := t.recall(s)
	if blank.Status != uncertainty.OK {
		track.keep(nil)
		return []Observation{blank}
	}

	var held []cues.Start
	overruled := false
	times := &blank.Times
	began := time.Now()
	defer func() {
		if fault := recover(); fault != nil {
			blank.fail(fault)
			found, held = []Observation{blank}, nil
		}
		track.keep(held)
		times.Detect = time.Since(began) - times.Fit
		for i := range found {
			found[i].Times = *times
			found[i].Overruled = overruled
		}
	}()

	last, effort := track.plan()
	if effort == cues.Hold {
		if found, held = t.carry(track, blank, s.shot, times); found != nil {
			return found
		}
	}
	starts, err := t.seed.Find(s.shot, last, effort)
	if err != nil {
		blank.refuse(uncertainty.Failed, err.Error())
		return []Observation{blank}
	}
	var refusal Observation
	for _, start := range starts {
		o := t.sum(blank, s.shot, &start, times, nil)
		overruled = overruled || start.Refusal == "" && o.Status != uncertainty.OK
		if o.Status == uncertainty.OK {
			o.Further = found != nil
			found = append(found, o)
			held = append(held, start)
		} else if o.Confidence >= refusal.Confidence {
			refusal = o
		}
	}
	if found == nil {
		return []Observation{refusal}
	}
	t.reload(track, found, held)
	return found
}

// sum measures each cue near a start, and stacks their rows into one cost. carrying is a term that is measured already, or nil.
func (t *Tracker) sum(o Observation, shot *cues.Shot, start *cues.Start, times *Times, carrying cues.Term) Observation {
	o.Camera = shot.Camera
	o.Size = image.Pt(shot.Image.Width, shot.Image.Height)
	o.Points = t.Object.Keypoints
	o.Confidence = start.Confidence
	o.Tracked = start.Tracked
	o.Keypoints = start.Keypoints
	times.Fit += start.Gating
	if start.Refusal != "" {
		// Another tuning may pass what this one refuses.
		o.Terms = []cues.Term{start.Term}
		o.refuse(uncertainty.TooFewKeypoints, start.Refusal)
		return o
	}

	var rows []float64
	for _, g := range t.gauges {
		term, err := g.termOf(shot, start, rows, carrying)
		if lapse, ok := errors.AsType[*cues.Lapse](err); ok {
			o.Lapses = append(o.Lapses, lapse)
			continue
		}
		if err != nil {
			o.refuse(uncertainty.Failed, g.Name()+": "+err.Error())
			return o
		}
		if term != nil {
			o.Terms = append(o.Terms, term)
			rows = cues.Add(rows, g.Cue, term)
		}
	}
	began := time.Now()
	fit, err := fitset.New(rows, o.Points, &start.Pose)
	times.Fit += time.Since(began)
	if err != nil {
		o.refuse(uncertainty.TooFewKeypoints, err.Error())
		return o
	}
	o.Instance = start.Instance
	o.Fit = fit
	o.Smear = smearAt(shot, o.Points, start.Pose)
	return o
}

// settle is the part of a step that every capture takes in turn.
func (t *Tracker) settle(s *step, found []Observation) {
	t.enter(s)
	found[0].Opens = !t.settled
	t.settled = true
	if found[0].Status != uncertainty.OK {
		return
	}
	// Of several, the search of the flipped image might find another.
	if len(found) == 1 {
		t.checkMirror(s.shot, &found[0])
	}
	for i := range found {
		o := &found[i]
		o.Recent = t.history.add(o)
		o.Recent.Mirrored = t.looks.Suspects()
		if !t.AsFound {
			t.keepEquivalent(o)
		}
	}
}

// keepEquivalent leaves a symmetric object in the equivalent that it was last in. A still one then keeps its pose in the
// fixed frame, however the camera moves round it.
func (t *Tracker) keepEquivalent(o *Observation) {
	if last, known := t.rotations[o.Instance]; known {
		*o = o.Nearest(o.Fixed.Unplace(geom.Pose{R: last}).R)
	}
	t.rotations[o.Instance] = o.Fixed.Place(o.Keypoints.Centre).R
}
