package smear

import (
	"math"
	"testing"

	"slue/internal/ground/picture"
	"slue/internal/ground/posetest"
)

// A scene gives the grey at a place, in pixels of a 240 × 240 frame.
type scene func(x, y float64) float64

const side, diameter = 240, 140

// tiles are of random greys, and lie askew.
func tiles() scene {
	rng := posetest.Rand(1)
	var greys [32][32]float64
	for i := range 32 * 32 {
		greys[i/32][i%32] = 40 + 170*rng.Float64()
	}
	return func(x, y float64) float64 {
		return greys[int(math.Floor((0.92*x+0.38*y)/13))&31][int(math.Floor((0.92*y-0.38*x)/13))&31]
	}
}

func (s scene) moved(length, degrees float64) scene {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return func(x, y float64) (grey float64) {
		for i := range 11 {
			along := length * float64(i-5) / 11
			grey += s(x+along*cos, y+along*sin) / 11
		}
		return grey
	}
}

// measured takes a photo at some scale, with the object's middle at x.
func (s scene) measured(scale, x float64) Smear {
	n := int(scale * side)
	frame := picture.Black(n, n)
	for i := range n * n {
		grey := byte(min(max(s(float64(i%n)/scale, float64(i/n)/scale), 0), 255))
		copy(frame.RGB[3*i:], []byte{grey, grey, grey})
	}
	return Measure(frame, diamond(scale, x), scale*diameter)
}

func diamond(scale, x float64) (keypoints [][2]float64) {
	for _, corner := range [][2]float64{{-50, 0}, {50, 0}, {0, -60}, {0, 60}} {
		keypoints = append(keypoints, [2]float64{scale * (x + corner[0]), scale * (side/2 + corner[1])})
	}
	return keypoints
}

func TestBlurOfAnyKindShowsAndNothingElseDoes(t *testing.T) {
	sharp := tiles()
	rng := posetest.Rand(2)
	dim := func(s scene) scene { return func(x, y float64) float64 { return s(x, y)/4 + 3*rng.NormFloat64() } }
	plain := sharp.measured(1, side/2)
	for name, trial := range map[string]struct {
		got     Smear
		smeared bool
	}{
		"dim and noisy":           {dim(sharp).measured(1, side/2), false},
		"a quarter of the size":   {sharp.moved(4, 0).moved(4, 90).measured(0.25, side/2), false},
		"three times the size":    {sharp.measured(3, side/2), false},
		"half out of the frame":   {sharp.measured(1, 0), false},
		"moved across":            {sharp.moved(11, 0).measured(1, side/2), true},
		"moved at 22 degrees":     {sharp.moved(11, 22).measured(1, side/2), true},
		"moved at 45 degrees":     {sharp.moved(11, 45).measured(1, side/2), true},
		"moved down":              {sharp.moved(11, 90).measured(1, side/2), true},
		"moved at 135 degrees":    {sharp.moved(11, 135).measured(1, side/2), true},
		"out of focus":            {sharp.moved(8, 0).moved(8, 90).measured(1, side/2), true},
		"moved, dim and noisy":    {dim(sharp.moved(11, 0)).measured(1, side/2), true},
		"moved, and enlarged":     {sharp.moved(11, 0).measured(2, side/2), true},
		"moved, at the left edge": {sharp.moved(11, 0).measured(1, 0), true},
	} {
		const margin = 1.15
		if trial.got.Window > margin*plain.Window != trial.smeared || trial.got.Object > margin*plain.Object != trial.smeared || trial.got.Object == 0 {
			t.Errorf("%s: %.2f, beside %.2f", name, trial.got, plain)
		}
	}
}

// Motion along a plaid's stripes leaves them sharp, so only the direction across the others can show it.
func TestBlurOfOneSetOfEdgesShowsBesideASharpSet(t *testing.T) {
	for _, degrees := range []float64{0, 45, 90, 135} {
		sin, cos := math.Sincos(degrees * math.Pi / 180)
		stripe := func(at float64) float64 { return math.Copysign(50, math.Sin(at/9)) }
		plaid := scene(func(x, y float64) float64 { return 128 + stripe(cos*x+sin*y) + stripe(cos*y-sin*x) })
		if sharp, moved := plaid.measured(1, side/2), plaid.moved(11, degrees).measured(1, side/2); moved.Window < 1.3*sharp.Window {
			t.Errorf("at %g degrees: %.2f, beside %.2f", degrees, moved, sharp)
		}
	}
}

func TestAnObjectThatMovesBeforeASharpBackgroundShows(t *testing.T) {
	sharp := tiles()
	moved := sharp.moved(11, 0)
	got := scene(func(x, y float64) float64 {
		if math.Abs(x-side/2)/50+math.Abs(y-side/2)/60 < 1.3 {
			return moved(x, y)
		}
		return sharp(x, y)
	}).measured(1, side/2)
	if got.Object < 1.15*got.Window {
		t.Errorf("%.2f", got)
	}
}

func TestWhatCannotBeMeasuredIsZero(t *testing.T) {
	flat := scene(func(_, _ float64) float64 { return 90 })
	frame := picture.Black(side, side)
	for name, got := range map[string]Smear{
		"a flat image":       flat.measured(1, side/2),
		"out of the frame":   tiles().measured(1, 1e12),
		"no pixels":          Measure(picture.Image{Width: side, Height: side}, diamond(1, side/2), diameter),
		"no keypoints":       Measure(frame, nil, diameter),
		"an endless object":  Measure(frame, diamond(1, side/2), math.Inf(1)),
		"an undefined place": Measure(frame, diamond(1, math.NaN()), diameter),
	} {
		if got != (Smear{}) {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func BenchmarkMeasure(b *testing.B) {
	frame, keypoints := picture.Black(640, 480), diamond(2, side/2)
	rng := posetest.Rand(3)
	for i := range frame.RGB {
		frame.RGB[i] = byte(rng.IntN(256))
	}
	for b.Loop() {
		Measure(frame, keypoints, 2*diameter)
	}
}
