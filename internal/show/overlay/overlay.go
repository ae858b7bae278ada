// Package overlay draws a result over its frame.
package overlay

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"slue/camera"
	"slue/detector"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/wire"
	"slue/pipeline"
	"slue/uncertainty"
)

var (
	white, black, grey = paint(255, 255, 255), paint(0, 0, 0), paint(170, 170, 170)
	boundColour        = paint(0, 205, 255)
	keptColour         = paint(90, 255, 90)
	truthColour        = paint(255, 90, 255)
	axisColours        = [3]color.RGBA{paint(255, 40, 40), paint(40, 220, 40), paint(60, 90, 255)}
)

// Caption sums up a bound, in the ASCII that OpenCV and RViz can draw. Each figure is rounded to the safe side.
func Caption(r *pipeline.Result) string {
	centimetres, degrees := size(r)
	if r.Rendered {
		return fmt.Sprintf("no guarantee, calibrated on renders: %.1f cm, %.0f deg", centimetres, degrees)
	}
	caption := fmt.Sprintf("%g%% within %.1f cm and %.0f deg", percent(r), centimetres, degrees)
	if _, _, ok := r.Axis(); ok {
		caption += " of its axis"
	}
	return caption
}

func percent(r *pipeline.Result) float64 { return math.Floor(1e4*r.Probability+1e-6) / 100 }

func size(r *pipeline.Result) (centimetres, degrees float64) {
	angle := r.MaxAngle
	if _, tilt, ok := r.Axis(); ok {
		angle = tilt
	}
	return math.Ceil(1e3*geom.LongestAxis(r.Translation)) / 10, math.Ceil(angle * 180 / math.Pi)
}

// Draw shows the keypoints with any boxes, the pose, where the bound lets the object's box reach, and the
// translation ellipsoid from above. truth may be nil.
func Draw(frame detector.Image, object *detector.Object, r *pipeline.Result, truth *uncertainty.Pose) (detector.Image, error) {
	drawn, c, err := copyOf(frame)
	if err != nil {
		return drawn, err
	}
	s := scene{c, r.Observation.Camera, object, r}
	caption := string(r.Status) + ": " + r.Reason
	if r.Status == uncertainty.OK {
		caption = object.Name + ": " + Caption(r)
		s.bound()
		s.fromAbove(truth)
	}
	if truth != nil && s.lens != nil {
		s.box(*truth, truthColour)
	}
	s.keypoints()
	c.banner(caption)
	return drawn, nil
}

func copyOf(frame detector.Image) (detector.Image, canvas, error) {
	if err := picture.Check(frame); err != nil {
		return detector.Image{}, canvas{}, err
	}
	frame.RGB = slices.Clone(frame.RGB)
	return frame, canvas{frame, max(0.6, float64(min(frame.Width, frame.Height))/480)}, nil
}

func (c canvas) banner(caption string) {
	c.tint(rectangle(0, 0, float64(c.image.Width), 24*c.unit), black, 0.6)
	c.text(caption, pixel{8 * c.unit, 17 * c.unit}, min(0.5, 36/float64(len(caption))), white)
}

// Message is an overlay as a sensor_msgs/Image.
func Message(header wire.Header, drawn detector.Image) wire.Image {
	return wire.Image{Header: header, Height: uint32(drawn.Height), Width: uint32(drawn.Width), Encoding: "rgb8", Step: uint32(3 * drawn.Width), Data: drawn.RGB}
}

type scene struct {
	canvas
	lens   *camera.Camera
	object *detector.Object
	result *pipeline.Result
}

// project takes a point in the image's frame to a pixel of the real image.
func (s scene) project(x geom.Vec) (pixel, bool) {
	x = geom.Sub(x, s.lens.Origin)
	at, ok := s.lens.Distort(geom.Project(s.lens.K, x))
	return at, ok && x[2] > 0 && geom.Finite(at[:]...)
}

func (s scene) segment(from, to geom.Vec, colour color.RGBA, weight float64) {
	a, okA := s.project(from)
	if b, okB := s.project(to); okA && okB {
		s.line(a, b, colour, weight)
	}
}

func (s scene) corner(bits int) geom.Vec {
	return geom.Add(s.object.BoxCentre, geom.Corner(s.object.BoxSize, bits))
}

func (s scene) box(pose uncertainty.Pose, colour color.RGBA) {
	for bits := range 8 {
		for axis := range 3 {
			if other := bits | 1<<axis; other != bits {
				s.segment(geom.Transform(pose, s.corner(bits)), geom.Transform(pose, s.corner(other)), colour, 1)
			}
		}
	}
}

func (s scene) bound() {
	s.reach()
	s.box(s.result.Centre, white)
	s.axes()
}

func (s scene) axes() {
	centre, length := s.result.Centre, geom.Norm(s.object.BoxSize)/4
	if direction, point, ok := s.object.Symmetries.Axis(); ok {
		point = geom.Add(point, geom.Scale(geom.Dot(s.object.BoxCentre, direction), direction))
		half := geom.Scale(2*length, direction)
		s.segment(geom.Transform(centre, geom.Sub(point, half)), geom.Transform(centre, geom.Add(point, half)), axisColours[2], 2)
		return
	}
	for axis, colour := range axisColours {
		s.segment(centre.T, geom.Add(centre.T, geom.Scale(length, geom.Column(centre.R, axis))), colour, 2)
	}
}

