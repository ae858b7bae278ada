package eval

import (
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/uncertainty"
)

// grows reports whether the limits of TF's error add anything to a trial's bound.
func (t trial) grows() bool {
	slack := t.frame.Fixed.Slack
	return slack != nil && *slack != (tf.Slack{})
}

// grown is a bound as the node would publish it, but still relative to the pinhole.
func (t trial) grown(b uncertainty.Bound) uncertainty.Bound {
	centre := b.Centre
	b.Centre.T = geom.Add(centre.T, t.frame.Camera.Origin)
	b = estimate.Grown(b, t.frame.Fixed.Slack)
	b.Centre = centre
	return b
}
