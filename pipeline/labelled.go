package pipeline

import (
	"slue/detector"
	"slue/internal/calibration"
	"slue/internal/cues/keypoints"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// Labelled is an observation with the true pose, in the image's frame.
type Labelled struct {
	Observation
	Truth uncertainty.Pose
	// Image is the Digest of the frame's image, if that is known.
	Image string
	// Labelling is zero unless the data says how it was labelled.
	Labelling Labelling
	// Unmatched marks a detection that no label accounts for. It counts as a miss, and its Truth means nothing.
	Unmatched bool
	// Further marks another instance in the image of the one before.
	Further bool
}

// Labelling says how a true pose was found.
type Labelling struct {
	// Method is for people to read.
	Method string
	// Error is what the labels of a stretch share, over the detector's own. No score can show it.
	Error float64
	// Rendered says that the frame is a stand-in for real ones.
	Rendered bool
}

// Scored is Sample against the frame's own label. All the scores of an Unmatched detection are infinite.
func (f *Labelled) Scored() conformal.Sample { return new(f.inside()).Scored() }

// Digest names an image by its pixels, so that it is known again in another file or bag.
func Digest(image detector.Image) string { return calibration.Digest(image) }

// Tuned reports whether the frame's image tuned the object. Such a frame fits better than a new one would, so it must
// stay out of calibration and evaluation.
func (f *Labelled) Tuned(object *detector.Object) bool { return new(f.inside()).Tuned(modelOf(object)) }

// Samples scores the frames that passed the gate.
func Samples(frames []Labelled) (samples []conformal.Sample) {
	return calibration.Samples(allInside(frames))
}

// NeighbourWarning is empty unless most frames show nearly the pose of the one before.
func NeighbourWarning(frames []Labelled) string {
	return calibration.NeighbourWarning(allInside(frames))
}

// Tune fits an object's Scales and Offsets to labelled frames, which must then stay out of its calibration.
//
// Offsets take up what is wrong the same way in every frame: a mesh that differs from the object, or labels whose
// frame differs from the mesh's.
func Tune(object *detector.Object, frames []Labelled) (scales []float64, offsets [][3]float64, err error) {
	var pairings []keypoints.Pairing
	for _, f := range allInside(frames) {
		if f.Status == uncertainty.OK && !f.Unmatched {
			truth := f.FromPinhole(f.Equivalent(f.Truth))
			pairings = append(pairings, keypoints.Pairing{Keypoints: f.Keypoints, K: f.Camera.K, Points: f.Points, Truth: truth})
		}
	}
	return modelOf(object).Keypoints().TunePlaces(pairings)
}

// TuneNoise fits an object's Noise to labelled frames, which must then stay out of its calibration. It gates their
// detections again, so the object may have other Scales and Offsets than those that they were observed with.
func TuneNoise(object *detector.Object, frames []Labelled) (*detector.Noise, error) {
	model, err := modelOf(object).Keypoints().TuneNoise(calibration.Examples(allInside(frames), keypoints.Name))
	if err != nil {
		return nil, err
	}
	return new(detector.Noise(model)), nil
}
