package depth

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"slue/camera"
	"slue/internal/capture"
	"slue/internal/cues"
	"slue/internal/cues/depth/depthtest"
	"slue/internal/cues/outline/outlinetest"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/internal/object/mesh"
)

const degree = math.Pi / 180

func lensOf(info camera.Info) *camera.Camera {
	lens, err := camera.New(info, false)
	if err != nil {
		panic(err)
	}
	return lens
}

var colour = lensOf(camera.Info{K: geom.Mat{285, 0, 160, 0, 285, 120, 0, 0, 1}})

func cueOf(m *mesh.Mesh) *Cue {
	o := &object.Object{Keypoints: m.Vertices}
	o.Mesh = m
	return New(o).(*Cue)
}

// guessed is what keypoints might give: a pose that is some degrees off and so much too far, and rows that are too sure of it.
func guessed(rng *rand.Rand, c *Cue, truth geom.Pose, turn, farther float64) (geom.Pose, []float64) {
	pose := geom.Pose{R: geom.Mul(geom.Exp(geom.Scale(turn, geom.Unit(posetest.Gaussian(rng)))), truth.R)}
	centre := geom.Add(geom.Transform(truth, c.centre), geom.Scale(0.02*c.radius, posetest.Gaussian(rng)))
	pose.T = geom.Sub(geom.Add(centre, geom.Scale(farther, geom.Unit(centre))), geom.Apply(pose.R, c.centre))
	var rows []float64
	for corner := range 8 {
		point := geom.Add(c.centre, geom.Corner(geom.Vec{c.radius, c.radius, c.radius}, corner))
		rows = fitset.BackProjection(rows, geom.Identity, point, geom.Project(geom.Identity, geom.Transform(pose, point)), 1/(0.06*c.radius))
	}
	return pose, rows
}

// summed is the fit of a guess with the depth.
func summed(c *Cue, shot *cues.Shot, start geom.Pose, prior []float64) (*fitset.Fit, error) {
	measured, err := meter{c}.Measure(shot, &cues.Start{Pose: start}, prior)
	if err != nil {
		return nil, err
	}
	return fitset.New(cues.Add(slices.Clone(prior), c, measured), c.object.Keypoints, &start)
}

// errorOf is the distance between two poses' centres, and the angle between them.
func (c *Cue) errorOf(pose, truth geom.Pose) (distance, angle float64) {
	e := geom.Offset(pose, truth)
	return geom.Norm(geom.Sub(geom.Transform(pose, c.centre), geom.Transform(truth, c.centre))), geom.Norm(geom.Vec(e[3:]))
}

func at(x, y, z float64) geom.Pose { return geom.Pose{R: geom.Identity, T: geom.Vec{x, y, z}} }

// cluttered has a mesh sunk a little into a table, with a board before nearly half of it. All is so many times its size.
func cluttered(m *mesh.Mesh, truth geom.Pose, size float64) *depthtest.View {
	beside := func(x, y, z float64) geom.Vec { return geom.Add(truth.T, geom.Scale(size, geom.Vec{x, y, z})) }
	table := geom.Pose{R: geom.Exp(geom.Vec{0.7, 0, 0}), T: beside(0, 0.035, 0.03)}
	board := geom.Pose{R: geom.Identity, T: geom.Scale(0.85, beside(0.08, 0, 0))}
	return depthtest.NewView(colour).Draw(m, truth).
		Draw(depthtest.Box(geom.Scale(size, geom.Vec{0.6, 0.001, 0.6})), table).Draw(depthtest.Box(geom.Scale(size, geom.Vec{0.12, 0.2, 0.01})), board)
}

func TestARangeThatIsFarOffIsMendedAmongClutterAtAnySize(t *testing.T) {
	rng := posetest.Rand(1)
	for _, size := range []float64{0.1, 1, 20} {
		m := outlinetest.Lump()
		for i, vertex := range m.Vertices {
			m.Vertices[i] = geom.Scale(size, vertex)
		}
		c := cueOf(m)
		for _, farther := range []float64{-0.15, -0.13, 0, 0.13, 0.15} {
			truth := geom.Pose{R: posetest.Rotation(rng), T: geom.Scale(size, geom.Vec{0.1, -0.05, 0.7})}
			shot := &cues.Shot{Camera: colour, Depth: cluttered(m, truth, size).Misread(rng, 1, 0.002).Depth()}
			start, prior := guessed(rng, c, truth, 8*degree, size*farther)
			fit, err := summed(c, shot, start, prior)
			if err != nil {
				t.Fatal(size, farther, err)
			}
			if distance, angle := c.errorOf(fit.Centre, truth); distance > 0.003*size || angle > 8*degree || fit.Score(truth) > 20 {
				t.Errorf("at the size %g from %g: %.4f m and %.1f° off, with the score %.1f", size, farther, distance/size, angle/degree, fit.Score(truth))
			}
		}
	}
}

