package detector

import "slue/internal/object"

// ObjectFile is the name of an object folder's description. The manual gives its keys.
const ObjectFile = object.File

// Object is an object folder: its Name, BOPID, Keypoints, Surface, BoxCentre, BoxSize, Gate, Instances and Symmetries;
// its tuning, which is Scales, Offsets, Noise and TunedOn; and its Fingerprint. Lengths are metres.
type Object object.Object

// Gate says which frames get a bound, and which of their keypoints count. It is a struct of MeanConfidence,
// KeypointConfidence, Inliers and InlierError.
type Gate = object.Gate

// Noise says how a detector's errors divide between each keypoint's own and those of the whole pose. It is a struct
// of Keypoint, Across, Along, Tilt, Roll and Misfit float64, and Rigid bool, which docs/method.md explains.
type Noise = object.Noise

// LoadObject reads an object folder, with its networks.
func LoadObject(dir string) (*Object, error) {
	o, err := object.Load(dir)
	return (*Object)(o), err
}

// ParseObject reads an object folder with this text, in UTF-8, in place of its description. The tuning is the text's.
func ParseObject(dir string, text []byte) (*Object, error) {
	o, err := object.Parse(dir, text)
	return (*Object)(o), err
}

// Tracks reports whether the object's networks can follow it from frame to frame. Those with a pyramid can.
func (o *Object) Tracks() bool { return (*object.Object)(o).Tracks() }
