// Package health keeps the counts behind /diagnostics.
package health

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"gonum.org/v1/gonum/stat"

	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/internal/ground/wire"
	"slue/uncertainty"
)

// The severities of diagnostic_msgs/DiagnosticStatus.
const (
	OK byte = iota
	Warn
	Error
)

// recentFrames is how many frames the latencies and the shares of statuses are taken over.
const recentFrames = 300

type record struct {
	status                          uncertainty.Status
	passed, tracked, vague, doubted bool
	misfit                          float64
	cues                            []string
	times                           estimate.Times
	latency                         time.Duration
}

// Monitor is safe for concurrent use.
type Monitor struct {
	node, object  string
	calibration   *calibration.Calibration
	inCalibration shares
	usualMisfit   float64

	mutex                        sync.Mutex
	received, dropped, processed int
	reportedReceived             int
	reportedDropped              int
	counts                       map[uncertainty.Status]int
	recent                       [recentFrames]record
	fault                        string
	doubts                       estimate.Doubts // of the last bound
	lapses                       estimate.Lapses // of the last frame that passed the gate
	probability, withheld        float64         // likewise
	raisedAt                     map[string]int  // the last frame at which each warning held
}

// New watches the node of this name.
func New(node string, c *calibration.Calibration) *Monitor {
	counts := map[uncertainty.Status]int{
		uncertainty.OK: 0, uncertainty.Empty: 0, uncertainty.Unbounded: 0, uncertainty.TooFewKeypoints: 0, uncertainty.Invalid: 0, uncertainty.Failed: 0,
	}
	m := &Monitor{node: node, object: c.Model.Object.Name, calibration: c, counts: counts, raisedAt: map[string]int{}}
	m.inCalibration, m.usualMisfit = calibrationShares(c)
	return m
}

// Received counts a frame.
func (m *Monitor) Received() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.received++
}

// Dropped counts a frame that a later one displaced.
func (m *Monitor) Dropped() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.dropped++
}

// Processed records an answer, and the time from its frame's arrival to its publication. It returns a warning to
// log if a doubt about the guarantee has just arisen.
func (m *Monitor) Processed(a *estimate.Answer, latency time.Duration) (news string) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	o := a.Observation
	passed := o.Status == uncertainty.OK
	m.recent[m.processed%recentFrames] = record{
		status: a.Status, passed: passed, tracked: o.Tracked, vague: a.Vague(), doubted: a.Doubts != nil,
		misfit: o.Keypoints.Misfit, times: a.Times, latency: latency,
	}
	if passed {
		m.recent[m.processed%recentFrames].cues = o.Cues()
	}
	m.processed++
	m.counts[a.Status]++
	if a.Status == uncertainty.Invalid || a.Status == uncertainty.Failed {
		m.fault = a.Reason
	}
	if passed {
		m.probability, m.withheld = a.Probability, a.Withheld
		m.lapses = o.Lapses
	}
	if a.Status == uncertainty.OK {
		m.doubts = a.Doubts
	}
	return m.news()
}

func (m *Monitor) recentRecords() []record { return m.recent[:min(m.processed, recentFrames)] }

// Report covers the time since the last one. inputFault says what is wrong with the input, if anything.
func (m *Monitor) Report(elapsed time.Duration, inputFault string) []wire.DiagnosticStatus {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	report := []wire.DiagnosticStatus{m.input(elapsed, inputFault), m.bounds(), m.latency(m.recentRecords()), m.guarantee()}
	m.reportedReceived = m.received
	m.reportedDropped = m.dropped
	m.fault = ""
	return report
}

func (m *Monitor) status(part, message string, values ...any) wire.DiagnosticStatus {
	return wire.DiagnosticStatus{Name: m.node + ": " + part, Message: message, HardwareID: m.object, Values: keyValues(values...)}
}

// keyValues takes each key and then its value. Users read every value as a number.
func keyValues(values ...any) (all []wire.KeyValue) {
	for pair := range slices.Chunk(values, 2) {
		if x, ok := pair[1].(float64); ok {
			pair[1] = fmt.Sprintf("%.3f", x)
		}
		all = append(all, wire.KeyValue{Key: fmt.Sprint(pair[0]), Value: fmt.Sprint(pair[1])})
	}
	return all
}

func (m *Monitor) input(elapsed time.Duration, fault string) wire.DiagnosticStatus {
	received, dropped := m.received-m.reportedReceived, m.dropped-m.reportedDropped
	s := m.status("input", "receiving", "rate_hz", float64(received)/elapsed.Seconds(), "frames_received", m.received, "frames_dropped", m.dropped)
	if fault != "" {
		s.Level, s.Message = Error, fault
	} else if 10*dropped > received {
		s.Level, s.Message = Warn, fmt.Sprintf("dropped %d of the last %d frames to stay on the latest", dropped, received)
	}
	return s
}

func (m *Monitor) bounds() wire.DiagnosticStatus {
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

func (m *Monitor) latency(recent []record) wire.DiagnosticStatus {
	var values []any
	for i, stage := range []string{"decode", "detect", "fit", "solve", "total"} {
		var times []float64
		for _, r := range recent {
			if spent := [...]time.Duration{r.times.Decode, r.times.Detect, r.times.Fit, r.times.Solve, r.latency}[i]; spent > 0 {
				times = append(times, 1e3*spent.Seconds())
			}
		}
		slices.Sort(times)
		if len(times) > 0 {
			values = append(values, stage+"_median_ms", stat.Quantile(0.5, stat.Empirical, times, nil), stage+"_p99_ms", stat.Quantile(0.99, stat.Empirical, times, nil))
		}
	}
	return m.status("latency", fmt.Sprintf("over the last %d frames", len(recent)), values...)
}