func TestDepthWithItsOwnSizeLensAndPlaceServesAsWell(t *testing.T) {
	rng, m := posetest.Rand(2), outlinetest.Lump()
	c, truth := cueOf(m), geom.Pose{R: posetest.Rotation(rng), T: geom.Vec{0.2, 0.1, 0.6}}
	own := lensOf(camera.Info{K: geom.Mat{150, 0, 100, 0, 150, 90, 0, 0, 1}, Model: "plumb_bob", D: []float64{-0.2, 0.05, 0, 0, 0}})
	own.Origin = geom.Vec{0.02, 0, 0}
	second := *colour
	second.Origin = geom.Vec{0.06, 0, 0}
	mount := geom.Pose{R: geom.Exp(geom.Vec{0.05, 0.2, 0.4}), T: geom.Vec{-0.15, 0.03, 0.01}}
	toOwn := geom.Compose(geom.Invert(geom.Compose(mount, geom.Pose{R: geom.Identity, T: own.Origin})), geom.Pose{R: geom.Identity, T: second.Origin})
	depth := depthtest.NewView(own).Draw(m, geom.Compose(toOwn, truth)).Depth()
	depth.Pose = mount

	start, prior := guessed(rng, c, truth, 8*degree, 0.15)
	fit, err := summed(c, &cues.Shot{Camera: &second, Depth: depth}, start, prior)
	if err != nil {
		t.Fatal(err)
	}
	if distance, angle := c.errorOf(fit.Centre, truth); distance > 0.002 || angle > 3*degree {
		t.Errorf("%.4f m and %.1f° off", distance, angle/degree)
	}
}

func TestAFlatFaceFixesOnlyWhatItShows(t *testing.T) {
	rng, m := posetest.Rand(3), depthtest.Box(geom.Vec{0.15, 0.1, 0.05})
	c, truth := cueOf(m), at(0, 0, 0.7)
	shot := &cues.Shot{Camera: colour, Depth: depthtest.NewView(colour).Draw(m, truth).Depth()}
	start, prior := guessed(rng, c, truth, 3*degree, 0.1)
	measured, err := meter{c}.Measure(shot, &cues.Start{Pose: start}, prior)
	if err != nil {
		t.Fatal(err)
	}
	rows := c.Rows(measured)
	if aside, nearer := fitset.Cost(rows, at(0.02, 0, 0.7)), fitset.Cost(rows, at(0, 0, 0.68)); aside > 0.1 || nearer < 25 || nearer > 100 {
		t.Errorf("2 cm cost %g aside, and %g nearer", aside, nearer)
	}
}

func TestAWrongRangeCostsTheOtherCuesNothingElse(t *testing.T) {
	m := depthtest.Box(geom.Vec{0.15, 0.1, 0.05})
	c, truth := cueOf(m), at(0, 0, 0.7)
	shot := &cues.Shot{Camera: colour, Depth: depthtest.NewView(colour).Draw(m, truth).Depth()}
	varianceAside := func(farther float64) float64 {
		start, prior := guessed(posetest.Rand(3), c, truth, 0, farther)
		fit, err := summed(c, shot, start, prior)
		if err != nil {
			t.Fatal(err)
		}
		return fit.Covariance()[0]
	}
	if right, wrong := varianceAside(0), varianceAside(0.15); wrong > 1.3*right {
		t.Errorf("the variance aside grows from %g to %g", right, wrong)
	}
}

func TestDepthThatCannotServeIsNamedAndGivesNoTerm(t *testing.T) {
	rng, m := posetest.Rand(4), outlinetest.Lump()
	c, truth := cueOf(m), geom.Pose{R: posetest.Rotation(rng), T: geom.Vec{0, 0, 0.7}}
	misread := func(gain float64) *capture.Depth { return cluttered(m, truth, 1).Misread(rng, gain, 0).Depth() }
	turnedAway := misread(1)
	turnedAway.Pose.R = geom.Exp(geom.Vec{0, math.Pi / 2, 0})
	for i, want := range []struct {
		depth *capture.Depth
		kind  cues.LapseKind
		why   string
	}{
		{nil, cues.NoInput, "no depth images"},
		{depthtest.NewView(colour).Depth(), cues.NoInput, "all holes"},
		{misread(1000), cues.Contradiction, "unit"},
		{misread(0.001), cues.Contradiction, "unit"},
		{misread(10), cues.Contradiction, "unit"},
		{misread(0.1), cues.Contradiction, "unit"},
		{misread(2), cues.Contradiction, "unit"},
		{misread(0.5), cues.Contradiction, "unit"},
		{depthtest.NewView(colour).Draw(depthtest.Box(geom.Vec{0.6, 0.6, 0.01}), at(0, 0, 0.8)).Depth(), cues.NoFit, "too little of the mesh"},
		{turnedAway, cues.NoFit, "out of the depth camera's view"},
		{depthtest.NewView(colour).Draw(m, at(0.3, 0, 0.7)).Depth(), cues.NoFit, "holes where the object is"},
	} {
		start, prior := guessed(rng, c, truth, 3*degree, 0)
		_, err := summed(c, &cues.Shot{Camera: colour, Depth: want.depth}, start, prior)
		if l, ok := errors.AsType[*cues.Lapse](err); !ok || l.Kind != want.kind || !strings.Contains(l.Why, want.why) {
			t.Errorf("case %d: %v", i, err)
		}
	}
}

