// Package overlay draws an answer over its frame.
package overlay

import (
	"image/color"
	"math"
	"slices"

	"slue/camera"
	"slue/internal/cues"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/wire"
	"slue/internal/object"
	"slue/uncertainty"
)

var (
	white         = paint(255, 255, 255)
	black         = paint(0, 0, 0)
	grey          = paint(170, 170, 170)
	doubtColour   = paint(255, 165, 0)
	promiseColour = paint(0, 205, 255)
	keptColour    = paint(90, 255, 90)
	markColour    = paint(255, 255, 60)
	truthColour   = paint(255, 90, 255)
	axisColours   = [3]color.RGBA{paint(255, 40, 40), paint(40, 220, 40), paint(60, 90, 255)}
)

// Draw shows the keypoints with any boxes, the pose, where the bound lets the object's box reach, and the
// translation ellipsoid from above. truth may be nil.
func Draw(frame picture.Image, a *estimate.Answer, truth *uncertainty.Pose) (picture.Image, error) {
	drawn, c, err := copyOf(frame)
	if err != nil {
		return drawn, err
	}
	s := sceneOf(c, a)
	caption := string(a.Status) + ": " + a.Reason
	if a.Status == uncertainty.OK {
		caption = s.object.Name + ": " + Caption(a)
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

func copyOf(frame picture.Image) (picture.Image, canvas, error) {
	if err := picture.Check(frame); err != nil {
		return picture.Image{}, canvas{}, err
	}
	frame.RGB = slices.Clone(frame.RGB)
	return frame, canvas{frame, max(0.6, float64(min(frame.Width, frame.Height))/480)}, nil
}

func (c canvas) banner(caption string) {
	c.tint(rectangle(0, 0, float64(c.image.Width), 24*c.unit), black, 0.6)
	c.text(caption, pixel{8 * c.unit, 17 * c.unit}, min(0.5, 36/float64(len(caption))), white)
}

// Message is an overlay as a sensor_msgs/Image.
func Message(header wire.Header, drawn picture.Image) wire.Image {
	return wire.Image{Header: header, Height: uint32(drawn.Height), Width: uint32(drawn.Width), Encoding: "rgb8", Step: uint32(3 * drawn.Width), Data: drawn.RGB}
}

type scene struct {
	canvas
	lens   *camera.Camera
	object *object.Object
	answer *estimate.Answer
}

func sceneOf(c canvas, a *estimate.Answer) scene {
	return scene{canvas: c, lens: a.Observation.Camera, object: a.Observation.Object, answer: a}
}

func (s scene) boundColour() color.RGBA {
	if s.answer.Doubts != nil {
		return doubtColour
	}
	return promiseColour
}

// project takes a point in the image's frame to a pixel of the real image.
func (s scene) project(x geom.Vec) (pixel, bool) {
	at, shown := cues.PixelOf(s.lens, geom.Sub(x, s.lens.Origin))
	return at, shown && geom.Finite(at[:]...)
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
	s.box(s.answer.Centre, white)
	s.axes()
}

func (s scene) axes() {
	centre, length := s.answer.Centre, geom.Norm(s.object.BoxSize)/4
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
	centre := s.answer.Observation.FromPinhole(s.answer.Centre)
	outline := s.throughLens(reach(s.lens.K, centre, s.answer.Shape, corners, s.idealView()))
	s.tint(outline, s.boundColour(), 0.2)
	s.loop(outline, s.boundColour(), 2)
}

// idealView is a rectangle of ideal pixels round all that the image shows.
func (s scene) idealView() []pixel {
	const steps, margin = 8, 20
	width, height := float64(s.image.Width), float64(s.image.Height)
	low, high := pixel{}, pixel{width, height}
	for i := range (steps + 1) * (steps + 1) {
		ideal, ok := s.lens.Undistort(pixel{width * float64(i%(steps+1)) / steps, height * float64(i/(steps+1)) / steps})
		if !ok {
			continue
		}
		for axis := range 2 {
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

// marks are those of the outline, and of any other cue that has some.
func (s scene) marks() {
	for _, term := range s.answer.Observation.Terms {
		marked, ok := term.(cues.Marked)
		if !ok {
			continue
		}
		for _, mark := range marked.Marks() {
			colour := grey
			if mark.Counts {
				colour = markColour
			}
			if at, ok := s.project(geom.Add(mark.At, s.lens.Origin)); ok {
				s.dot(at, colour, 1)
			}
		}
	}
}

func (s scene) keypoints() {
	s.marks()
	for i, ideal := range s.answer.Observation.Keypoints.Pixels {
		at, ok := s.lens.Distort(ideal)
		if !ok || s.answer.Radii == nil {
			continue
		}
		radius := s.answer.Radii[i]
		if math.IsInf(radius, 1) {
			s.dot(at, grey, 2)
			continue
		}
		if s.answer.Rows != nil {
			s.dot(at, keptColour, 2)
			continue
		}
		var outline []pixel
		for k := range directions {
			sin, cos := math.Sincos(2 * math.Pi * float64(k) / directions)
			length := radius
			if !s.answer.Discs {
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
