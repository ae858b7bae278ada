// Package depth is the cue of a depth image. It needs only the folder's mesh.
//
// Each point b of the mesh's visible surface that meets a point p of the depth image gives one row, n·(R b + t - p), with
// the mesh's normal n fixed in the camera's axes. Stored calibrations hold scores of these rows, so what a tuning gives
// for a shot must never change. docs/method.md explains it.
//
// It measures after the cues of colour, and changes nothing of theirs. So a frame without its depth is exactly the frame
// that a camera with none would have given.
package depth

import (
	"errors"

	"slue/internal/cues"
	"slue/internal/ground/geom"
	"slue/internal/ground/onnx"
	"slue/internal/object"
)

// Name is the cue's.
const Name = "depth"

// Cue is the depth of one object, under a tuning.
type Cue struct {
	// Mesh is the mesh's digest.
	Mesh string `json:"mesh" required:""`
	// LeastSeen is the share of the surface in view that must meet the depth image. A shot with less gives no term.
	LeastSeen float64 `json:"least_seen" required:""`
	Offset    Offset  `json:"offset" required:""`
	Noise     Noise   `json:"noise" required:""`

	object *object.Object
	// centre and radius are those of the mesh's bounding sphere.
	centre geom.Vec
	radius float64
}

// New has the default tuning. It is nil if the folder has no mesh.
func New(o *object.Object) cues.Cue {
	if o.Mesh == nil {
		return nil
	}
	c := &Cue{Mesh: o.Mesh.Digest, LeastSeen: 0.12, Noise: defaultNoise, object: o}
	c.centre, c.radius = o.Mesh.Sphere()
	return c
}

func (*Cue) Name() string { return Name }

func (c *Cue) Check() error {
	if !(c.LeastSeen > 0 && c.LeastSeen <= 1) {
		return errors.New("least_seen must be above 0, and at most 1")
	}
	return errors.Join(c.object.Mesh.CheckDigest(c.Mesh), c.Offset.check(c.radius), c.Noise.check())
}

func (c *Cue) Open(onnx.Options) (cues.Meter, error) { return meter{c}, nil }
