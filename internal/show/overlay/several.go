package overlay

import (
	"fmt"
	"image"
	"math"
	"slices"

	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/tf"
	"slue/uncertainty"
)

// DrawAll is Draw for one answer. Of several, it tags each with its name and size, in place of the inset.
func DrawAll(frame picture.Image, all []estimate.Answer) (picture.Image, error) {
	bounded := slices.DeleteFunc(slices.Clone(all), func(a estimate.Answer) bool { return a.Status != uncertainty.OK })
	if len(bounded) > 0 {
		// Of several cameras, the frame is the first one's.
		lens := bounded[0].Observation.Camera
		bounded = slices.DeleteFunc(bounded, func(a estimate.Answer) bool { return a.Observation.Camera != lens })
	}
	if len(all) == 1 || len(bounded) == 0 {
		return Draw(frame, &all[0], nil)
	}
	drawn, c, err := copyOf(frame)
	if err != nil {
		return drawn, err
	}
	var scenes []scene
	least := 100.0
	for i := range bounded {
		s := sceneOf(c, &bounded[i])
		s.bound()
		s.keypoints()
		scenes = append(scenes, s)
		least = min(least, percent(s.answer.Probability))
	}
	var tags []image.Rectangle
	for _, s := range scenes {
		tags = append(tags, s.tag(tags))
	}
	promise := fmt.Sprintf("each alone with %g%%", least)
	if least == 0 {
		promise = "not all with a guarantee"
	}
	c.banner(fmt.Sprintf("%d of %d bounded, %s", len(bounded), len(all), promise))
	return drawn, nil
}

// tag writes above the object's box, within the image and clear of the other tags. It gives its place.
func (s scene) tag(others []image.Rectangle) (place image.Rectangle) {
	const textSize, letterWidth = 0.38, 6.6
	at, ok := s.project(geom.Transform(s.answer.Centre, s.object.BoxCentre))
	if !ok {
		return place
	}
	for bits := range 8 {
		if corner, ok := s.project(geom.Transform(s.answer.Centre, s.corner(bits))); ok {
			at[1] = math.Min(at[1], corner[1])
		}
	}
	centimetres, degrees := size(s.answer)
	words := fmt.Sprintf("%s %.1f cm %.0f deg", tf.Numbered(s.object.Name, s.answer.Observation.Instance), centimetres, degrees)
	if doubts := s.answer.Doubts; doubts != nil {
		words += ", " + doubts[0].Cause
	}
	width := letterWidth * s.unit * float64(len(words))
	left, bottom := max(0, min(at[0]-width/2, float64(s.image.Width)-width)), max(38*s.unit, at[1])
	for {
		place = image.Rectangle{whole(pixel{left, bottom - 14*s.unit}), whole(pixel{left + width, bottom})}
		if !slices.ContainsFunc(others, place.Overlaps) {
			break
		}
		bottom += 4 * s.unit
	}
	s.tint(rectangle(left, bottom-14*s.unit, left+width, bottom), black, 0.6)
	s.text(words, pixel{left + 2*s.unit, bottom - 3*s.unit}, textSize, white)
	return place
}
