package network

import (
	"testing"

	"slue/internal/ground/picture"
	"slue/internal/object"
)

// cropsOf gives all that a finder may be shown of a frame.
func cropsOf(t *testing.T, frame Image, in *object.Input) (crops []crop) {
	t.Helper()
	add := func(c crop, err error) {
		if err != nil {
			t.Fatal(err)
		}
		crops = append(crops, c)
	}
	if in.Resize != "pyramid" {
		add(wholeCrop(frame, in))
		return crops
	}
	p, err := newPyramid(frame, in)
	if err != nil {
		t.Fatal(err)
	}
	for _, side := range p.sides {
		add(p.layer(side))
	}
	return crops
}

func TestEveryInputIsWithinTheRangeOfShapes(t *testing.T) {
	for _, in := range []object.Input{
		{Resize: "pyramid", ShortSide: 384, Multiple: 8},
		{Resize: "pyramid", ShortSide: 100, Multiple: 1, Layout: "nhwc"},
		{Resize: "pyramid", ShortSide: 5, Multiple: 64},
		{Resize: "fit", ShortSide: 250, Multiple: 32},
		{Resize: "letterbox", Width: 96, Height: 64},
	} {
		crops := []crop{{Image: picture.Black(trialSize(&in))}}
		for _, size := range [][2]int{{640, 480}, {480, 640}, {33, 33}, {1242, 375}, {1600, 400}, {1600, 100}, {100, 1600}} {
			crops = append(crops, cropsOf(t, picture.Black(size[0], size[1]), &in)...)
		}
		shapes := shapesOf(&in)
		given := [][]int64{shapes.Usual}
		for _, c := range crops {
			given = append(given, inputShape(&in, c.Width, c.Height))
		}
		for _, shape := range given {
			for axis, size := range shape {
				if size < shapes.Least[axis] || size > shapes.Most[axis] {
					t.Errorf("%+v is given %v, outside %v", in, shape, shapes)
				}
			}
		}
	}
}
