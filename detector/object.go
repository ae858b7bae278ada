package detector

import (
	"slue/internal/bridge"
	"slue/internal/calibration"
	"slue/internal/object"
	"slue/internal/object/symmetry"
)

// ObjectFile is the name of an object folder's description. The manual gives its keys.
const ObjectFile = object.File

// Object is an object folder. Lengths are metres.
type Object struct {
	Name      string
	BOPID     int // 0 if it has none
	Keypoints [][3]float64
	// Scales are the keypoints' typical errors, relative to each other.
	Scales []float64
	// Offsets lead from each keypoint to the point that the networks find in its place, in the object's axes.
	Offsets [][3]float64
	// Noise is the fit set's error model, and is nil unless the object was tuned.
	Noise *Noise
	// TunedOn has a digest of each image that tuned the object. Those must stay out of its calibration.
	TunedOn []string
	// Surface is points spread over the object, on which projection errors are measured.
	Surface [][3]float64
	// BoxCentre and BoxSize are the object's bounding box, in its own axes.
	BoxCentre, BoxSize [3]float64
	Gate               Gate
	// Instances is the most of the object that are bounded in one frame.
	Instances int
	// Symmetries are the turns that leave it looking the same, or nil.
	Symmetries *symmetry.Group
	// Fingerprint changes with anything in the folder that shapes calibration scores, but for Noise, which boxes
	// do not use, and Instances, which a calibration records.
	Fingerprint string

	files object.Files
}

// Gate says which frames get a bound, and which of their keypoints count.
type Gate struct {
	MeanConfidence     float64 `json:"mean_confidence"`
	KeypointConfidence float64 `json:"keypoint_confidence"`
	Inliers            int     `json:"inliers"`
	// InlierError is in the last network's input pixels. Zero keeps every keypoint.
	InlierError float64 `json:"inlier_error"`
}

// Noise says how a detector's errors divide between each keypoint's own and those of the whole pose. It is a struct
// of Keypoint, Across, Along, Tilt, Roll and Misfit float64, and Rigid bool, which docs/method.md explains.
type Noise object.Noise

// LoadObject reads an object folder, with its networks. It has the tuning that slue prepare last gave it, unless the
// description's own is newer.
func LoadObject(dir string) (*Object, error) {
	model, err := calibration.LatestModel(dir)
	if err != nil {
		return nil, err
	}
	return objectOf(model.TunedObject()), nil
}

// ParseObject reads an object folder with this text, in UTF-8, in place of its description. The tuning is the text's.
func ParseObject(dir string, text []byte) (*Object, error) {
	o, err := object.Parse(dir, text)
	if err != nil {
		return nil, err
	}
	return objectOf(o), nil
}

// Tracks reports whether the object's networks can follow it from frame to frame. Those with a pyramid can.
func (o *Object) Tracks() bool { return o.files.Tracks() }

func init() {
	bridge.Object = func(o any) *object.Object { return o.(*Object).inside() }
	bridge.ReleasedObject = func(o *object.Object) any { return objectOf(o) }
}

func objectOf(o *object.Object) *Object {
	return &Object{
		Name: o.Name, BOPID: o.BOPID, Keypoints: o.Keypoints, Surface: o.Surface, BoxCentre: o.BoxCentre, BoxSize: o.BoxSize,
		Scales: o.Scales, Offsets: o.Offsets, Noise: (*Noise)(o.Noise), TunedOn: o.TunedOn,
		Gate: Gate(o.Gate), Instances: o.Instances, Symmetries: o.Symmetries, Fingerprint: o.Fingerprint, files: o.Files,
	}
}

// inside copies the fields afresh, since a user may have changed them.
func (o *Object) inside() *object.Object {
	return &object.Object{
		Name: o.Name, BOPID: o.BOPID, Keypoints: o.Keypoints, Surface: o.Surface, BoxCentre: o.BoxCentre, BoxSize: o.BoxSize,
		Scales: o.Scales, Offsets: o.Offsets, Noise: (*object.Noise)(o.Noise), TunedOn: o.TunedOn,
		Gate: object.Gate(o.Gate), Instances: o.Instances, Symmetries: o.Symmetries, Fingerprint: o.Fingerprint, Files: o.files,
	}
}
