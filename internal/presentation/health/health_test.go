package health

import (
	"strings"
	"testing"
	"time"

	"slue/pipeline"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

func TestTheGuaranteeWarnsOnlyWhenSharesDepartFromTheCalibration(t *testing.T) {
	calibration := &pipeline.Calibration{Scores: &conformal.Scores{Frames: make([]float64, 160)}, Seen: 200, Empty: 3}
	for _, c := range []struct {
		ok, gated, empty, invalid int
		want                      string
	}{{150, 45, 5, 0, ""}, {5, 9, 0, 200, ""}, {80, 120, 0, 0, "60% of recent frames are gated"}, {120, 40, 40, 0, "25% of recent frames are empty"}} {
		m := New("slue", "toy", calibration)
		for status, count := range map[uncertainty.Status]int{
			uncertainty.OK: c.ok, uncertainty.TooFewKeypoints: c.gated, uncertainty.Empty: c.empty, uncertainty.Invalid: c.invalid,
		} {
			for range count {
				m.Processed(&pipeline.Result{Bound: uncertainty.Bound{Status: status}, Observation: &pipeline.Observation{}}, time.Millisecond)
			}
		}
		if s := m.Report(time.Second, "")[3]; (s.Level == Warn) != (c.want != "") || !strings.Contains(s.Message, c.want) {
			t.Errorf("%+v: level %d, %s", c, s.Level, s.Message)
		}
	}
}
