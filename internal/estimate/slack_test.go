package estimate

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/ground/tf"
	"slue/uncertainty"
)

// A witness is a point on the edge of an ellipsoid, and a camera's error on the edge of its limits.
type witness struct {
	edge        [6]float64
	shift, turn geom.Vec
}

func (w witness) nudged(rng *rand.Rand, step float64) witness {
	for i := range w.edge {
		w.edge[i] += step * rng.NormFloat64()
	}
	floats.Scale(1/floats.Norm(w.edge[:], 2), w.edge[:])
	w.shift = geom.Unit(geom.Add(w.shift, geom.Scale(step, posetest.Gaussian(rng))))
	w.turn = geom.Unit(geom.Add(w.turn, geom.Scale(step, posetest.Gaussian(rng))))
	return w
}

// offset is the point on the edge of the ellipsoid whose shape has this square root.
func (w witness) offset(root [36]float64) (e [6]float64) {
	for i := range e {
		e[i] = floats.Dot(root[6*i:][:6], w.edge[:])
	}
	return e
}

// deepest climbs to the witness that is deepest by some measure.
func deepest(rng *rand.Rand, depth func(witness) float64) (most float64) {
	best := witness{}
	for step := 2.0; step > 0.02; step *= 0.985 {
		next := best.nudged(rng, step)
		if d := depth(next); d >= most {
			best, most = next, d
		}
	}
	return most
}

// randomBound has axes of up to these lengths, and gives a square root of its shape.
func randomBound(rng *rand.Rand, metres, chord, distance float64) (b uncertainty.Bound, root [36]float64) {
	for i := range root {
		root[i] = []float64{metres, chord}[i/18] * rng.NormFloat64() * math.Pow(0.5, float64(i%6)) / 2
	}
	for i := range b.Shape {
		b.Shape[i] = floats.Dot(root[i/6*6:][:6], root[i%6*6:][:6])
	}
	b.Status = uncertainty.OK
	b.Centre = geom.Pose{R: posetest.Rotation(rng), T: geom.Scale(distance, geom.Unit(posetest.Gaussian(rng)))}
	b.Translation, b.Rotation = geom.Block(b.Shape, 0, 0), geom.Block(b.Shape, 3, 3)
	b.MaxAngle = geom.AngleOfChord(geom.LongestAxis(b.Rotation))
	return b, root
}

func TestAGrownBoundHoldsEveryPoseUnderEveryErrorOfTheCamera(t *testing.T) {
	rng := posetest.Rand(1)
	pick := func(values ...float64) float64 { return values[rng.IntN(len(values))] }
	var reached [4]float64
	for range 300 {
		b, root := randomBound(rng, pick(0.001, 0.03, 1), pick(0.001, 0.05, 0.7, 2), pick(0.01, 1, 20))
		slack := tf.Slack{Shift: pick(0, 0.01, 0.5), Turn: pick(0, 0.004, 0.1, 0.7, 2, 3.1)}
		grown := Grown(b, &slack)
		offset := func(w witness) [6]float64 {
			e := w.offset(root)
			// No pose has a longer ρ than 2, and there its sign is lost.
			floats.Scale(min(1, 1.9999/geom.Norm(geom.Vec(e[3:]))), e[:])
			off := geom.Pose{R: geom.Exp(geom.Scale(slack.Turn, w.turn)), T: geom.Scale(slack.Shift, w.shift)}
			return geom.Offset(b.Centre, geom.Compose(off, geom.Displace(b.Centre, e)))
		}
		for part, depth := range []func(e [6]float64) float64{
			func(e [6]float64) float64 { return geom.SquaredDistance(grown.Shape[:], e[:]) },
			func(e [6]float64) float64 { return geom.SquaredDistance(grown.Translation[:], e[:3]) },
			func(e [6]float64) float64 { return geom.SquaredDistance(grown.Rotation[:], e[3:]) },
			func(e [6]float64) float64 { return geom.Norm(geom.Vec(e[3:])) / geom.Chord(grown.MaxAngle) },
		} {
			most := deepest(rng, func(w witness) float64 { return depth(offset(w)) })
			if most > 1+1e-6 {
				t.Fatalf("with %v on a bound of %.3g rad, a pose is at %g of part %d", slack, b.MaxAngle, most, part)
			}
			reached[part] += most / 300
		}
	}
	if floats.Min(reached[:]) < 0.6 {
		t.Errorf("the witnesses reach only %.2f of the way, on average", reached)
	}
}

func TestZerosVouchForTF(t *testing.T) {
	b, _ := randomBound(posetest.Rand(2), 0.03, 0.05, 2)
	if Grown(b, &tf.Slack{}).Shape != b.Shape || grownCovariance(b.Shape, b.Centre.T, &tf.Slack{}, 0.1) != b.Shape {
		t.Error("a shape grew")
	}
}

func TestAGrownBoundHoldsAPoseThatIsTurnedPastAHalfTurn(t *testing.T) {
	// In this needle the shift goes with the turn, so ρ's change of sign takes a pose far outside it.
	tip := [6]float64{1, 0, 0, 1.999, 0, 0}
	b := uncertainty.Bound{Status: uncertainty.OK, Centre: geom.Pose{R: geom.Identity}}
	for i := range b.Shape {
		b.Shape[i] = tip[i/6] * tip[i%6]
	}
	grown := Grown(b, &tf.Slack{Turn: 0.1})
	if !grown.Contains(geom.Compose(geom.Pose{R: geom.Exp(geom.Vec{0.1, 0, 0})}, geom.Displace(b.Centre, tip))) {
		t.Error("it is outside")
	}
}
