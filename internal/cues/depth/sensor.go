package depth

import (
	"math"

	"slue/camera"
	"slue/internal/cues"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
)

// steepest is the most that neighbouring pixels of one surface differ, as a share of their z.
const steepest = 0.05

// A sensor is a shot's depth image, as it is placed beside the colour camera.
type sensor struct {
	image *picture.Depth
	lens  *camera.Camera
	// fromColour takes a point from the colour camera's pinhole to its own, and pinhole is where that is.
	fromColour geom.Pose
	pinhole    geom.Vec
	// fault is why there is no image, if so.
	fault error
}

// sensorOf decodes a shot's depth once, for all the objects in it.
func sensorOf(shot *cues.Shot) *sensor {
	return cues.Shared(shot, func() *sensor {
		image, err := shot.Depth.Usable(shot.Image, shot.Camera)
		if err != nil {
			return &sensor{fault: err}
		}
		lens, frame := shot.Depth.Lens(shot.Camera), shot.Depth.Pose
		pinhole := geom.Sub(geom.Transform(frame, lens.Origin), shot.Camera.Origin)
		return &sensor{image: image, lens: lens, fromColour: geom.Invert(geom.Pose{R: frame.R, T: pinhole}), pinhole: pinhole}
	})
}

// A view is a sensor's of the mesh at one pose.
type view struct {
	*sensor
	// toPixels takes a point of the mesh to its ideal pixel and 1, times its z. It is no rigid move.
	toPixels geom.Pose
}

func (s *sensor) viewOf(pose geom.Pose) view {
	return view{s, geom.Compose(geom.Pose{R: s.lens.K}, geom.Compose(s.fromColour, pose))}
}

// ratio is the range that was measured towards a point of the mesh, over the point's own. It is 0 in a hole, and at an edge.
func (v *view) ratio(b *geom.Vec) (ratio float64, inView bool) {
	// This is geom.Transform written out, since it runs thousands of times in a frame.
	m, t := &v.toPixels.R, &v.toPixels.T
	z := m[6]*b[0] + m[7]*b[1] + m[8]*b[2] + t[2]
	if !(z > 0) {
		return 0, false
	}
	at, ok := v.lens.Distort([2]float64{(m[0]*b[0] + m[1]*b[1] + m[2]*b[2] + t[0]) / z, (m[3]*b[0] + m[4]*b[1] + m[5]*b[2] + t[1]) / z})
	if !(ok && at[0] >= 0 && at[1] >= 0 && at[0] < float64(v.image.Width-1) && at[1] < float64(v.image.Height-1)) {
		return 0, false
	}
	return v.between(at[0], at[1]) / z, true
}

// between interpolates those of four pixels that are no holes, since depth that a driver has aligned may have many.
func (s *sensor) between(x, y float64) float64 {
	left, top := int(x), int(y)
	right, down := x-float64(left), y-float64(top)
	var sum, weights, farthest float64
	nearest := math.MaxFloat64
	for i, weight := range &[4]float64{(1 - right) * (1 - down), right * (1 - down), (1 - right) * down, right * down} {
		z := s.image.At(left+i%2, top+i/2)
		if z == 0 {
			continue
		}
		sum += weight * z
		weights += weight
		if z < nearest {
			nearest = z
		}
		if z > farthest {
			farthest = z
		}
	}
	if weights == 0 || farthest-nearest > steepest*nearest {
		return 0
	}
	return sum / weights
}
