package calibration

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"slue/camera"
	"slue/internal/cues/keypoints/network"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/internal/object/symmetry"
	"slue/uncertainty/conformal"
)

// A walk is a made-up video. Its place is its first pose, and its light sets how large the detector's errors are, and
// what part of them lasts throughout.
type walk struct {
	object *object.Object
	frames int
	// turn is the angle between two frames, and spell the correlation of their errors.
	turn, spell float64
}

func (w walk) film(t *testing.T, rng *rand.Rand, name string) (frames []Labelled) {
	t.Helper()
	lens, _ := camera.New(camera.Info{K: scene.K}, false)
	truth, light := posetest.Table.Scene(rng).Truth, 0.4*math.Exp(0.5*rng.NormFloat64())
	var errors [][]float64
	for range 2 * len(w.object.Keypoints) {
		own, lasting := series(rng, w.frames, w.spell, 1), 0.5*rng.NormFloat64()
		for i := range own {
			own[i] = light * (own[i] + lasting)
		}
		errors = append(errors, own)
	}
	for i := range w.frames {
		truth.R = geom.Mul(geom.Exp(geom.Vec{0, w.turn, 0}), truth.R)
		d := network.Detection{Zoom: 1, Confidences: slices.Repeat([]float64{0.8}, len(w.object.Keypoints))}
		for k, point := range w.object.Keypoints {
			at := geom.Project(lens.K, geom.Transform(truth, point))
			d.Pixels = append(d.Pixels, [2]float64{at[0] + errors[2*k][i], at[1] + errors[2*k+1][i]})
		}
		id := fmt.Sprintf("%s/%d", name, i)
		frames = append(frames, Labelled{Observation: observe(t, w.object, lens, d), Truth: truth, ID: id, Image: id})
	}
	return frames
}

func (w walk) films(t *testing.T, count int) (frames []Labelled) {
	t.Helper()
	rng := posetest.Rand(1)
	for k := range count {
		frames = append(frames, w.film(t, rng, fmt.Sprint("walk-", k))...)
	}
	return frames
}

var short = walk{object: toy, frames: 4, turn: 0.02, spell: 0.9}

func requestOf(settings conformal.Settings, alpha float64) Request {
	return Request{Model: estimate.KeypointsModel(toy), Settings: settings, Alpha: alpha}
}

