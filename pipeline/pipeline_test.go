package pipeline

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"slue/camera"
	"slue/detector"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

var (
	scene  = posetest.Table.Scene(posetest.Rand(0))
	object = &detector.Object{
		Name: "toy", Keypoints: scene.Points, Scales: slices.Repeat([]float64{1}, len(scene.Points)), Fingerprint: "toy",
		Offsets: make([][3]float64, len(scene.Points)), BoxSize: geom.Vec{0.2, 0.16, 0.12},
		Gate: detector.Gate{MeanConfidence: 0.45, Inliers: 6, InlierError: 8},
	}
)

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
		d := detector.Detection{Zoom: 1}
		for _, point := range object.Keypoints {
			confidence := quality * (0.7 + 0.3*rng.Float64())
			sigma := 0.5 * math.Exp(0.4*rng.NormFloat64()) / confidence
			if rng.Float64() < 0.1 {
				sigma = 40
			}
			at, _ := lens.Distort(geom.Project(lens.K, geom.Transform(seen, point)))
			d.Pixels = append(d.Pixels, [2]float64{at[0] + sigma*rng.NormFloat64(), at[1] + sigma*rng.NormFloat64()})
			d.Confidences = append(d.Confidences, confidence)
		}
		frames = append(frames, Labelled{Observation: gate(object, lens, d), Truth: truth})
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
	const trials, calibrating, tested = 120, 39, 25
	all := simulate(t, posetest.Rand(1), 10500, 0.58)
	frames := passing(all)
	dropped := slices.ContainsFunc(frames, func(f Labelled) bool { return slices.Contains(f.Weights, 0) })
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
			level, err := conformal.Calibrate(Samples(batch[:calibrating]), len(object.Keypoints), c.settings).At(c.alpha)
			if err != nil {
				t.Fatal(err)
			}
			for i, f := range batch[calibrating:] {
				p, spread, scale := f.Problem(level), f.Covariance, level.CovarianceScale
				if p.Rows != nil {
					spread, scale = f.Fit.Covariance(), level.FitCovarianceScale
				}
				if inSet(p, f.Truth) {
					set[k] += 1.0 / tested
				}
				if e := geom.Offset(*p.Centre, f.Truth); geom.Level(spread[:], e[:]) <= scale*chiSquared {
					covariance[k] += 1.0 / tested
				}
				if i > 0 {
					continue
				}
				r := f.Bound(t.Context(), level, uncertainty.Options{})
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
	frames := passing(simulate(t, posetest.Rand(4), 800, 1))
	calibrating, tested := frames[:400], frames[400:]
	for _, settings := range []conformal.Settings{joint, fit} {
		c, warnings, err := Calibrate(t.Context(), calibrating, settings, 0.17)
		if err != nil {
			t.Fatal(err)
		}
		level, _ := c.Scores.At(0.17)
		var bounded, held float64
		for _, f := range tested {
			r := f.Bound(t.Context(), level, uncertainty.Options{})
			if r.Status == uncertainty.OK {
				bounded++
			}
			if r.Contains(f.Truth) {
				held++
			}
		}
		n, said := float64(len(tested)), strings.Join(warnings, "\n")
		t.Logf("%s: stated %.3f; of %g frames %g are bounded and %g held", settings.Mode, level.Probability, n, bounded, held)
		if held/n < level.Probability-0.07 {
			t.Errorf("%s: %g of %g frames hold the truth, at a stated %g", settings.Mode, held, n, level.Probability)
		}
		if settings.Mode == conformal.Fit && (bounded != n || level.Probability != 0.83 || !strings.Contains(said, "of no use")) {
			t.Errorf("the fit set bounds %g of %g at %g, and warns: %s", bounded, n, level.Probability, said)
		}
		if settings.Mode == conformal.Joint && (bounded > 0.8*n || !strings.Contains(said, "get no bound")) {
			t.Errorf("boxes bound %g of %g, and warn: %s", bounded, n, said)
		}
	}
}

func TestATrackedFrameGetsNoBoundFromACalibrationOnStills(t *testing.T) {
	frames := passing(simulate(t, posetest.Rand(6), 30, 0.3))
	stills, _ := conformal.Calibrate(Samples(frames), len(object.Keypoints), fit).At(0.4)
	frames[0].Tracked = true
	video, _ := conformal.Calibrate(Samples(frames), len(object.Keypoints), fit).At(0.4)
	for level, want := range map[*conformal.Level]uncertainty.Status{stills: uncertainty.Invalid, video: uncertainty.OK} {
		if r := frames[0].Bound(t.Context(), level, uncertainty.Options{}); r.Status != want {
			t.Errorf("%s, want %s", r.Status, want)
		}
	}
}

