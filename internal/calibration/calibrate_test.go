package calibration

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"slue/camera"
	"slue/internal/cues/keypoints/network"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

var (
	scene = posetest.Table.Scene(posetest.Rand(0))
	toy   = estimatetest.Toy()
)

func observe(t *testing.T, o *object.Object, lens *camera.Camera, d network.Detection) estimate.Observation {
	t.Helper()
	return estimatetest.Observe(t, estimate.KeypointsModel(o), lens, d)
}

func calibrateToy(t *testing.T, frames []Labelled, settings conformal.Settings, alpha float64) (*Calibration, []string, error) {
	return Request{Model: estimate.KeypointsModel(toy), Settings: settings, Alpha: alpha}.Calibrate(t.Context(), frames)
}

func promiseOf(t *testing.T, frames []Labelled, settings conformal.Settings, alpha float64) estimate.Promise {
	t.Helper()
	promise, err := estimate.NewPromise(conformal.Calibrate(Samples(frames), len(toy.Keypoints), settings), alpha)
	if err != nil {
		t.Fatal(err)
	}
	return promise
}

// simulate plays a detector with heavy-tailed noise that grows as confidence falls, stray keypoints, and a share of
// frames in which it sees a coherent but wrong pose, with confidence up to wrongConfidence.
func simulate(t *testing.T, rng *rand.Rand, count int, wrongConfidence float64) (frames []Labelled) {
	t.Helper()
	lens, err := camera.New(camera.Info{K: scene.K, Model: "plumb_bob", D: []float64{-0.2, 0.05, 0, 0}}, false)
	if err != nil {
		t.Fatal(err)
	}
	for range count {
		truth := posetest.Table.Scene(rng).Truth
		seen, quality := truth, 0.7+0.3*rng.Float64()
		if rng.Float64() < 0.2 {
			seen.R, quality = posetest.Rotation(rng), wrongConfidence*(0.7+0.3*rng.Float64())
		}
		d := network.Detection{Zoom: 1}
		for _, point := range toy.Keypoints {
			confidence := quality * (0.7 + 0.3*rng.Float64())
			sigma := 0.5 * math.Exp(0.4*rng.NormFloat64()) / confidence
			if rng.Float64() < 0.1 {
				sigma = 40
			}
			at, _ := lens.Distort(geom.Project(lens.K, geom.Transform(seen, point)))
			d.Pixels = append(d.Pixels, [2]float64{at[0] + sigma*rng.NormFloat64(), at[1] + sigma*rng.NormFloat64()})
			d.Confidences = append(d.Confidences, confidence)
		}
		frames = append(frames, Labelled{Observation: observe(t, toy, lens, d), Truth: truth})
	}
	return frames
}

var joint, fit = conformal.Settings{Mode: conformal.Joint}, conformal.Settings{Mode: conformal.Fit}

// inSet goes by the plain definition of a result's set.
func inSet(p uncertainty.Problem, pose uncertainty.Pose) bool {
	if p.Rows != nil {
		return posetest.FitRegion(p.Points, p.Rows, p.Level, pose).Holds(pose)
	}
	return posetest.Scene{K: p.K, Points: p.Points, Pixels: p.Pixels, Radii: p.Radii}.Fits(pose, false)
}

