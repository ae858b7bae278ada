package picture

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"math"
	"os"
	"runtime/debug"
	"slices"
	"testing"
)

var (
	red      = color.RGBA{R: 255}
	identity = [6]float64{1, 0, 0, 0, 1, 0}
)

func pixelAt(i Image, x, y int) [3]byte { return [3]byte(i.RGB[3*(y*i.Width+x):]) }

func TestResizeFillsOnlyTheTopLeftCorner(t *testing.T) {
	got, err := Resize(Image{8, 8, bytes.Repeat(orange, 64)}, image.Pt(3, 2), image.Pt(4, 3), Area)
	row := append(bytes.Repeat(orange, 3), 0, 0, 0)
	if want := slices.Concat(row, row, make([]byte, 12)); err != nil || !bytes.Equal(got.RGB, want) {
		t.Errorf("%v, %v", got, err)
	}
}

func TestSampleMapsTheNewImageToTheOld(t *testing.T) {
	from := noiseOf(9, 7)
	got, err := Sample(from, image.Pt(4, 3), [6]float64{1, 0, 2, 0, 1, 1})
	if want := Crop(from, image.Rect(2, 1, 6, 4)); err != nil || !bytes.Equal(got.RGB, want.RGB) {
		t.Errorf("%v, %v", got, err)
	}
	got, err = Sample(from, image.Pt(4, 3), [6]float64{1, 0, 1e300, 0, 1, -1e300})
	if err != nil || slices.Max(got.RGB) != 0 {
		t.Errorf("far beyond the image: %v, %v", got, err)
	}
	got, err = Sample(from, image.Pt(40, 1), [6]float64{-1, 0, 39, 0, 1, 0})
	if err != nil || !bytes.Equal(got.RGB[3*39:], from.RGB[:3]) {
		t.Errorf("from beyond the image back into it: %v, %v", got, err)
	}
}

func TestWhatOpenCVWouldAssertOnIsAnError(t *testing.T) {
	good, short, size := noiseOf(9, 7), Image{9, 7, make([]byte, 10)}, image.Pt(4, 3)
	fault := func(_ Image, err error) error { return err }
	for name, err := range map[string]error{
		"resize nothing":     fault(Resize(Image{}, size, size, Area)),
		"resize short data":  fault(Resize(short, size, size, Area)),
		"resize to nothing":  fault(Resize(good, image.Pt(0, 3), size, Linear)),
		"pad to less":        fault(Resize(good, size, image.Pt(4, 2), Linear)),
		"pad without limit":  fault(Resize(good, size, image.Pt(4, 1<<40), Linear)),
		"sample short data":  fault(Sample(short, size, identity)),
		"sample a long row":  fault(Sample(Black(40000, 1), size, identity)),
		"sample to nothing":  fault(Sample(good, image.Pt(-4, 3), identity)),
		"sample at no place": fault(Sample(good, size, [6]float64{1, 0, math.NaN(), 0, 1, 0})),
	} {
		if err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func TestRedIsDrawnRed(t *testing.T) {
	middle := image.Pt(20, 20)
	for name, draw := range map[string]func(Image){
		"line": func(on Image) { Line(on, image.Pt(-30000, 20), image.Pt(30000, 20), red, 2) },
		"disc": func(on Image) { Disc(on, middle, 3, red) },
		"text": func(on Image) { Text(on, "|é\x00", image.Pt(16, 30), 1, red, 5) },
		"tint": func(on Image) { Tint(on, []image.Point{{15, 15}, {99, 15}, {15, 99}}, red, 1) },
	} {
		on := Black(40, 40)
		draw(on)
		if pixelAt(on, middle.X, middle.Y) != [3]byte{255, 0, 0} || pixelAt(on, 0, 0) != [3]byte{} {
			t.Errorf("%s: the middle is %v, and the corner %v", name, pixelAt(on, middle.X, middle.Y), pixelAt(on, 0, 0))
		}
	}
}

func TestWhatCannotBeDrawnIsLeftOut(t *testing.T) {
	on := Black(40, 40)
	near, far := image.Pt(20, 20), image.Pt(math.MinInt, 1<<32)
	Line(on, near, far, red, 1)
	Line(on, near, near, red, 0)
	Line(on, near, near, red, 40000)
	Line(Image{}, near, near, red, 1)
	Disc(on, near, -1, red)
	Text(on, "a", near, math.NaN(), red, 1)
	Text(on, "a", near, 1e300, red, 1)
	Text(on, "", near, 1, red, 1)
	Tint(on, nil, red, 0.5)
	Tint(on, []image.Point{near, {0, 0}, far}, red, 0.5)
	Tint(on, []image.Point{{50, 50}, {60, 50}, {50, 60}}, red, 0.5)
	Tint(on, []image.Point{near, {0, 0}, {0, 20}}, red, math.NaN())
	if slices.Max(on.RGB) != 0 {
		t.Error("something was drawn")
	}
}

func residentBytes(t *testing.T) int {
	t.Helper()
	debug.FreeOSMemory()
	var total, resident int
	statm, _ := os.ReadFile("/proc/self/statm")
	if _, err := fmt.Sscan(string(statm), &total, &resident); err != nil {
		t.Fatal(err)
	}
	return resident * os.Getpagesize()
}

// Each round would lose 48 kB or more for a Mat that was not closed, be its pixels OpenCV's or pinned in Go.
func TestNoMatIsLeaked(t *testing.T) {
	const side, rounds = 128, 1000
	size := image.Pt(side, side)
	round := func() {
		file, _ := PNG(noiseOf(side, side))
		decoded, err := Decompress("", file)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := decodeWithOpenCV(file, header{"png", side, side}, "bgr"); err != nil {
			t.Fatal(err)
		}
		resized, _ := Resize(decoded, size, size, Linear)
		sampled, _ := Sample(resized, size, identity)
		on := Orientation(6).Upright(sampled)
		Line(on, image.Point{}, size, red, 1)
		Disc(on, size, 3, red)
		Text(on, "a", size, 1, red, 1)
		Tint(on, []image.Point{{0, 0}, {side, 0}, size}, red, 0.5)
	}
	for range rounds / 10 {
		round()
	}
	before := residentBytes(t)
	for range rounds {
		round()
	}
	if grown := residentBytes(t) - before; grown > rounds*side*side {
		t.Errorf("%d rounds took %d bytes for good", rounds, grown)
	}
}