func TestTheLabelsOwnErrorWidensTheSet(t *testing.T) {
	frames := simulate(t, posetest.Rand(6), 30, 0.3)
	margin := func() float64 {
		c, _, err := Calibrate(t.Context(), frames, fit, 0.2)
		if err != nil {
			t.Fatal(err)
		}
		level, _ := c.Scores.At(0.2)
		return level.Margin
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
	level, _ := conformal.Calibrate(Samples(frames[15:]), len(object.Keypoints), fit).At(0.4)
	for _, f := range frames[:15] {
		want, lens := level.Covers(f.Sample(f.Truth)), *f.Camera
		lens.Origin = geom.Vec{0.12, 0, 0}
		f.Camera, f.Truth.T = &lens, geom.Add(f.Truth.T, lens.Origin)
		r := f.Bound(t.Context(), level, uncertainty.Options{})
		if level.Covers(f.Sample(f.Truth)) != want || inSet(uncertainty.Problem{Points: f.Points, Rows: r.Rows, Level: r.Level}, f.Truth) != want || want && !r.Contains(f.Truth) {
			t.Errorf("the origin changes whether the truth is inside, from %v", want)
		}
	}
}

func TestANetworksOwnDeviationsReplaceItsConfidences(t *testing.T) {
	lens, _ := camera.New(camera.Info{K: scene.K}, false)
	d := detector.Detection{Zoom: 3, Pixels: scene.Pixels, Confidences: slices.Repeat([]float64{0.8}, 10), Deviations: slices.Clone(scene.Radii)}
	d.Deviations[0] = math.NaN()
	if o := gate(object, lens, d); o.Status != uncertainty.OK || o.Weights[0] != 0 || math.Abs(o.Weights[1]*scene.Radii[1]-1) > 1e-9 {
		t.Errorf("%s, with weights %v", o.Status, o.Weights)
	}
}

func TestWarningsSayWhatToDo(t *testing.T) {
	warnings := func(frames []Labelled) string {
		_, warnings, err := Calibrate(t.Context(), frames, joint, 0.1)
		if err != nil {
			t.Fatal(err)
		}
		return strings.Join(warnings, "\n")
	}
	clean := simulate(t, posetest.Rand(2), 100, 0.3)
	for want, frames := range map[string][]Labelled{
		"Raise gate.mean_confidence": simulate(t, posetest.Rand(2), 100, 0.72),
		"check the labels":           simulate(t, posetest.Rand(2), 100, 1),
		"--every":                    slices.Repeat([]Labelled{clean[slices.IndexFunc(clean, func(f Labelled) bool { return f.Weights != nil })]}, 30),
	} {
		if got := warnings(frames); !strings.Contains(got, want) {
			t.Errorf("%q, want %q", got, want)
		}
	}
	if got := warnings(clean); got != "" {
		t.Errorf("clean data: %s", got)
	}
}

func TestTuningFindsAPlantedOffsetAndANoisyKeypoint(t *testing.T) {
	rng := posetest.Rand(5)
	lens, err := camera.New(camera.Info{K: scene.K}, false)
	if err != nil {
		t.Fatal(err)
	}
	planted := geom.Vec{0.003, 0, -0.004}
	observe := func(o *detector.Object) (frames []Labelled) {
		for range 300 {
			truth, d := posetest.Table.Scene(rng).Truth, detector.Detection{Zoom: 1, Confidences: slices.Repeat([]float64{0.8}, 10)}
			for i, point := range o.Keypoints {
				sigma := 0.5
				switch i {
				case 2:
					point = geom.Add(point, planted)
				case 7:
					sigma = 1.5
				}
				at := geom.Project(lens.K, geom.Transform(truth, point))
				d.Pixels = append(d.Pixels, [2]float64{at[0] + sigma*rng.NormFloat64(), at[1] + sigma*rng.NormFloat64()})
			}
			frames = append(frames, Labelled{Observation: gate(o, lens, d), Truth: truth})
		}
		return frames
	}
	tuned := *object
	// Tuning an object that is already tuned must leave it about as it is.
	for range 2 {
		if tuned.Scales, tuned.Offsets, err = Tune(&tuned, observe(&tuned)); err != nil {
			t.Fatal(err)
		}
		if ratio := tuned.Scales[7] / tuned.Scales[2]; geom.Norm(geom.Sub(tuned.Offsets[2], planted)) > 5e-4 || geom.Norm(tuned.Offsets[0]) > 5e-4 || math.Abs(ratio-3) > 0.5 {
			t.Errorf("scales %.2f, offsets %.4f", tuned.Scales, tuned.Offsets)
		}
	}
}

func saved(t testing.TB, c *Calibration) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), CalibrationFile)
	if err := c.Save(path, object); err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(path)
	return text
}

