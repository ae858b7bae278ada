package health

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"slue/internal/calibration"
	"slue/internal/calibration/calibrationtest"
	"slue/internal/cues"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/object"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

var toy = estimate.Model{Object: &object.Object{Name: "toy"}}

// frames are so many answers of one kind.
type frames struct {
	count  int
	status uncertainty.Status
	change func(a *estimate.Answer)
}

func (f frames) answer() *estimate.Answer {
	o := &estimate.Observation{Status: uncertainty.OK, Points: []geom.Vec{{}}}
	o.Keypoints = cues.Keypoints{Misfit: 50, Centre: geom.Pose{R: geom.Identity, T: geom.Vec{0, 0, 1}}}
	if f.status == uncertainty.TooFewKeypoints || f.status == uncertainty.Invalid {
		o.Status = f.status
	}
	a := &estimate.Answer{Bound: uncertainty.Bound{Status: f.status}, Observation: o, Probability: 0.9}
	if f.change != nil {
		f.change(a)
	}
	return a
}

func TestACalibrationOnRendersIsTheOnlyDoubt(t *testing.T) {
	m := New("slue", &calibration.Calibration{Model: toy, Scores: &conformal.Scores{Settings: conformal.Settings{Rendered: true}, Frames: make([]float64, 160)}, Seen: 160})
	for range 50 {
		m.Processed(frames{status: uncertainty.TooFewKeypoints}.answer(), time.Millisecond)
	}
	if s := m.Report(time.Second, "")[3]; s.Level != Warn || s.Message != "there is no guarantee, since the calibration was made on renders" {
		t.Errorf("%+v", s)
	}
}

func TestTheGuaranteeWarnsOnceOfEachCauseAndOfNothingElse(t *testing.T) {
	const ok, gated, empty = uncertainty.OK, uncertainty.TooFewKeypoints, uncertainty.Empty
	made := &calibration.Calibration{Model: toy, Scores: &conformal.Scores{Frames: make([]float64, 160)}, Seen: 200, Empty: 3}
	count := 0
	doubted := func(a *estimate.Answer) {
		count++
		a.Probability = 0
		a.Doubts = estimate.Doubts{*estimate.Doubtf("fog", "fog for %d frames", count)}
	}
	for _, c := range []struct {
		want string
		seen []frames
	}{
		{"", []frames{{120, ok, nil}, {45, gated, nil}, {5, empty, nil}}},
		{"", []frames{{5, ok, nil}, {9, gated, nil}, {200, uncertainty.Invalid, nil}}},
		{"", []frames{{80, ok, nil}, {400, gated, nil}}},
		{"fog for 9 frames", []frames{{5, ok, nil}, {9, ok, doubted}, {3, gated, nil}}},
		{"100% of recent frames that pass the gate get no bound", []frames{{5, uncertainty.Unbounded, nil}}},
		{"10% of recent frames that pass the gate get no bound", []frames{{45, ok, nil}, {5, uncertainty.Failed, nil}}},
		{"100% of recent bounds are of no use", []frames{{5, ok, func(a *estimate.Answer) { a.MaxAngle = 2 }}}},
		{"100% of recent bounds are of no use", []frames{{5, ok, func(a *estimate.Answer) { a.Translation[8] = 0.3 }}}},
		{"only 0.2", []frames{{5, ok, func(a *estimate.Answer) { a.Probability = 0.2 }}}},
	} {
		m, logged := New("slue", made), 0
		for _, f := range c.seen {
			for range f.count {
				if news := m.Processed(f.answer(), time.Millisecond); news != "" {
					logged++
				}
			}
		}
		s := m.Report(time.Second, "")[3]
		if doubtful := c.want != ""; (s.Level == Warn) != doubtful || !strings.Contains(s.Message, c.want) || doubtful != (logged == 1) {
			t.Errorf("want %q: level %d, logged %d times, %s", c.want, s.Level, logged, s.Message)
		}
	}
}

func TestEachOfSeveralCuesHasItsShareAndEveryValueIsANumber(t *testing.T) {
	s := calibrationtest.NewRangedStudio(t, func(frame int) bool { return frame == 0 })
	m := New("slue", &calibration.Calibration{Model: s.Model, Scores: &conformal.Scores{}})
	for _, f := range s.Record(1, 4) {
		m.Processed(&estimate.Answer{Observation: &f.Observation}, time.Millisecond)
	}
	values := map[string]float64{}
	for _, status := range m.Report(time.Second, "") {
		for _, v := range status.Values {
			var err error
			if values[v.Key], err = strconv.ParseFloat(v.Value, 64); err != nil {
				t.Error(v.Key, err)
			}
		}
	}
	if values["ranger_share"] != 0.75 || values["keypoints_share"] != 1 {
		t.Error(values)
	}
}

func TestEachNewFaultOfASensorIsLoggedOnceAndReportedWhileItLasts(t *testing.T) {
	m := New("slue", &calibration.Calibration{Model: toy, Scores: &conformal.Scores{Frames: make([]float64, 160)}, Seen: 160})
	for _, c := range []struct {
		lapse            cues.Lapse
		logged, reported bool
	}{
		{cues.Lapse{Why: "0.1 s old"}, true, true},
		{cues.Lapse{Why: "0.25 s old"}, false, true},
		{cues.Lapse{Why: "all holes"}, true, true},
		{cues.Lapse{Why: "hidden", Kind: cues.NoFit}, false, false},
	} {
		a := frames{status: uncertainty.OK}.answer()
		a.Observation.Lapses = estimate.Lapses{&c.lapse}
		news, s := m.Processed(a, time.Millisecond), m.Report(time.Second, "")[3]
		if strings.Contains(news, c.lapse.Why) != c.logged || strings.Contains(s.Message, c.lapse.Why) != c.reported {
			t.Errorf("%s: it logs %q, and reports %q", c.lapse.Why, news, s.Message)
		}
	}
}