func TestTuningTakesOutTheSensorsBias(t *testing.T) {
	posetest.SkipIfShort(t)
	rng, m := posetest.Rand(5), outlinetest.Lump()
	c := cueOf(m)
	var examples []cues.Example
	for range 24 {
		truth := geom.Pose{R: posetest.Rotation(rng), T: geom.Vec{0.1 * rng.Float64(), 0, 0.5 + 0.5*rng.Float64()}}
		seen := geom.Compose(at(0.004*truth.T[2], 0, 0), geom.Compose(truth, at(0, 0.002, 0)))
		shot := &cues.Shot{Camera: colour, Depth: depthtest.NewView(colour).Draw(m, seen).Misread(rng, 1.012, 0.002).Depth()}
		start, prior := guessed(rng, c, truth, 4*degree, 0.03*rng.NormFloat64())
		measured, err := meter{c}.Measure(shot, &cues.Start{Pose: start}, prior)
		if err != nil {
			t.Fatal(err)
		}
		examples = append(examples, cues.Example{Term: measured, Truth: truth, Prior: prior})
	}
	tuned, err := c.Tuned(examples[:14])
	if err != nil {
		t.Fatal(err)
	}
	typical := func(cue cues.Cue) (distance, variance float64) {
		var distances, variances []float64
		for _, e := range examples[14:] {
			fit, _ := fitset.New(cues.Add(slices.Clone(e.Prior), cue, e.Term), m.Vertices, &e.Truth)
			distance, _ := c.errorOf(fit.Centre, e.Truth)
			distances, variances = append(distances, distance), append(variances, fit.Covariance()[14])
		}
		return geom.Median(distances), geom.Median(variances)
	}
	before, loose := typical(c)
	if after, tight := typical(tuned); before < 0.007 || after > 0.0015 || tight > loose/2 {
		t.Errorf("from %.4f m to %.4f, and from a variance of %.2g to %.2g: %+v", before, after, loose, tight, tuned)
	}
}

func TestAStoredTuningMustBeSound(t *testing.T) {
	for _, spoil := range []func(*Cue){
		func(c *Cue) { c.Mesh = "another" }, func(c *Cue) { c.LeastSeen = 0 }, func(c *Cue) { c.Noise.Along = 0 },
		func(c *Cue) { c.Noise.Through = math.NaN() }, func(c *Cue) { c.Offset.Gain = 1 },
	} {
		c := cueOf(outlinetest.Lump())
		sound := c.Check()
		if spoil(c); sound != nil || c.Check() == nil {
			t.Errorf("%v: %+v", sound, c)
		}
	}
}

// BenchmarkFrame is all that depth adds to a frame of 640×480, with a mesh of the usual size and a lens that distorts.
func BenchmarkFrame(b *testing.B) {
	m, err := mesh.Load("../../../models/lmo/can/mesh.ply")
	if err != nil {
		b.Fatal(err)
	}
	rng, c := posetest.Rand(6), cueOf(m)
	lens := lensOf(camera.Info{K: geom.Mat{570, 0, 320, 0, 570, 240, 0, 0, 1}, Model: "plumb_bob", D: []float64{0.1, -0.2, 0, 0, 0}})
	truth := geom.Pose{R: posetest.Rotation(rng), T: geom.Vec{0.1, 0, 1}}
	raw := depthtest.NewView(lens).Draw(m, truth).Draw(depthtest.Box(geom.Vec{1.4, 1.1, 0.01}), at(0, 0, 1.15)).Misread(rng, 1, 0.002).Depth()
	image, _ := raw.Decode()
	counts := make([]byte, 0, 2*640*480)
	for i := range 640 * 480 {
		millimetres := int(1000 * image.At(i%640, i/640))
		counts = append(counts, byte(millimetres), byte(millimetres>>8))
	}
	image, _ = picture.Raw{Encoding: "16UC1", Width: 640, Height: 480, Step: 1280, Data: counts}.Depth()
	file, unit, _ := image.PNG()
	start, prior := guessed(rng, c, truth, 5*degree, 0.05)
	for name, depth := range map[string]*capture.Depth{
		"raw": raw,
		"png": capture.AlignedDepth(func() (*picture.Depth, error) { return picture.DepthFile(file, unit) }),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := summed(c, &cues.Shot{Image: picture.Image{Width: 640, Height: 480}, Camera: lens, Depth: depth}, start, prior); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
