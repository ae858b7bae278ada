package calibration_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"slue/internal/calibration"
	"slue/internal/calibration/calibrationtest"
	"slue/internal/cues"
	"slue/internal/estimate"
	"slue/internal/ground/posetest"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

var ranged, unranged = calibrationtest.Ranged, calibrationtest.Unranged

func oneIn(n int) func(int) bool { return func(frame int) bool { return frame%n == n-1 } }
func never(int) bool             { return false }
func always(int) bool            { return true }

func promiseAt(t *testing.T, c *calibration.Calibration, alpha float64) estimate.Promise {
	t.Helper()
	promise, err := c.Promise(alpha)
	if err != nil {
		t.Fatal(err)
	}
	return promise
}

func textOf(t *testing.T, c *calibration.Calibration) string {
	t.Helper()
	text, err := c.Text()
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func fitRequest(model estimate.Model, alpha float64) calibration.Request {
	return calibration.Request{Model: model, Settings: conformal.Settings{Mode: conformal.Fit}, Alpha: alpha}
}

func TestARareHardCombinationIsCoveredWherePoolingFails(t *testing.T) {
	posetest.SkipIfShort(t)
	const alpha = 0.2
	s := calibrationtest.NewRangedStudio(t, oneIn(8))
	c := s.Calibrate(s.Record(1, 200), alpha)
	promise := promiseAt(t, c, alpha)
	pooled, _ := c.Scores.At(alpha)
	for _, blind := range []func(int) bool{never, always} {
		s.Blind = blind
		var apart, together float64
		frames := s.Record(1, 100)
		a := frames[0].Bound(t.Context(), promise, uncertainty.Options{})
		margin := a.Level - frames[0].Fit.Least
		for _, f := range frames {
			score := f.Scored().Pose
			if score <= margin {
				apart++
			}
			if score <= pooled.Margin {
				together++
			}
		}
		if a.Probability != 1-alpha || apart < 68 || apart > 92 || blind(0) && together > 50 {
			t.Errorf("of 100 frames with %s, %g are covered, and pooling covers %g", frames[0].Combination(), apart, together)
		}
	}
}

func TestACombinationWithTooFewScoresKeepsItsBoundAndLosesItsPromise(t *testing.T) {
	for want, blind := range map[string]func(int) bool{`"keypoints" occurred in only 3 of`: oneIn(10), `"keypoints" has no score`: never} {
		s := calibrationtest.NewRangedStudio(t, blind)
		c := s.Calibrate(s.Record(1, 30), 0.2)
		promise := promiseAt(t, c, 0.2)
		promise.Conditions = nil
		s.Blind = oneIn(2)
		frames := s.Record(1, 2)
		// Many that get no bound at all must cost the others nothing.
		frames[1].Tracked = true
		promises := estimate.Promises{s.Model.Object: promise}
		promises.Bound(t.Context(), slices.Repeat([]estimate.Observation{frames[1].Observation}, 50), uncertainty.Options{})
		frames[1].Tracked = false
		answers := promises.Bound(t.Context(), []estimate.Observation{frames[1].Observation, frames[0].Observation}, uncertainty.Options{})
		if a := answers[0]; a.Status != uncertainty.OK || a.Vague() || a.Probability != 0 || len(a.Doubts) != 1 || !strings.Contains(a.Doubts.String(), want) {
			t.Errorf("%s with %g, and %q; want %q", a.Status, a.Probability, a.Doubts, want)
		}
		if a := answers[1]; a.Probability != 0.8 {
			t.Errorf("the other has %g: %s", a.Probability, a.Doubts)
		}
		if earns := promiseAt(t, c, 0.3).For(unranged).Probability > 0; earns != blind(9) {
			t.Errorf("where %s, a larger alpha earns: %v", want, earns)
		}
	}
}

func TestACalibrationIsRefusedOnlyIfNoCombinationHasEnough(t *testing.T) {
	s := calibrationtest.NewRangedStudio(t, oneIn(3))
	frames := s.Record(1, 30)
	if _, _, err := fitRequest(s.Model, 0.1).Calibrate(t.Context(), frames[:12]); err == nil || !strings.Contains(err.Error(), `"keypoints,ranger", too few frames`) {
		t.Errorf("8 and 4 frames gave %v", err)
	}
	for i := range frames {
		frames[i].Unmatched = frames[i].Combination().Is(unranged)
	}
	c, warnings, err := fitRequest(s.Model, 0.1).Calibrate(t.Context(), frames)
	if err != nil || promiseAt(t, c, 0.1).For(ranged).Probability != 0.9 || !strings.Contains(fmt.Sprint(warnings), `33% of bounds will have probability 0, since the combination "keypoints" had too many gross`) {
		t.Fatalf("with gross errors in the other: %v, %q", err, warnings)
	}
	if _, err := calibration.Parse([]byte(textOf(t, c)), s.Model.Object); err != nil {
		t.Error(err)
	}
	if _, err := c.KeypointsAlone(); err == nil {
		t.Error("keypoints alone have a calibration, with a third of their frames grossly wrong")
	}
}

func TestACombinationCountsOnlyTheRecordingsThatHaveIt(t *testing.T) {
	s := calibrationtest.NewRangedStudio(t, oneIn(2))
	frames := s.Record(3, 10)
	s.Blind = never
	c := s.Calibrate(append(frames, s.Record(3, 4)...), 0.2)
	promise := promiseAt(t, c, 0.2)
	if d := promise.For(unranged).Doubt; d == nil || !strings.Contains(d.Text, "3 of the calibration's recordings") || len(c.Of(ranged).Scores.Recordings) != 6 {
		t.Errorf("15 frames of 3 recordings have the doubt %v", d)
	}
}

func TestEachCombinationIsThinnedAndPaysForItsConfidence(t *testing.T) {
	posetest.SkipIfShort(t)
	s := calibrationtest.NewRangedStudio(t, func(frame int) bool { return frame >= 60 && frame < 68 })
	s.Memory = 0.9
	video := s.Record(1, 90)
	for _, mayThin := range []bool{true, false} {
		c, _, err := fitRequest(s.Model, 0.2).CalibrateThinned(t.Context(), video, mayThin)
		if err != nil {
			t.Fatal(err)
		}
		burst := promiseAt(t, c, 0.2).For(unranged)
		if own := c.Of(ranged).Scores; burst.Probability != 0 || (own.Worth > 0) == mayThin || (len(own.Frames) == 82) == mayThin {
			t.Errorf("thinning is %v: a burst of 8 earns %g, and %d others are worth %d", mayThin, burst.Probability, len(own.Frames), own.Worth)
		}
	}

	s = calibrationtest.NewRangedStudio(t, oneIn(6))
	request := fitRequest(s.Model, 0.2)
	request.Settings.Confidence = 0.9
	c, _, err := request.CalibrateThinned(t.Context(), s.Record(1, 48), true)
	if err != nil || promiseAt(t, c, 0.2).For(unranged).Probability != 0 {
		t.Errorf("8 stills are enough on average, and not with a confidence: %v", err)
	}
}

func TestUnsureFramesMayAllHaveHadTheRareCombination(t *testing.T) {
	s := calibrationtest.NewRangedStudio(t, oneIn(4))
	frames := s.Record(1, 36)
	for i := range frames {
		frames[i].Labelling = calibration.Labelling{Passed: 40, Unsure: 4}
	}
	promise := promiseAt(t, s.Calibrate(frames, 0.2), 0.2)
	if common, rare := promise.For(ranged).Probability, promise.For(unranged).Probability; common > 0.8-4.0/31 || rare > 0.8-4.0/13 || promise.Probability != rare {
		t.Errorf("%g and %g, and %g for both", common, rare, promise.Probability)
	}
}

func TestCombinationsSurviveTheirFileAndOneCueAddsNoKey(t *testing.T) {
	s := calibrationtest.NewRangedStudio(t, oneIn(3))
	c := s.Calibrate(s.Record(5, 6), 0.2)
	text := textOf(t, c)
	again, err := calibration.Parse([]byte(text), s.Model.Object)
	if err != nil || !reflect.DeepEqual(again.Portions, c.Portions) || !reflect.DeepEqual(again.Alone, c.Alone) {
		t.Fatalf("%+v, %v", again, err)
	}
	head, tail, _ := strings.Cut(text, `"combinations"`)
	for want, spoilt := range map[string]string{
		"another model":                          head + `"combinations"` + strings.Replace(tail, `"ranger"`, `"sonar"`, 1),
		"combinations[0]: the scores do not fit": head + `"combinations"` + strings.Replace(tail, `"fit_scores": [`, `"fit_scores": [0,`, 1),
		"the scores of their combinations":       textOf(t, &calibration.Calibration{Model: c.Model, Scores: c.Scores, Alpha: c.Alpha, Seen: c.Seen}),
	} {
		if _, err := calibration.Parse([]byte(spoilt), s.Model.Object); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}

	plain := calibrationtest.NewStudio(t)
	if text := textOf(t, plain.Calibrate(plain.Fly(plain.Wander(4, 12, 1), 3), 0.2)); strings.Contains(text, "combination") || strings.Contains(text, "alone") {
		t.Error("a calibration of one cue has keys for several")
	}
}

func TestKeypointsAloneGetTheScoresOfTheirOwnCalibration(t *testing.T) {
	with, without := calibrationtest.NewRangedStudio(t, oneIn(3)), calibrationtest.NewRangedStudio(t, oneIn(3))
	without.Model = without.Model.KeypointsAlone()
	frames, framesAlone := with.Record(4, 6), without.Record(4, 6)
	want := without.Calibrate(framesAlone, 0.2).Scores

	for name, c := range map[string]struct {
		change func(*calibration.Labelled)
		again  bool
	}{
		"stills":                     {func(*calibration.Labelled) {}, false},
		"a still that a cue refused": {func(f *calibration.Labelled) { f.Status, f.Overruled = uncertainty.TooFewKeypoints, true }, false},
		"a track that a cue ended":   {func(f *calibration.Labelled) { f.Overruled, f.Tracked = true, true }, true},
		"a frame without keypoints":  {func(f *calibration.Labelled) { f.Terms = f.Terms[1:] }, true},
	} {
		request, again := fitRequest(with.Model, 0.2), false
		request.Observe = func(m estimate.Model) ([]calibration.Labelled, error) {
			again = len(m.Cues) == 1
			return append(slices.Clone(framesAlone), without.Record(1, 1)...), nil
		}
		changed := slices.Clone(frames)
		c.change(&changed[0])
		made, _, err := request.CalibrateThinned(t.Context(), changed, true)
		if err != nil {
			t.Fatal(err)
		}
		alone, err := made.KeypointsAlone()
		if err != nil || again != c.again || len(alone.Model.Cues) != 1 || !reflect.DeepEqual(alone.Scores, want) {
			t.Errorf("%s: %v, and it looked again: %v", name, err, again)
		}
	}

	boxes := calibration.Request{Model: with.Model, Settings: conformal.Settings{Mode: conformal.Joint}, Alpha: 0.2}
	if _, _, err := boxes.Calibrate(t.Context(), frames); err == nil {
		t.Error("boxes took another cue")
	}
}

func TestOtherCuesThanTheCalibrationsGiveAFirstLook(t *testing.T) {
	s := calibrationtest.NewRangedStudio(t, oneIn(2))
	frames := s.Record(1, 20)
	for cues, want := range map[string]float64{"ranger,keypoints": 0.8, "keypoints": 0} {
		c := s.Calibrate(frames, 0.2)
		model, err := c.Model.WithCues(strings.Split(cues, ","))
		if err != nil {
			t.Fatal(err)
		}
		if err := c.RunWith(model); err != nil {
			t.Fatal(err)
		}
		a := frames[1].Bound(t.Context(), promiseAt(t, c, 0.2), uncertainty.Options{})
		if a.Status != uncertainty.OK || math.Abs(a.Probability-want) > 1e-9 || strings.Contains(a.Doubts.String(), "first look") != (want == 0) ||
			!c.Model.Fullest().Is(model.Fullest()) {
			t.Errorf("with %s: %s, %g, %q", cues, a.Status, a.Probability, a.Doubts)
		}
	}
	boxes := calibration.Calibration{Model: s.Model.KeypointsAlone(), Scores: &conformal.Scores{Settings: conformal.Settings{Mode: conformal.Joint}}}
	if err := boxes.RunWith(s.Model); err == nil {
		t.Error("boxes run another cue")
	}
}

type carriedTerm struct{}

func (carriedTerm) Cue() string { return "carried" }

func TestAModelCarriesOnlyIfItsCalibrationScoredCarriedFramesAndOnlyAsThoseWere(t *testing.T) {
	for _, c := range []struct {
		kept   cues.Carrying
		stated bool
	}{
		{},
		{kept: cues.UsualCarrying, stated: true},
		{kept: cues.Carrying{Frames: 4}},
	} {
		s := calibrationtest.NewRangedStudio(t, never)
		s.Model.Carrying = cues.Carrying{Frames: 2}
		frames := s.Record(5, 2)
		for i := 1; c.kept.Frames > 0 && i < len(frames); i += 2 {
			frames[i].Terms[0] = carriedTerm{}
			frames[i].Carrying = c.kept
		}
		made := s.Calibrate(frames, 0.2)
		text := textOf(t, made)
		again, err := calibration.Parse([]byte(text), s.Model.Object)
		if err != nil || made.Model.Carrying != c.kept || again.Model.Carrying != c.kept || strings.Contains(text, `"carrying"`) != c.stated {
			t.Fatalf("%+v: it has %+v; %v", c, made.Model.Carrying, err)
		}
		edited := strings.Replace(text, `"frames": 9`, `"frames": 90`, 1)
		if _, err := calibration.Parse([]byte(edited), s.Model.Object); (err != nil) != c.stated {
			t.Errorf("%+v: with another number of frames: %v", c, err)
		}
	}
}