// Each trial calibrates on 39 fresh frames and tests on 25 more, so the mean coverage should be exactly 1 - α.
func TestCoverageIsAsStatedWithOutliersAndGating(t *testing.T) {
	posetest.SkipIfShort(t)
	const trials, calibrating, tested = 120, 39, 25
	all := simulate(t, posetest.Rand(1), 10500, 0.58)
	frames := passing(all)
	dropped := slices.ContainsFunc(frames, func(f Labelled) bool { return slices.Contains(f.Keypoints.Weights, 0) })
	if gated := len(all) - len(frames); gated < len(all)/10 || !dropped {
		t.Fatalf("the simulation gates %d frames, and drops keypoints: %v", gated, dropped)
	}
	for _, c := range []struct {
		settings conformal.Settings
		alpha    float64
	}{{joint, 0.1}, {joint, 0.4}, {fit, 0.1}, {fit, 0.4}} {
		set, covariance := make([]float64, trials), make([]float64, trials)
		chiSquared := distuv.ChiSquared{K: 6}.Quantile(1 - c.alpha)
		for k := range trials {
			batch := frames[k*(calibrating+tested):][:calibrating+tested]
			promise := promiseOf(t, batch[:calibrating], c.settings, c.alpha)
			for i, f := range batch[calibrating:] {
				p, spread, scale := promise.Set.Problem(&f.Observation, promise.Level), f.Keypoints.Covariance, promise.CovarianceScale
				if p.Rows != nil {
					spread, scale = f.Fit.Covariance(), promise.FitCovarianceScale
				}
				if inSet(p, f.Truth) {
					set[k] += 1.0 / tested
				}
				if e := geom.Offset(*p.Centre, f.Truth); geom.SquaredDistance(spread[:], e[:]) <= scale*chiSquared {
					covariance[k] += 1.0 / tested
				}
				if i > 0 {
					continue
				}
				r := f.Bound(t.Context(), promise, uncertainty.Options{})
				if excused := r.Rows == nil && r.Status == uncertainty.Unbounded; inSet(p, f.Truth) && !r.Contains(f.Truth) && !excused {
					t.Errorf("%+v: the true pose is in the set, but the bound is %s and lacks it", c, r.Status)
				}
				if r.Covariance[0] != scale*spread[0] {
					t.Errorf("%+v: the result has another covariance", c)
				}
			}
		}
		for name, coverage := range map[string][]float64{"set": set, "covariance": covariance} {
			mean, deviation := stat.MeanStdDev(coverage, nil)
			t.Logf("%s, α = %g, %s: %.3f ± %.3f", c.settings.Mode, c.alpha, name, mean, stat.StdErr(deviation, trials))
			if math.Abs(mean-(1-c.alpha)) > 3*stat.StdErr(deviation, trials) {
				t.Errorf("%+v: the %s covers %.3f", c, name, mean)
			}
		}
	}
}

// A fifth of these frames are grossly wrong, so the boxes often share a pixel.
func TestTheProbabilityIsTrueOfWhatIsPublishedWhenErrorsAreGross(t *testing.T) {
	posetest.SkipIfShort(t)
	frames := passing(simulate(t, posetest.Rand(4), 800, 1))
	calibrating, tested := frames[:400], frames[400:]
	for _, settings := range []conformal.Settings{joint, fit} {
		c, warnings, err := calibrateToy(t, calibrating, settings, 0.17)
		if err != nil {
			t.Fatal(err)
		}
		promise, _ := c.Promise(0.17)
		var bounded, held float64
		for _, f := range tested {
			r := f.Bound(t.Context(), promise, uncertainty.Options{})
			if r.Status == uncertainty.OK {
				bounded++
			}
			if r.Contains(f.Truth) {
				held++
			}
		}
		n, said := float64(len(tested)), strings.Join(warnings, "\n")
		t.Logf("%s: stated %.3f; of %g frames %g are bounded and %g held", settings.Mode, promise.Probability, n, bounded, held)
		if held/n < promise.Probability-0.07 {
			t.Errorf("%s: %g of %g frames hold the truth, at a stated %g", settings.Mode, held, n, promise.Probability)
		}
		if settings.Mode == conformal.Fit && (bounded != n || promise.Probability != 0.83 || !strings.Contains(said, "of no use")) {
			t.Errorf("the fit set bounds %g of %g at %g, and warns: %s", bounded, n, promise.Probability, said)
		}
		if settings.Mode == conformal.Joint && (bounded > 0.8*n || !strings.Contains(said, "get no bound")) {
			t.Errorf("boxes bound %g of %g, and warn: %s", bounded, n, said)
		}
	}
}

func TestATrackedFrameGetsNoBoundFromACalibrationOnStills(t *testing.T) {
	frames := passing(simulate(t, posetest.Rand(6), 30, 0.3))
	stills := promiseOf(t, frames, fit, 0.4)
	frames[0].Tracked = true
	video := promiseOf(t, frames, fit, 0.4)
	for want, promise := range map[uncertainty.Status]estimate.Promise{uncertainty.Invalid: stills, uncertainty.OK: video} {
		if r := frames[0].Bound(t.Context(), promise, uncertainty.Options{}); r.Status != want {
			t.Errorf("%s, want %s", r.Status, want)
		}
	}
}

