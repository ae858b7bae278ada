package network

import (
	"math"
	"slices"
	"testing"

	"slue/internal/ground/onnx"
	"slue/internal/object"
)

// tests/test_networks.py runs real networks of each kind.

// blob is a frame with one wide Gaussian spot.
func blob(width, height int, at [2]float64, sigma float64) Image {
	img := Image{Width: width, Height: height, RGB: make([]byte, 3*width*height)}
	for i := range width * height {
		r := math.Hypot(float64(i%width)-at[0], float64(i/width)-at[1]) / sigma
		img.RGB[3*i] = byte(255*math.Exp(-r*r/2) + 0.5)
	}
	return img
}

// spot is the place of a blob in a crop, in frame pixels.
func spot(c crop) [2]float64 {
	var u, w, mass float64
	for i := range c.Width * c.Height {
		x := float64(c.RGB[3*i]) * float64(c.RGB[3*i])
		u += x * float64(i%c.Width)
		w += x * float64(i/c.Width)
		mass += x
	}
	return c.toFrame([2]float64{u / mass, w / mass})
}

func TestEveryLevelOfAPyramidMapsBack(t *testing.T) {
	at := [2]float64{101.3, 82.8}
	for size, layers := range map[[2]int]int{{640, 480}: 5, {753, 481}: 5, {1920, 1080}: 5, {213, 160}: 4} {
		frame := blob(size[0], size[1], at, 25)
		p, err := newPyramid(frame, &object.Input{ShortSide: 384, Multiple: 8})
		if err != nil || len(p.sides) != layers || p.sides[0] != coarsestSide {
			t.Fatalf("%v has layers %v: %v", size, p.sides, err)
		}
		for _, side := range p.sides {
			c, err := p.layer(side)
			if err != nil {
				t.Fatal(err)
			}
			if !(distance(spot(c), at) < 0.15*c.zoom[0]) || c.Width%8 != 0 || c.Height != int(side) {
				t.Errorf("%v at %g is %dx%d, and the spot maps to %v", size, side, c.Width, c.Height, spot(c))
			}
		}
	}
}

func TestDeviationsAndTheWindowAreReadInFramePixels(t *testing.T) {
	c := crop{Image: Image{Width: 30, Height: 40}, origin: [2]float64{99.5, 199.5}, zoom: [2]float64{3, 3}}
	spec := &outputSpec{Output: object.Output{Columns: []string{"x", "y", "score", "deviation"}, WindowUnit: 10}}
	values := []float32{1, 2, 0.5, 1.5, 3, 4, 0.9, float32(math.NaN()), 5, 6, 0.25, math.Ln2}
	r, err := readCoordinates(onnx.Tensor{Values: values, Shape: []int64{1, 3, 4}}, spec, 2, c)
	if err != nil {
		t.Fatal(err)
	}
	if r.Pixels[0] != [2]float64{104, 207} || !slices.Equal(r.Confidences, []float64{0.5, 0}) || !slices.Equal(r.Deviations, []float64{4.5, 150}) {
		t.Errorf("read %+v", r.Detection)
	}
	if p := r.proposals[0]; p.centre != [2]float64{116, 219} || math.Abs(p.side-60) > 1e-4 {
		t.Errorf("proposed %+v", p)
	}
}

func TestViewsMapBackToAHundredthOfAPixel(t *testing.T) {
	at := [2]float64{301.3, 222.8}
	for _, size := range [][2]int{{640, 480}, {752, 481}, {1920, 1080}} {
		// Rounding to bytes moves the centroid of a wide, squared spot least. It must still fit the crop.
		frame, small := blob(size[0], size[1], at, 40), blob(size[0], size[1], at, 26)
		for _, in := range []object.Input{
			{Resize: "fit", ShortSide: 240, Multiple: 16}, {Resize: "stretch", Width: 300, Height: 333}, {Resize: "letterbox", Width: 416, Height: 416},
			{Resize: "letterbox", Width: 2000, Height: 2000}, {Resize: "window", Width: 128, Height: 128}, {Resize: "window", Width: 300, Height: 256},
		} {
			c, err := wholeCrop(frame, &in)
			if in.Resize == "window" {
				c, err = windowCrop(small, &in, window{[2]float64{290.4, 230.1}, 231.7})
			}
			if err != nil {
				t.Fatal(err)
			}
			if got := spot(c); !(math.Hypot(got[0]-at[0], got[1]-at[1]) < 0.01) {
				t.Errorf("%v through %+v: the spot maps to %v", size, in, got)
			}
		}
	}
}

func TestAGaussianPeakIsReadExactlyAtAnyStride(t *testing.T) {
	at := [2]float64{41.3, 27.9}
	c := crop{Image: Image{Width: 96, Height: 48}, origin: [2]float64{-0.5, -0.5}, zoom: [2]float64{1, 1}}
	for _, stride := range []int{1, 3, 8} {
		for align, offset := range map[string]float64{"centre": float64(stride-1) / 2, "corner": 0} {
			columns, rows := 96/stride, 48/stride
			values := make([]float32, 2*columns*rows)
			for cell := range columns * rows {
				r := math.Hypot(float64(cell%columns*stride)+offset-at[0], float64(cell/columns*stride)+offset-at[1]) / 9
				values[2*cell], values[2*cell+1] = float32(math.NaN()), float32(0.7*math.Exp(-r*r/2))
			}
			r := newHeatmaps(values, []int64{1, int64(rows), int64(columns), 2}, &outputSpec{Output: object.Output{Layout: "nhwc", Align: align}}, c).read(2)
			if math.Hypot(r.Pixels[1][0]-at[0], r.Pixels[1][1]-at[1]) > 1e-3 || math.Abs(r.Confidences[1]-0.7) > 1e-4 || r.Confidences[0] != 0 {
				t.Errorf("stride %d, %s: %+v", stride, align, r.Detection)
			}
		}
	}
}
