package outline

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"slue/camera"
	"slue/internal/cues"
	"slue/internal/cues/outline/outlinetest"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/onnx"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/internal/object/mesh"
)

const degree = math.Pi / 180

var lump = outlinetest.Lump()

func lumpCue() *Cue {
	corners := []geom.Vec{{0.05, 0, 0}, {0, 0.05, 0}, {0, 0, 0.05}, {-0.05, -0.05, -0.05}}
	return New(&object.Object{Keypoints: corners, Files: object.Files{Mesh: lump}}).(*Cue)
}

func lensOf(t *testing.T, width int, distortion ...float64) *camera.Camera {
	t.Helper()
	w := float64(width)
	info := camera.Info{Width: width, Height: width * 3 / 4, K: geom.Mat{0.8 * w, 0, w / 2, 0, 0.8 * w, w * 3 / 8, 0, 0, 1}}
	if distortion != nil {
		info.Model, info.D = "plumb_bob", distortion
	}
	lens, err := camera.New(info, false)
	if err != nil {
		t.Fatal(err)
	}
	return lens
}

func shotOf(rng *rand.Rand, lens *camera.Camera, m *mesh.Mesh, pose geom.Pose) *cues.Shot {
	width, height := lens.Size()
	shot := &cues.Shot{Image: outlinetest.Ground(rng, width, height), Camera: lens}
	outlinetest.Draw(shot.Image, lens, m, pose)
	return shot
}

// rough is a start that is 4% off in range and 4° in angle, with rows that say about as much.
func rough(rng *rand.Rand, truth geom.Pose) (*cues.Start, []float64) {
	shift := geom.Add(geom.Scale(math.Copysign(0.04, rng.NormFloat64()), truth.T), geom.Scale(0.002, posetest.Gaussian(rng)))
	turn := geom.Scale(4*degree, geom.Unit(posetest.Gaussian(rng)))
	start := geom.Displace(truth, [6]float64(slices.Concat(shift[:], turn[:])))
	var rows []float64
	for corner := range 8 {
		point := geom.Corner(geom.Vec{0.1, 0.1, 0.1}, corner)
		rows = fitset.BackProjection(rows, geom.Identity, point, geom.Project(geom.Identity, geom.Transform(start, point)), 1/0.006)
	}
	return &cues.Start{Pose: start}, rows
}