func TestACalibrationSurvivesItsFileAndNoTampering(t *testing.T) {
	settings := conformal.Settings{Mode: conformal.PerKeypoint, Discs: true, Scales: slices.Repeat([]float64{1.0 / 3}, 10)}
	c, _, err := Calibrate(t.Context(), simulate(t, posetest.Rand(3), 40, 0.3), settings, 0.2)
	if err != nil {
		t.Fatal(err)
	}
	text := string(saved(t, c))
	if again, err := parseCalibration([]byte(text), object); err != nil || !reflect.DeepEqual(again, c) {
		t.Fatalf("%+v, %v", again, err)
	}
	for want, edit := range map[string][2]string{
		"another model":        {`"norm": "2"`, `"norm": "inf"`},
		"reads up to format 2": {`"format": 2`, `"format": 3`},
		"do not fit":           {`"scores": [`, `"scores": [0,`},
		"too few frames":       {`"alpha": 0.2`, `"alpha": 0.001`},
	} {
		if _, err := parseCalibration([]byte(strings.Replace(text, edit[0], edit[1], 1)), object); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func TestOnlyAFitCalibrationDependsOnTheNoiseModel(t *testing.T) {
	frames, retuned := simulate(t, posetest.Rand(3), 60, 0.3), *object
	retuned.Noise = &detector.Noise{Keypoint: 1}
	for _, settings := range []conformal.Settings{joint, {Mode: conformal.Fit, Confidence: 0.9}} {
		c, _, err := Calibrate(t.Context(), frames, settings, 0.2)
		if err != nil {
			t.Fatal(err)
		}
		if again, err := parseCalibration(saved(t, c), object); err != nil || !reflect.DeepEqual(again, c) {
			t.Errorf("%s: %+v, %v", settings.Mode, again, err)
		}
		if _, err := parseCalibration(saved(t, c), &retuned); (err != nil) != (settings.Mode == conformal.Fit) {
			t.Errorf("%s, with another noise model: %v", settings.Mode, err)
		}
	}
}

// If these numbers move, every stored fit calibration is silently wrong.
func TestTheDefaultNoiseModelScoresAsItDidWhenCalibrationsWereStored(t *testing.T) {
	f := passing(simulate(t, posetest.Rand(9), 5, 0.3))[0]
	if s := f.Sample(f.Truth); math.Abs(s.Pose/2.854187-1) > 1e-5 || math.Abs(f.Misfit/1.146123-1) > 1e-5 {
		t.Errorf("score %.7g, misfit %.7g", s.Pose, f.Misfit)
	}
}

func TestTheShippedFoldersOpenAndRefuseEachOthersCalibration(t *testing.T) {
	for _, name := range []string{"racecar", "lmo-can"} {
		if o, c, err := Load("../models/"+name, ""); err != nil || o.Name != name || c.Alpha != 0.1 {
			t.Errorf("%s: %v", name, err)
		}
	}
	const other = "../models/lmo-can/calibration.json"
	if _, _, err := Load("../models/racecar", other); err == nil || !strings.Contains(err.Error(), other+": this calibration was made for another model") {
		t.Error(err)
	}
}

func TestAPanicSpoilsOnlyItsFrame(t *testing.T) {
	o, _ := new(Pipeline).Observe(Frame{Decode: func() (detector.Image, error) { panic("oops") }})
	if o.Status != uncertainty.Failed || !strings.Contains(o.Reason, "oops") {
		t.Errorf("%+v", o)
	}
}

func FuzzCalibration(f *testing.F) {
	scores := []float64{1, 2, 3}
	f.Add(saved(f, &Calibration{Scores: &conformal.Scores{Settings: joint, Frames: scores, Covariance: scores}, Alpha: 0.5, Seen: 4}))
	f.Fuzz(func(t *testing.T, text []byte) {
		c, err := parseCalibration(text, object)
		if err != nil {
			return
		}
		level, err := c.Scores.At(c.Alpha)
		if err != nil || !(slices.Min(level.Radii(object.Scales)) > 0) {
			t.Errorf("accepted a calibration that gives no radii (%v)", err)
		}
	})
}
