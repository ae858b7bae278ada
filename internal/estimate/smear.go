package estimate

import (
	"slue/internal/cues"
	"slue/internal/estimate/smear"
	"slue/internal/ground/geom"
)

// smearAt measures the image where an object's keypoints are at this pose.
func smearAt(shot *cues.Shot, points []geom.Vec, pose geom.Pose) smear.Smear {
	middle := geom.Centroid(points)
	var radius float64
	pixels := make([][2]float64, 0, len(points))
	for _, point := range points {
		radius = max(radius, geom.Norm(geom.Sub(point, middle)))
		if pixel, ok := shot.Camera.Distort(geom.Project(shot.Camera.K, geom.Transform(pose, point))); ok {
			pixels = append(pixels, pixel)
		}
	}
	return smear.Measure(shot.Image, pixels, 2*radius*shot.Camera.K[0]/geom.Norm(geom.Transform(pose, middle)))
}
