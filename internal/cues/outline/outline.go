// Package outline is the cue of an object's outline. It needs only the folder's mesh, and the edge network that is built in.
//
// Each point of the mesh's outline that meets an edge in the image gives one row: its distance from the plane through
// that edge and the pinhole. Lengths in the image are steps, as in package silhouette. Stored calibrations hold scores
// of these rows, so what a tuning gives for a shot must never change. docs/method.md explains it.
package outline

import (
	"errors"
	"fmt"

	"slue/internal/cues"
	"slue/internal/cues/outline/edges"
	"slue/internal/cues/outline/silhouette"
	"slue/internal/ground/onnx"
	"slue/internal/object"
)

// Name is the cue's.
const Name = "outline"

// Lacking is why a folder has no outline.
const Lacking = "its folder has no mesh; train/run MESH --unit U --out FOLDER --only mesh adds one"

// Cue is the outline of one object, under a tuning.
type Cue struct {
	// Network is the edge network's number, and Mesh is the mesh's digest.
	Network int    `json:"network" required:""`
	Mesh    string `json:"mesh" required:""`
	// LeastSeen is the share of the outline that must meet edges. A shot with less gives no term.
	LeastSeen float64 `json:"least_seen" required:""`
	Offset    Offset  `json:"offset" required:""`
	Noise     Noise   `json:"noise" required:""`

	object *object.Object
	shape  *silhouette.Shape
}

// New has the default tuning. It is nil if the folder has no mesh.
func New(o *object.Object) cues.Cue {
	if o.Mesh == nil {
		return nil
	}
	return &Cue{Network: edges.Number, Mesh: o.Mesh.Digest, LeastSeen: 0.35, Noise: defaultNoise, object: o, shape: silhouette.New(o.Mesh)}
}

func (*Cue) Name() string { return Name }

func (c *Cue) Check() error {
	switch {
	case c.Network != edges.Number:
		return fmt.Errorf("it needs the edge network %d, which this release lacks", c.Network)
	case !(c.LeastSeen > 0 && c.LeastSeen <= 1):
		return errors.New("least_seen must be above 0, and at most 1")
	}
	return errors.Join(c.object.Mesh.CheckDigest(c.Mesh), c.Offset.check(c.shape.Radius), c.Noise.check())
}

func (c *Cue) Open(options onnx.Options) (cues.Meter, error) {
	network, err := edges.Open(options)
	if err != nil {
		return nil, err
	}
	return &meter{c, network}, nil
}