const directions = 24

// reach outlines where the ellipsoid lets the object's box go.
func (s scene) reach() {
	var corners []geom.Vec
	for bits := range 8 {
		corners = append(corners, s.corner(bits))
	}
	centre := s.result.Observation.FromPinhole(s.result.Centre)
	outline := s.throughLens(reach(s.lens.K, centre, s.result.Shape, corners, s.idealView()))
	s.tint(outline, boundColour, 0.2)
	s.loop(outline, boundColour, 2)
}

// idealView is a rectangle of ideal pixels round all that the image shows.
func (s scene) idealView() []pixel {
	const steps, margin = 8, 20
	width, height := float64(s.image.Width), float64(s.image.Height)
	low, high := pixel{}, pixel{width, height}
	for i := range (steps + 1) * (steps + 1) {
		ideal, ok := s.lens.Undistort(pixel{width * float64(i%(steps+1)) / steps, height * float64(i/(steps+1)) / steps})
		for axis := 0; ok && axis < 2; axis++ {
			low[axis] = min(low[axis], ideal[axis])
			high[axis] = max(high[axis], ideal[axis])
		}
	}
	return rectangle(low[0]-margin, low[1]-margin, high[0]+margin, high[1]+margin)
}

// throughLens takes a polygon to the real image, where its sides bend. What the lens cannot show is drawn in to its rim.
func (s scene) throughLens(polygon []pixel) (outline []pixel) {
	const longestPiece, mostPieces = 20, 50
	middle := pixel{s.lens.K[2], s.lens.K[5]}
	for i, from := range polygon {
		to := polygon[(i+1)%len(polygon)]
		pieces := min(1+int(math.Hypot(to[0]-from[0], to[1]-from[1])/longestPiece), mostPieces)
		for piece := range pieces {
			ideal := between(from, to, float64(piece)/float64(pieces))
			for share := 1.0; share > 0.01; share *= 0.97 {
				if at, ok := s.lens.Distort(between(middle, ideal, share)); ok {
					outline = append(outline, at)
					break
				}
			}
		}
	}
	return outline
}

// support is the point of an ellipsoid that is farthest in a direction.
func support(shape, direction []float64) []float64 {
	n := len(direction)
	e, length := make([]float64, n), 0.0
	for i, x := range shape {
		e[i/n] += x * direction[i%n]
		length += direction[i/n] * x * direction[i%n]
	}
	for i := range e {
		e[i] /= math.Sqrt(length)
	}
	return e
}

func (s scene) keypoints() {
	for i, ideal := range s.result.Observation.Pixels {
		at, ok := s.lens.Distort(ideal)
		if !ok || s.result.Radii == nil {
			continue
		}
		radius := s.result.Radii[i]
		if math.IsInf(radius, 1) {
			s.dot(at, grey, 2)
			continue
		}
		if s.result.Rows != nil {
			s.dot(at, keptColour, 2)
			continue
		}
		var outline []pixel
		for k := range directions {
			sin, cos := math.Sincos(2 * math.Pi * float64(k) / directions)
			length := radius
			if !s.result.Discs {
				length /= max(math.Abs(sin), math.Abs(cos))
			}
			if edge, ok := s.lens.Distort(pixel{ideal[0] + length*cos, ideal[1] + length*sin}); ok {
				outline = append(outline, edge)
			}
		}
		s.loop(outline, keptColour, 1)
		s.dot(at, keptColour, 1)
	}
}

// fromAbove is an inset, since the bound is longest along the line of sight, which the image cannot show.
func (s scene) fromAbove(truth *uncertainty.Pose) {
	side, r := 130*s.unit, s.result
	left, top := float64(s.image.Width)-side, float64(s.image.Height)-side
	half := math.Sqrt(max(r.Translation[0], r.Translation[8]))
	scale := 0.32 * side / half
	place := func(d []float64) pixel { return pixel{left + side/2 + scale*d[0], top + side/2 - scale*d[2]} }
	var outline []pixel
	for k := range 8 * directions {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / (8 * directions))
		outline = append(outline, place(support(r.Translation[:], []float64{cos, 0, sin})))
	}
	s.tint(rectangle(left, top, left+side, top+side), black, 0.7)
	s.tint(outline, boundColour, 0.3)
	s.loop(outline, boundColour, 1)
	s.dot(place(make([]float64, 3)), white, 2)
	if truth != nil {
		d := geom.Sub(truth.T, r.Centre.T)
		s.dot(place(d[:]), truthColour, 3)
	}
	bar, y := math.Pow(10, math.Floor(math.Log10(1.5*half))), top+side-9*s.unit
	s.line(pixel{left + 8*s.unit, y}, pixel{left + 8*s.unit + scale*bar, y}, white, 1)
	s.text(fmt.Sprintf("%.3g cm", 100*bar), pixel{left + 13*s.unit + scale*bar, y + 4*s.unit}, 0.36, white)
	s.text("position, from above", pixel{left + 5*s.unit, top + 13*s.unit}, 0.36, white)
}