func TestTheLabelsOwnErrorWidensTheSet(t *testing.T) {
	frames := simulate(t, posetest.Rand(6), 30, 0.3)
	margin := func() float64 {
		c, _, err := calibrateToy(t, frames, fit, 0.2)
		if err != nil {
			t.Fatal(err)
		}
		promise, _ := c.Promise(0.2)
		return promise.Margin
	}
	exact := margin()
	for i := range frames {
		frames[i].Labelling.Error = 0.5
	}
	if ratio := margin() / exact; math.Abs(ratio-1.5*1.5) > 1e-9 {
		t.Error(ratio)
	}
}

func TestAStereoCamerasSetIsInTheImagesFrame(t *testing.T) {
	frames := passing(simulate(t, posetest.Rand(6), 60, 0.3))
	promise := promiseOf(t, frames[15:], fit, 0.4)
	for _, f := range frames[:15] {
		want, lens := promise.Covers(f.Sample(f.Truth)), *f.Camera
		lens.Origin = geom.Vec{0.12, 0, 0}
		f.Camera, f.Truth.T = &lens, geom.Add(f.Truth.T, lens.Origin)
		r := f.Bound(t.Context(), promise, uncertainty.Options{})
		if promise.Covers(f.Sample(f.Truth)) != want || inSet(uncertainty.Problem{Points: f.Points, Rows: r.Rows, Level: r.Level}, f.Truth) != want || want && !r.Contains(f.Truth) {
			t.Errorf("the origin changes whether the truth is inside, from %v", want)
		}
	}
}

func TestANetworksOwnDeviationsReplaceItsConfidences(t *testing.T) {
	lens, _ := camera.New(camera.Info{K: scene.K}, false)
	d := network.Detection{Zoom: 3, Pixels: scene.Pixels, Confidences: slices.Repeat([]float64{0.8}, 10), Deviations: slices.Clone(scene.Radii)}
	d.Deviations[0] = math.NaN()
	if o := observe(t, toy, lens, d); o.Status != uncertainty.OK || o.Keypoints.Weights[0] != 0 || math.Abs(o.Keypoints.Weights[1]*scene.Radii[1]-1) > 1e-9 {
		t.Errorf("%s, with weights %v", o.Status, o.Keypoints.Weights)
	}
}

func TestWarningsSayWhatToDo(t *testing.T) {
	warnings := func(frames []Labelled) string {
		_, warnings, err := calibrateToy(t, frames, joint, 0.1)
		if err != nil {
			t.Fatal(err)
		}
		return strings.Join(warnings, "\n")
	}
	clean := simulate(t, posetest.Rand(2), 100, 0.3)
	for want, frames := range map[string][]Labelled{
		"Raise gate.mean_confidence": simulate(t, posetest.Rand(2), 100, 0.72),
		"check the labels":           simulate(t, posetest.Rand(2), 100, 1),
		"--every":                    slices.Repeat([]Labelled{clean[slices.IndexFunc(clean, func(f Labelled) bool { return f.Keypoints.Weights != nil })]}, 30),
	} {
		if got := warnings(frames); !strings.Contains(got, want) {
			t.Errorf("%q, want %q", got, want)
		}
	}
	if got := warnings(clean); got != "" {
		t.Errorf("clean data: %s", got)
	}
}

// If these numbers move, every stored fit calibration is silently wrong.
func TestTheDefaultNoiseModelScoresAsItDidWhenCalibrationsWereStored(t *testing.T) {
	f := passing(simulate(t, posetest.Rand(9), 5, 0.3))[0]
	if s := f.Sample(f.Truth); math.Abs(s.Pose/2.854187-1) > 1e-5 || math.Abs(f.Keypoints.Misfit/1.146123-1) > 1e-5 {
		t.Errorf("score %.7g, misfit %.7g", s.Pose, f.Keypoints.Misfit)
	}
}
