package recording

import (
	"fmt"
	"log/slog"
	"slices"

	"slue/detector"
	"slue/internal/ground/geom"
	"slue/uncertainty"
)

// commented logs how a source's cameras are read and, once it is closed, what was wrong with its true poses.
type commented struct {
	Source
	object   *detector.Object
	readings map[string]bool
	// These count the frames of the last pass.
	labelled, behind, far int
}

func (c *commented) Each(visit func(Item) error) error {
	c.labelled, c.behind, c.far = 0, 0, 0
	return c.Source.Each(func(item Item) error {
		if item.Camera != nil && !c.readings[item.Camera.Reading()] {
			c.readings[item.Camera.Reading()] = true
			slog.Info("taking images as " + item.Camera.Reading())
		}
		for _, truth := range item.Truths {
			c.count(truth)
		}
		return visit(item)
	})
}

func (c *commented) count(truth uncertainty.Pose) {
	c.labelled++
	if isBehind(c.object, truth) {
		c.behind++
	} else if isFar(c.object, truth) {
		c.far++
	}
}

func (c *commented) Close() error {
	const units = "the units must be metres in a bag and millimetres in a BOP scene"
	if c.behind > 0 {
		slog.Warn(fmt.Sprintf("%d of %d true poses put the object behind the camera; the image's frame must be an optical frame "+
			"(z forward, x right, y down), the pose must be the object's and not the camera's, and %s", c.behind, c.labelled, units))
	}
	if c.far > 0 {
		slog.Warn(fmt.Sprintf("%d of %d true poses put the object too far away to be seen; %s", c.far, c.labelled, units))
	}
	return c.Source.Close()
}

func isBehind(object *detector.Object, truth uncertainty.Pose) bool {
	return slices.ContainsFunc(object.Keypoints, func(point [3]float64) bool { return geom.Transform(truth, point)[2] <= 0 })
}

// isFar is true where the object would span a pixel or two, even through a long lens.
func isFar(object *detector.Object, truth uncertainty.Pose) bool {
	const mostSizes = 1000
	size := 0.0
	for _, point := range object.Keypoints {
		size = max(size, geom.Norm(geom.Sub(point, object.Keypoints[0])))
	}
	return geom.Norm(truth.T) > mostSizes*size
}
