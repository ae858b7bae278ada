// Package health keeps the counts behind /diagnostics.
package health

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"gonum.org/v1/gonum/stat"

	"slue/msgs"
	"slue/pipeline"
	"slue/uncertainty"
)

// The levels of diagnostic_msgs/DiagnosticStatus.
const (
	OK byte = iota
	Warn
	Error
)

// recentFrames is how many frames the latencies and the shares of statuses are taken over.
const recentFrames = 300

type record struct {
	status  uncertainty.Status
	times   pipeline.Times
	latency time.Duration
}

// Monitor is safe for concurrent use.
type Monitor struct {
	node, object string
	calibration  *pipeline.Calibration

	mutex                        sync.Mutex
	received, dropped, processed int
	reportedReceived             int
	reportedDropped              int
	counts                       map[uncertainty.Status]int
	recent                       [recentFrames]record
	fault, cameraWarning         string
}

// New watches the node of this name.
func New(node, object string, calibration *pipeline.Calibration) *Monitor {
	counts := map[uncertainty.Status]int{
		uncertainty.OK: 0, uncertainty.Empty: 0, uncertainty.Unbounded: 0, uncertainty.TooFewKeypoints: 0, uncertainty.Invalid: 0, uncertainty.Failed: 0,
	}
	return &Monitor{node: node, object: object, calibration: calibration, counts: counts}
}

// Received counts a frame, which may have displaced one that was waiting.
func (m *Monitor) Received(displaced bool) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.received++; displaced {
		m.dropped++
	}
}

// Processed records a result, and the time from its frame's arrival to its publication. It returns a warning to
// log if the camera has just become one that the calibration did not see.
func (m *Monitor) Processed(r *pipeline.Result, latency time.Duration) (news string) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.recent[m.processed%recentFrames] = record{r.Status, r.Times, latency}
	m.processed++
	if m.counts[r.Status]++; r.Status == uncertainty.Invalid || r.Status == uncertainty.Failed {
		m.fault = r.Reason
	}
	if lens := r.Observation.Camera; lens != nil {
		warning := m.calibration.CameraWarning(lens)
		if m.cameraWarning == "" {
			news = warning
		}
		m.cameraWarning = warning
	}
	return news
}

// Report covers the time since the last one. inputFault says what is wrong with the input, if anything.
func (m *Monitor) Report(elapsed time.Duration, inputFault string) []msgs.DiagnosticStatus {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	recent := m.recent[:min(m.processed, recentFrames)]
	report := []msgs.DiagnosticStatus{m.input(elapsed, inputFault), m.bounds(), m.latency(recent), m.guarantee(recent)}
	m.reportedReceived, m.reportedDropped, m.fault = m.received, m.dropped, ""
	return report
}

func (m *Monitor) status(part, message string, values ...any) msgs.DiagnosticStatus {
	s := msgs.DiagnosticStatus{Name: m.node + ": " + part, Message: message, HardwareID: m.object}
	for pair := range slices.Chunk(values, 2) {
		if x, ok := pair[1].(float64); ok {
			pair[1] = fmt.Sprintf("%.3f", x)
		}
		s.Values = append(s.Values, msgs.KeyValue{Key: fmt.Sprint(pair[0]), Value: fmt.Sprint(pair[1])})
	}
	return s
}

func (m *Monitor) input(elapsed time.Duration, fault string) msgs.DiagnosticStatus {
	received, dropped := m.received-m.reportedReceived, m.dropped-m.reportedDropped
	s := m.status("input", "receiving", "rate_hz", float64(received)/elapsed.Seconds(), "frames_received", m.received, "frames_dropped", m.dropped)
	if fault != "" {
		s.Level, s.Message = Error, fault
	} else if 10*dropped > received {
		s.Level, s.Message = Warn, fmt.Sprintf("dropped %d of the last %d frames to stay on the latest", dropped, received)
	}
	return s
}

func (m *Monitor) bounds() msgs.DiagnosticStatus {
	var values []any
	for _, status := range slices.Sorted(maps.Keys(m.counts)) {
		values = append(values, status, m.counts[status])
	}
	s := m.status("status", fmt.Sprintf("%d of %d frames bounded", m.counts[uncertainty.OK], m.processed), values...)
	if m.fault != "" {
		s.Level, s.Message = Warn, m.fault
	}
	return s
}

func (m *Monitor) latency(recent []record) msgs.DiagnosticStatus {
	var values []any
	for i, stage := range []string{"decode", "detect", "fit", "solve", "total"} {
		var times []float64
		for _, r := range recent {
			if spent := [...]time.Duration{r.times.Decode, r.times.Detect, r.times.Fit, r.times.Solve, r.latency}[i]; spent > 0 {
				times = append(times, 1e3*spent.Seconds())
			}
		}
		if slices.Sort(times); len(times) > 0 {
			values = append(values, stage+"_median_ms", stat.Quantile(0.5, stat.Empirical, times, nil), stage+"_p99_ms", stat.Quantile(0.99, stat.Empirical, times, nil))
		}
	}
	return m.status("latency", fmt.Sprintf("over the last %d frames", len(recent)), values...)
}

type share struct{ count, of int }

func (s share) value() float64 { return float64(s.count) / float64(max(s.of, 1)) }

// departs asks for three standard errors, and for a difference large enough to matter, since video frames are
// not the independent trials that the first test assumes.
func (s share) departs(from share, least float64) bool {
	pooled, difference := share{s.count + from.count, s.of + from.of}.value(), math.Abs(s.value()-from.value())
	return s.of >= 20 && difference > least && difference > 3*math.Sqrt(pooled*(1-pooled)*(1/float64(s.of)+1/float64(from.of)))
}

func (m *Monitor) guarantee(recent []record) msgs.DiagnosticStatus {
	counts := map[uncertainty.Status]int{}
	for _, r := range recent {
		counts[r.status]++
	}
	c, passed := m.calibration, len(m.calibration.Scores.Frames)
	gated, wasGated := share{counts[uncertainty.TooFewKeypoints], len(recent) - counts[uncertainty.Invalid]}, share{c.Seen - passed, c.Seen}
	empty, wasEmpty := share{counts[uncertainty.Empty], gated.of - gated.count}, share{c.Empty, passed}
	s := m.status("guarantee", "frames look like the calibration's", "gated_share", gated.value(), "gated_share_in_calibration", wasGated.value(),
		"empty_share", empty.value(), "empty_share_in_calibration", wasEmpty.value())

	var doubts []string
	doubt := func(what string, now, was share) {
		doubts = append(doubts, fmt.Sprintf("%.0f%% of recent frames are %s, against %.0f%% in calibration, so the guarantee may no longer apply",
			100*now.value(), what, 100*was.value()))
	}
	if gated.departs(wasGated, 0.2) {
		doubt("gated", gated, wasGated)
	}
	if empty.departs(wasEmpty, 0.05) {
		doubt("empty", empty, wasEmpty)
	}
	if m.cameraWarning != "" {
		doubts = append(doubts, m.cameraWarning)
	}
	if doubts != nil {
		s.Level, s.Message = Warn, strings.Join(doubts, "; ")
	}
	return s
}
