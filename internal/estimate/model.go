package estimate

import (
	"slices"

	"slue/internal/cues"
	"slue/internal/cues/keypoints"
	"slue/internal/cues/keypoints/noise"
	"slue/internal/estimate/motion"
	"slue/internal/object"
)

// A Model is all that shapes an object's scores. A calibration holds only for the one that it was made with.
type Model struct {
	Object *object.Object
	// Cues have their own tuning, which need not be the Object's.
	Cues []cues.Cue
	// Motion is nil unless the filter was tuned.
	Motion *motion.Tuning
	// TunedOn has a digest of each image that tuned them.
	TunedOn []string
	// Tracks says that each instance is sought where it was in the capture before.
	Tracks bool
	// Carrying lets a cue then follow it by itself for a few frames at a time.
	Carrying cues.Carrying
	// Joining is nil unless an answer may sum several images.
	Joining *Joining
}

// FolderModel has every cue that an object's folder allows, with the tuning of its description.
func FolderModel(o *object.Object) Model {
	m := Model{Object: o, TunedOn: o.TunedOn}
	for _, kind := range Kinds {
		if cue := kind.New(o); cue != nil {
			m.Cues = append(m.Cues, cue)
		}
	}
	return m
}

// KeypointsModel has the one cue that package pipeline, and calibrations of formats 1 and 2, know of.
func KeypointsModel(o *object.Object) Model {
	return Model{Object: o, Cues: []cues.Cue{keypoints.New(o)}, TunedOn: o.TunedOn}
}

// Keypoints is the cue that the seed gates by. It is nil if the model has none.
func (m Model) Keypoints() *keypoints.Cue {
	for _, cue := range m.Cues {
		if found, ok := cue.(*keypoints.Cue); ok {
			return found
		}
	}
	return nil
}

// TunedObject is a copy of the object, as if its description held the keypoints' tuning.
func (m Model) TunedObject() *object.Object {
	cue := m.Keypoints()
	o := m.Object.WithGate(cue.MeanConfidence)
	o.Scales = cue.Scales
	o.Offsets = cue.Offsets
	o.TunedOn = m.TunedOn
	if o.Noise != nil || cue.Noise != noise.Default {
		o.Noise = new(cue.Noise)
	}
	o.Fingerprint = o.TunedDigest()
	return o
}

// WithGate is a copy whose gate needs at least this mean confidence.
func (m Model) WithGate(confidence float64) Model {
	old := m.Keypoints()
	if confidence <= old.LeastConfidence() {
		return m
	}
	raised := *old
	raised.MeanConfidence = confidence
	m.Cues = slices.Clone(m.Cues)
	m.Cues[slices.Index(m.Cues, cues.Cue(old))] = &raised
	return m
}
