package health

import (
	"slices"

	"slue/internal/estimate"
	"slue/internal/estimate/motion"
	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
)

// State reports on the first of an object's states that has a promise, or else on its first. One that has none is a
// warning only if it is relied on, and the object was seen.
func (m *Monitor) State(states []estimate.State, reliedOn bool) wire.DiagnosticStatus {
	s := states[max(0, slices.IndexFunc(states, func(s estimate.State) bool { return s.Probability > 0 }))]
	values := []any{"probability", s.Probability}
	if s.Status == motion.Known {
		values = append(values, "age_s", s.Age.Seconds(), "position_bound_m", geom.LongestAxis(s.Translation))
	}
	status := m.status("state", "promised", values...)
	if s.Probability == 0 {
		status.Message = s.Reason
		if reliedOn && s.Status != motion.Unseen {
			status.Level = Warn
		}
	}
	return status
}