func thinned(t *testing.T, r Request, frames []Labelled, mayThin bool) *Calibration {
	t.Helper()
	c, _, err := r.CalibrateThinned(t.Context(), frames, mayThin)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// Each calibration draws its walks from a pool, whose frames then give its true coverage.
func TestTheShareOfCalibrationsThatReachTheirProbabilityIsTheConfidence(t *testing.T) {
	posetest.SkipIfShort(t)
	const calibrations = 200
	pool := samplesByRecording(walk{object: toy, frames: 20, turn: 0.06, spell: 0.5}.films(t, 200))
	rng := posetest.Rand(2)
	reach := func(walks int, calibrate func([][]conformal.Sample) *conformal.Scores) (share, mean float64) {
		for range calibrations {
			var drawn [][]conformal.Sample
			for range walks {
				drawn = append(drawn, pool[rng.IntN(len(pool))])
			}
			level, err := calibrate(drawn).At(0.1)
			if err != nil {
				t.Fatal(err)
			}
			covered := 0.0
			for _, own := range pool {
				for _, s := range own {
					if level.Covers(s) {
						covered += 1 / float64(len(own)*len(pool))
					}
				}
			}
			mean += covered / calibrations
			if covered >= 0.9 {
				share += 1.0 / calibrations
			}
		}
		t.Logf("%d walks: %.1f%% of calibrations reach 90%%, and they cover %.1f%% on average", walks, 100*share, 100*mean)
		return share, mean
	}
	eachAUnit := func(confidence float64) func([][]conformal.Sample) *conformal.Scores {
		return func(drawn [][]conformal.Sample) *conformal.Scores {
			return conformal.CalibrateByRecording(drawn, len(toy.Keypoints), conformal.Settings{Mode: conformal.Fit, Confidence: confidence})
		}
	}
	for _, walks := range []int{29, 80} {
		if share, _ := reach(walks, eachAUnit(0.95)); share < 0.95 {
			t.Errorf("%d walks fall short of the confidence", walks)
		}
	}
	if _, mean := reach(20, eachAUnit(0)); mean < 0.9 || mean > 0.96 {
		t.Error("with no confidence, the mean is not just over 90%")
	}
	byFrame := func(drawn [][]conformal.Sample) *conformal.Scores {
		return conformal.Calibrate(slices.Concat(drawn...), len(toy.Keypoints), conformal.Settings{Mode: conformal.Fit, Confidence: 0.95})
	}
	if share, _ := reach(3, byFrame); share > 0.9 {
		t.Error("counting frames would do, so these walks are too alike to test anything")
	}
}

func TestEnoughRecordingsAreTheUnitInEveryModeAndInTheFile(t *testing.T) {
	frames := short.films(t, 9)
	for _, settings := range []conformal.Settings{fit, joint, paper} {
		c := thinned(t, requestOf(settings, 0.1), frames, true)
		if len(c.Scores.Recordings) != 9 || len(c.Scores.Frames) != len(frames) || c.Scores.Worth != 0 {
			t.Fatalf("%s: %d recordings and %d scores", settings.Mode, len(c.Scores.Recordings), len(c.Scores.Frames))
		}
		c.withhold(3)
		text := saved(t, c)
		again, err := Parse([]byte(text), toy)
		if err != nil || !reflect.DeepEqual(again.Scores, c.Scores) || !strings.Contains(text, "a new recording like the calibration's 9") {
			t.Fatalf("%s: the file lost something: %v", settings.Mode, err)
		}
		if _, err := again.Promise(0.05); err == nil || !strings.Contains(err.Error(), "at least 19 separate calibration recordings, and there are 9") {
			t.Errorf("%s: %v", settings.Mode, err)
		}
	}
}

func TestUnsureLabelsCountAgainstTheirOwnRecording(t *testing.T) {
	frames := short.films(t, 4)
	for i := range short.frames {
		frames[i].Labelling = Labelling{Unsure: 4, Passed: 8}
	}
	c := thinned(t, requestOf(fit, 0.2), frames, true)
	if promise, _ := c.Promise(0.2); math.Abs(promise.Probability-(0.8-0.5/4)) > 1e-12 {
		t.Error(promise.Probability)
	}
}

func TestOwnersThatWereTamperedWithAreRefused(t *testing.T) {
	c := thinned(t, requestOf(fit, 0.2), short.films(t, 4), true)
	for want, spoil := range map[string]func(*file){
		"another model":  func(f *file) { f.ByRecording = nil },
		"by_recording m": func(f *file) { f.ByRecording.Poses[0] = 4 },
		"by_recording":   func(f *file) { f.ByRecording.Covariance = f.ByRecording.Covariance[1:] },
		"each recording": func(f *file) { clear(f.ByRecording.Frames) },
	} {
		f, _ := parseFile([]byte(saved(t, c)))
		spoil(f)
		if _, err := Parse(canonical(f), toy); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func TestTooFewRecordingsAreThinnedAndSaySo(t *testing.T) {
	frames := short.films(t, 8)
	c := thinned(t, requestOf(fit, 0.1), frames, true)
	if c.Scores.Recordings != nil || len(c.Scores.Frames) == len(frames) || !strings.Contains(saved(t, c), "very light and place") {
		t.Errorf("%d of %d frames, for an average over %s", len(c.Scores.Frames), len(frames), c.AverageOver())
	}
}

func TestAConfidenceCountsRecordingsOfVideoAndFramesOfStills(t *testing.T) {
	r := requestOf(conformal.Settings{Mode: conformal.Fit, Confidence: 0.95}, 0.1)
	for _, walks := range []int{1, 2, 3, 4, 28} {
		_, _, err := r.CalibrateThinned(t.Context(), walk{object: toy, frames: 120 / walks, turn: 0.09}.films(t, walks), true)
		if want := fmt.Sprintf("at least 29 separate calibration recordings, and there are %d;", walks); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%d walks: %v", walks, err)
		}
	}
	if c := thinned(t, r, short.films(t, 29), true); len(c.Scores.Recordings) != 29 {
		t.Error("29 walks are not the unit")
	}
	if c := thinned(t, r, walk{object: toy, frames: 3, turn: 0.5}.films(t, 10), true); len(c.Scores.Frames) != 30 || c.Scores.Recordings != nil {
		t.Error("30 stills are not the unit")
	}
}

func TestAnOlderConfidenceOnTrackedVideoIsWarnedOf(t *testing.T) {
	frames := short.films(t, 4)
	frames[1].Tracked = true
	r := requestOf(conformal.Settings{Mode: conformal.Fit, Confidence: 0.8}, 0.4)
	_, byFrame, _ := r.Calibrate(t.Context(), frames)
	_, now, err := r.CalibrateThinned(t.Context(), frames, true)
	warns := func(warnings []string) bool {
		return strings.Contains(strings.Join(warnings, ""), "which does not hold")
	}
	if err != nil || !warns(byFrame) || warns(now) {
		t.Errorf("%v; by frame %q; by recording %q", err, byFrame, now)
	}
}

func TestAVideoThatIsNotThinnedEarnsOnlyWhatItIsWorth(t *testing.T) {
	frames := walk{object: toy, frames: 40, turn: 0.002, spell: 0.98}.films(t, 1)
	c := thinned(t, requestOf(fit, 0.1), frames, false)
	if promise, _ := c.Promise(0.1); len(c.Scores.Frames) != 40 || promise.Probability > 0.65 {
		t.Errorf("%d scores state %g", len(c.Scores.Frames), promise.Probability)
	}
}

// These frames are too far apart for their poses to show that they are of a video.
func TestScoresThatComeInSpellsAreWorthFewer(t *testing.T) {
	frames := walk{object: toy, frames: 200, turn: 0.2, spell: 0.97}.films(t, 1)
	for i := range frames {
		frames[i].Video = true
	}
	if d := DependenceOf(frames); d.Span < 5 || d.Apart < d.Span {
		t.Errorf("%+v", d)
	}
}

func TestLabelsOfVaryingEquivalentsAreStillAVideo(t *testing.T) {
	for _, turns := range []*int{new(2), nil} {
		symmetric := *toy
		symmetric.Symmetries, _ = symmetry.New([]symmetry.Turn{{Axis: geom.Vec{0, 0, 1}, Turns: turns}}, 1)
		frames := walk{object: &symmetric, frames: 40, turn: 0.002}.films(t, 1)
		want := DependenceOf(frames)
		for i := 0; i < len(frames); i += 2 {
			frames[i].Truth.R = geom.Mul(frames[i].Truth.R, geom.Exp(geom.Vec{0, 0, math.Pi}))
		}
		if got := DependenceOf(frames); got != want || want.Span < 20 {
			t.Errorf("%+v, and with one equivalent %+v", got, want)
		}
	}
}

func TestACalibrationIsNotTestedOnWhatItScored(t *testing.T) {
	frames := short.films(t, 5)
	c := thinned(t, requestOf(fit, 0.2), ThinImages(frames[:16], 2), true)
	if kept, err := c.WithoutScored(frames); err != nil || len(kept) != 12 {
		t.Errorf("of stills, %d are kept: %v", len(kept), err)
	}
	for i := range frames {
		frames[i].Video = true
	}
	if kept, err := c.WithoutScored(frames); err != nil || len(kept) != 4 {
		t.Errorf("of video, %d are kept: %v", len(kept), err)
	}
	if _, err := c.WithoutScored(frames[:16]); err == nil {
		t.Error("its own video tests it")
	}
}

func TestWholeRecordingsAreSetAsideWhereTheyAreTheUnit(t *testing.T) {
	aside, rest := SetAside(short.films(t, 10), 0.3, 0.2)
	if len(byRecording(aside)) != 3 || len(byRecording(rest)) != 7 {
		t.Errorf("%d and %d recordings", len(byRecording(aside)), len(byRecording(rest)))
	}
}
