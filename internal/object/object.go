// Package object reads an object folder: its description, its networks and its mesh. Lengths are metres.
package object

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"

	"slue/internal/ground/onnx"
	"slue/internal/ground/typed"
	"slue/internal/object/mesh"
	"slue/internal/object/symmetry"
)

// File is the name of an object folder's description. docs/folder.md gives its keys.
const File = "object.yaml"

// Object is an object folder.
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
	// NamedPoints shape no score, so they are in no digest.
	NamedPoints []NamedPoint
	// Fingerprint changes with anything in the folder that shapes calibration scores, but for Noise, which boxes
	// do not use, and Instances, which a calibration records.
	Fingerprint string

	Files
}

// Files is what was read from the folder, besides the description's plain values.
type Files struct {
	// Refiner may be nil.
	Finder, Refiner *Network
	// Learnt is nil unless those have a calibration's weights, in place of the folder's.
	Learnt *Learnt
	// Mesh is nil if the description names none. It is in none of the object's digests, so a folder can gain one and
	// keep its calibrations. A cue that uses it stores Mesh.Digest.
	Mesh *mesh.Mesh
	// MeshFile is the path that it was read from.
	MeshFile string
	// FolderDigest is of what a tuning builds on, as the folder had it: the networks, the keypoints and its own tuning.
	FolderDigest string
	// Description is the path of the file that describes the object, if it was read from one.
	Description string
	// ownConfidence is the description's gate, where Gate has a tuning's higher one.
	ownConfidence *float64
	// networks is their part of each digest.
	networks string
}

// Gate says which frames get a bound, and which of their keypoints count.
type Gate struct {
	MeanConfidence     float64 `json:"mean_confidence"`
	KeypointConfidence float64 `json:"keypoint_confidence"`
	Inliers            int     `json:"inliers"`
	// InlierError is in the last network's input pixels. Zero keeps every keypoint.
	InlierError float64 `json:"inlier_error"`
}

// WithGate is a copy whose gate needs at least this mean confidence. It still knows its description's.
func (o *Object) WithGate(confidence float64) *Object {
	raised := *o
	if confidence > o.Gate.MeanConfidence {
		raised.ownConfidence = new(o.OwnGate().MeanConfidence)
		raised.Gate.MeanConfidence = confidence
	}
	return &raised
}

// OwnGate is Gate without what a tuning added.
func (o *Object) OwnGate() Gate {
	gate := o.Gate
	if o.ownConfidence != nil {
		gate.MeanConfidence = min(gate.MeanConfidence, *o.ownConfidence)
	}
	return gate
}

// Load reads an object folder, with its networks and its mesh.
func Load(dir string) (*Object, error) {
	dir = Folder(dir)
	o, err := typed.Load(filepath.Join(dir, File), typed.MaxYAML, parse)
	if err != nil {
		return nil, err
	}
	o.Description = filepath.Join(dir, File)
	return o.withFiles(dir)
}

// Parse is Load with this text, in UTF-8, in place of the folder's own description.
func Parse(dir string, text []byte) (*Object, error) {
	o, err := parse(text)
	if err != nil {
		return nil, err
	}
	return o.withFiles(dir)
}

func (o *Object) withFiles(dir string) (_ *Object, err error) {
	for _, n := range []*Network{o.Finder, o.Refiner} {
		if n == nil {
			continue
		}
		n.File = within(dir, n.File)
		if n.Weights, err = onnx.ReadFile(n.File); err != nil {
			return nil, fmt.Errorf("cannot read a network: %w", err)
		}
		o.networks += fmt.Sprintf(" network %x %s", sha256.Sum256(n.Weights), n.describe())
	}
	if err := o.loadMesh(dir); err != nil {
		return nil, err
	}
	o.Fingerprint = o.TunedDigest()
	o.FolderDigest = o.digestOfFolder()
	return o, nil
}

// within resolves a path that a description gives.
func within(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// Tracks reports whether the object's networks can follow it from frame to frame. Those with a pyramid can.
func (f *Files) Tracks() bool { return f.Finder != nil && f.Finder.Input.Resize == "pyramid" }