func measure(t *testing.T, c *Cue, shot *cues.Shot, start *cues.Start, prior []float64) *term {
	t.Helper()
	meter, err := c.Open(onnx.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer meter.Close()
	measured, err := meter.Measure(shot, start, prior)
	if err != nil {
		t.Fatal(err)
	}
	found, _ := measured.(*term)
	return found
}

// errorOf is that of the summed rows' best pose, as a share of the range and in degrees.
func errorOf(t *testing.T, c *Cue, found *term, prior []float64, truth geom.Pose) (share, degrees float64) {
	t.Helper()
	if found == nil {
		t.Fatal("the outline was not seen")
	}
	fit, err := fitset.New(cues.Add(slices.Clone(prior), c, found), []geom.Vec{{}}, &found.pose)
	if err != nil {
		t.Fatal(err)
	}
	e := geom.Offset(truth, fit.Centre)
	return geom.Norm(geom.Vec(e[:3])) / geom.Norm(truth.T), geom.Norm(geom.Vec(e[3:])) / degree
}

func TestTheOutlineMendsARoughStartThroughAnyLens(t *testing.T) {
	for name, view := range map[string]struct {
		lens *camera.Camera
		at   geom.Vec
	}{
		"small":             {lensOf(t, 320), geom.Vec{0, 0, 0.5}},
		"large":             {lensOf(t, 1000), geom.Vec{0.02, 0, 0.4}},
		"in a bent corner":  {lensOf(t, 480, -0.3, 0.08, 0, 0, 0), geom.Vec{0.24, 0.15, 0.5}},
		"cut by the margin": {lensOf(t, 480), geom.Vec{-0.28, 0, 0.5}},
	} {
		var shares, angles []float64
		for seed := range uint64(3) {
			rng, c := posetest.Rand(seed), lumpCue()
			truth := geom.Pose{R: posetest.Rotation(rng), T: view.at}
			start, prior := rough(rng, truth)
			share, angle := errorOf(t, c, measure(t, c, shotOf(rng, view.lens, lump, truth), start, prior), prior, truth)
			shares, angles = append(shares, share), append(angles, angle)
		}
		if geom.Median(shares) > 0.012 || geom.Median(angles) > 2 {
			t.Errorf("%s: off by %.3f of the range and %.1f°", name, shares, angles)
		}
	}
}

func TestHiddenStretchesCountForNothingAndTooFewGiveNoTerm(t *testing.T) {
	rng, lens, c := posetest.Rand(4), lensOf(t, 400), lumpCue()
	truth := geom.Pose{R: posetest.Rotation(rng), T: geom.Vec{0, 0, 0.45}}
	start, prior := rough(rng, truth)
	shot := shotOf(rng, lens, lump, truth)
	whole := measure(t, c, shot, start, prior)
	hideLeftOf := func(column int) {
		for y := range shot.Image.Height {
			copy(shot.Image.RGB[3*y*shot.Image.Width:], slices.Repeat([]byte{40, 60, 150}, column))
		}
	}

	const curtain = 185
	hideLeftOf(curtain)
	partly := measure(t, c, shot, start, prior)
	if share, _ := errorOf(t, c, partly, prior, truth); share > 0.02 {
		t.Errorf("off by %.3f of the range", share)
	}
	hidden := 0
	for _, mark := range partly.Marks() {
		if at := geom.Project(lens.K, mark.At); at[0] < curtain-4 {
			hidden++
			if mark.Counts {
				t.Errorf("the outline counts at %.0f, behind the curtain", at)
			}
		}
	}
	costOf := func(seen *term) float64 { return fitset.Cost(c.Widened(slices.Clone(prior), seen), truth) }
	if hidden < 20 || costOf(partly) > 0.8*costOf(whole) {
		t.Errorf("%d lines are hidden, and the start's own cost went from %g to %g", hidden, costOf(whole), costOf(partly))
	}

	hideLeftOf(228)
	if found := measure(t, c, shot, start, prior); found != nil {
		t.Errorf("a sliver gave a term, with %.2f seen", found.seen)
	}
	bare := &cues.Shot{Image: outlinetest.Ground(rng, 400, 300), Camera: lens}
	if found := measure(t, c, bare, start, prior); found != nil {
		t.Errorf("bare ground gave a term, with %.2f seen", found.seen)
	}
}

func TestTuningFindsHowTheLabelsAndTheObjectDifferFromTheMesh(t *testing.T) {
	actual := *lump
	actual.Vertices = nil
	for _, b := range lump.Vertices {
		actual.Vertices = append(actual.Vertices, geom.Vec{b[0] * 1.03, b[1], b[2] + 0.003})
	}
	rng, lens, c := posetest.Rand(5), lensOf(t, 320), lumpCue()
	observe := func(c *Cue) cues.Example {
		truth := geom.Pose{R: posetest.Rotation(rng), T: geom.Vec{0, 0, 0.35 + 0.2*rng.Float64()}}
		start, prior := rough(rng, truth)
		return cues.Example{Term: measure(t, c, shotOf(rng, lens, &actual, truth), start, prior), Truth: truth, Prior: prior}
	}
	var examples []cues.Example
	for range 16 {
		examples = append(examples, observe(c))
	}
	// One gross label must not pull.
	examples[0].Truth.T[0] += 0.05
	if same, err := c.Tuned(examples[:9]); same != cues.Cue(c) || err != nil {
		t.Errorf("a few frames changed the tuning: %v", err)
	}
	cue, err := c.Tuned(examples)
	if err != nil {
		t.Fatal(err)
	}
	tuned := cue.(*Cue)
	if o := tuned.Offset; math.Abs(o.Shift[2]-0.003) > 0.0007 || math.Abs(o.Stretch[0]-o.Stretch[1]-0.03) > 0.012 {
		t.Errorf("the offset is %+v", o)
	}
	var before, after []float64
	for range 5 {
		e := observe(tuned)
		share, _ := errorOf(t, c, e.Term.(*term), e.Prior, e.Truth)
		before = append(before, share)
		share, _ = errorOf(t, tuned, e.Term.(*term), e.Prior, e.Truth)
		after = append(after, share)
	}
	if geom.Median(after) > geom.Median(before)/2 {
		t.Errorf("on new frames, tuning took the errors from %.4f to %.4f", before, after)
	}
}

func TestATuningIsRefusedWithAnotherMeshOrNetworkOrWildNumbers(t *testing.T) {
	for want, spoil := range map[string]func(*Cue){
		"another mesh":   func(c *Cue) { c.Mesh = "other" },
		"edge network 7": func(c *Cue) { c.Network = 7 },
		"least_seen":     func(c *Cue) { c.LeastSeen = 0 },
		"offset":         func(c *Cue) { c.Offset.Shift[1] = 3 },
		"scale":          func(c *Cue) { c.Noise.Scale = math.NaN() },
		"unseen":         func(c *Cue) { c.Noise.Unseen = -1 },
	} {
		c := lumpCue()
		if err := c.Check(); err != nil {
			t.Fatal(err)
		}
		spoil(c)
		if err := c.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", want, err)
		}
	}
	if New(&object.Object{}) != nil {
		t.Error("a folder without a mesh has an outline")
	}
}

// Stored calibrations hold scores of these rows, under tunings like this one.
func TestATuningGivesTheRowsThatItGaveWhenCalibrationsWereStored(t *testing.T) {
	rng, c := posetest.Rand(6), lumpCue()
	c.Offset = Offset{Stretch: geom.Vec{0.01, 0, -0.02}, Turn: geom.Vec{0, 0.03, 0}, Shift: geom.Vec{0.001, 0, 0}, Spread: -0.001}
	c.Noise = Noise{Edge: 1.2, Across: 0.4, Along: 0.1, Tilt: 0.3, Roll: 0.5, Misfit: 0.5, Scale: 1.1, Unseen: 0.7, Shift: 1, Turn: 2, Rigid: true}
	truth := geom.Pose{R: posetest.Rotation(rng), T: geom.Vec{0.1, 0, 0.45}}
	start, prior := rough(rng, truth)
	found := measure(t, c, shotOf(rng, lensOf(t, 320), lump, truth), start, prior)
	rows := cues.Add(prior, c, found)
	got := []float64{found.seen, found.misfit, fitset.Cost(rows, truth), fitset.Cost(rows, start.Pose)}
	// Processors round the network's sums differently.
	for i, want := range []float64{0.9679, 0.1312, 35.23, 345.1} {
		if math.Abs(got[i]/want-1) > 0.01 {
			t.Fatalf("got %.4g", got)
		}
	}
}
