package review

import (
	"cmp"
	"fmt"
	"slices"

	"slue/internal/calibration"
	"slue/internal/calibration/flights"
	"slue/internal/estimate"
	"slue/internal/estimate/motion"
	"slue/internal/ground/chance"
	"slue/internal/ground/geom"
)

// State is the test of a calibration's state. It has only a verdict and a finding if no flight could test it.
type State struct {
	Verdict Verdict `json:"verdict"`
	Finding string  `json:"finding"`

	Probability float64 `json:"probability,omitempty"`
	// Frame is the TF frame of the states, and is empty for the camera's own.
	Frame   string `json:"target_frame,omitempty"`
	Flights int    `json:"flights,omitempty"`
	Leads   []Lead `json:"leads,omitempty"`
	// Window is zero unless the probability is for so many seconds. Windows then hold if all their states do, at each lead.
	Window  float64 `json:"window_s,omitempty"`
	Windows *Held   `json:"windows,omitempty"`
}

// A Lead is the states for some time after each image. Only those with a probability count.
type Lead struct {
	Seconds float64 `json:"seconds"`
	// Given is the share of the labels that have one.
	Given float64 `json:"given"`
	// Hidden are those from an image that does not show the instance, and After those from the first few that show it
	// again. Each is nil if there are none.
	All    *Held `json:"all"`
	Hidden *Held `json:"hidden"`
	After  *Held `json:"after"`
	// These are medians.
	Centimetres     *float64 `json:"median_longest_axis_cm"`
	Degrees         *float64 `json:"median_max_angle_deg"`
	MetresPerSecond *float64 `json:"median_velocity_m_s"`
}

// Held says how often pose, position and velocity were all within their bounds. Each flight has the same weight.
type Held struct {
	Flights     int          `json:"flights"`
	Count       int          `json:"count"`
	Independent int          `json:"independent"`
	Share       chance.Share `json:"coverage"`
	Least       float64      `json:"least_by_chance"`
	Far         float64      `json:"far_outside"`
}

// stateOf is nil unless the calibration has a state, and the test has video.
func stateOf(c *calibration.Calibration, promise estimate.Promise, f footage) *State {
	if c.State == nil || f.videos == nil {
		return nil
	}
	var flown []*flight
	var why string
	for _, v := range f.videos {
		if fault := v.cannotTest(c.State); fault != "" {
			why = cmp.Or(why, fault)
			continue
		}
		flown = append(flown, fly(c.Model.Object, promise.Motion, v, c.State.Window))
	}
	if flown == nil {
		return &State{Verdict: Inconclusive, Finding: "The state was not tested, since " + why + "."}
	}

	s := &State{Probability: 1 - promise.Alpha, Frame: c.State.Frame, Flights: len(flown), Window: c.State.Window}
	for i := range leads {
		s.Leads = append(s.Leads, s.lead(c, flown, i))
	}
	if s.Window > 0 {
		s.Windows = s.held(c, c.State.Windows, flown, func(f *flight) ([]flights.Grade, float64) { return f.windows, s.Window })
	}
	s.Verdict, s.Finding = s.judge(flown)
	if why != "" {
		s.Finding += fmt.Sprintf(" It leaves out %d of the %d recordings. For one, %s.", len(f.videos)-len(flown), len(f.videos), why)
	}
	return s
}

// cannotTest says why a video cannot test a state, if it cannot.
func (v video) cannotTest(state *flights.State) string {
	if slices.ContainsFunc(v.trials, func(t Trial) bool { return t.MadeState }) {
		return "the state was made from the same footage; test on other flights"
	}
	if v.clips == nil {
		return "not every frame was looked at; give --every 1"
	}
	for _, c := range v.clips {
		switch first := c.Stretch[0]; {
		case first.Unstamped:
			return "the images have no stamps"
		case first.Frame != state.Frame && state.Frame == "":
			return "it was calibrated in the camera's frame; leave out --target-frame"
		case first.Frame != state.Frame:
			return fmt.Sprintf("it was calibrated in %s; give --target-frame %[1]s", state.Frame)
		}
	}
	return ""
}

func (s *State) lead(c *calibration.Calibration, flown []*flight, index int) Lead {
	held := func(situation motion.Situation, counts func(forecast) bool) *Held {
		return s.held(c, c.State.ScoresFor(situation, leads[index]), flown, func(f *flight) (grades []flights.Grade, span float64) {
			for _, one := range f.leads[index].forecasts {
				if counts(one) {
					grades = append(grades, one.grade)
				}
			}
			return grades, motion.Horizon.Seconds()
		})
	}
	var all ahead
	for _, f := range flown {
		all.forecasts = append(all.forecasts, f.leads[index].forecasts...)
		all.labels += f.leads[index].labels
		all.served += f.leads[index].served
	}
	median := func(of func(forecast) float64) *float64 {
		if all.forecasts == nil {
			return nil
		}
		var values []float64
		for _, one := range all.forecasts {
			values = append(values, of(one))
		}
		return new(geom.Median(values))
	}
	return Lead{
		Seconds: leads[index].Seconds(), Given: float64(all.served) / float64(max(all.labels, 1)),
		All:    held(motion.Steady, func(forecast) bool { return true }),
		Hidden: held(motion.Hidden, func(f forecast) bool { return f.hidden }),
		After:  held(motion.Refound, func(f forecast) bool { return f.after }),

		Centimetres:     median(func(f forecast) float64 { return f.centimetres }),
		Degrees:         median(func(f forecast) float64 { return f.degrees }),
		MetresPerSecond: median(func(f forecast) float64 { return f.metresPerSecond }),
	}
}

// held takes the calibration's scores of a kind, and each flight's grades of it. Those within span seconds are worth one.
func (s *State) held(c *calibration.Calibration, scores flights.Groups, flown []*flight, of func(*flight) (grades []flights.Grade, span float64)) *Held {
	var all tally
	for _, f := range flown {
		grades, span := of(f)
		all.addGrades(grades, min(float64(len(grades))*f.period, f.seconds)/span, 1)
	}
	if all.set == nil {
		return nil
	}
	l := luck{likeness: 1, worth: c.State.Flights}
	if len(scores) > 0 {
		l = luckOfFlights(c, scores)
	}
	coverage, independent := all.coverage(s.Probability, l)
	return &Held{Flights: len(all.set), Count: all.trials(), Independent: independent, Share: coverage.Bound, Least: coverage.Least, Far: coverage.Far}
}

// judge fails the state if any of its promises fails. It passes if its windows do, or without those each lead as a whole.
func (s *State) judge(flown []*flight) (Verdict, string) {
	if !slices.ContainsFunc(s.Leads, func(l Lead) bool { return l.All != nil }) {
		why := "the labels are too few or too far apart to give a true velocity"
		if i := slices.IndexFunc(flown, func(f *flight) bool { return f.doubt != "" }); i >= 0 {
			why = flown[i].doubt
		}
		return Inconclusive, "No state with a probability could be tested: " + why + "."
	}
	type claim struct {
		held    *Held
		subject string
	}
	var wholes, parts []claim
	for _, l := range s.Leads {
		states := fmt.Sprintf("the states for %g s after an image", l.Seconds)
		wholes = append(wholes, claim{l.All, states})
		parts = append(parts, claim{l.Hidden, states + " that does not show the object"}, claim{l.After, states + " that shows the object again"})
	}
	// The headline comes first.
	wholes[0], wholes[headline] = wholes[headline], wholes[0]
	if s.Window > 0 {
		wholes, parts = []claim{{s.Windows, fmt.Sprintf("the windows of %g s", s.Window)}}, slices.Concat(wholes, parts)
	}

	verdict, finding := Passed, ""
	for i, c := range slices.Concat(wholes, parts) {
		own, text := c.held.judge(s, c.subject)
		if own == Failed {
			return own, text
		}
		// A part that is merely small holds nothing up, and one that falls short does.
		counts := i < len(wholes) || c.held != nil && c.held.Share.High < s.Probability
		if i == 0 || counts && own == Inconclusive && verdict == Passed {
			verdict, finding = own, text
		}
	}
	return verdict, finding
}

// judge takes nil for a kind of state that the test lacks.
func (h *Held) judge(s *State, subject string) (Verdict, string) {
	if h == nil {
		return Inconclusive, fmt.Sprintf("The flights are too short, or have too few labels, to test %s.", subject)
	}
	stated := percent(s.Probability)
	if s.Window > 0 {
		stated += " of windows"
	}
	return Coverage{Set: h.Share, Bound: h.Share, Least: h.Least, Far: h.Far}.judge(s.Probability, grounds{
		held:  fmt.Sprintf("Of %s, %s hold the true pose and velocity, at a stated %s.", subject, percent(h.Share.Value), stated),
		short: fmt.Sprintf("Chance explains no less than %s.", percent(h.Least)),
		far:   fmt.Sprintf("In %s the truth is more than twice as far off as the bounds allow.", percent(h.Far)),
	})
}

func (s *State) outcome() string {
	if s.Verdict == Inconclusive {
		return "is inconclusive"
	}
	return string(s.Verdict)
}

// String is the verdict, for a log.
func (s *State) String() string {
	return fmt.Sprintf("the state's test %s. %s", s.outcome(), s.Finding)
}

// String is a row of the table, for a log.
func (l Lead) String() string {
	text := fmt.Sprintf("%g s ahead: a state on %s of frames", l.Seconds, percent(l.Given))
	if l.All == nil {
		return text
	}
	text += fmt.Sprintf(", with median bounds of %.1f cm, %.1f° and %.2f m/s; %s hold (%s to %s)",
		*l.Centimetres, *l.Degrees, *l.MetresPerSecond, percent(l.All.Share.Value), percent(l.All.Share.Low), percent(l.All.Share.High))
	if l.Hidden != nil {
		text += ", " + percent(l.Hidden.Share.Value) + " while hidden"
	}
	if l.After != nil {
		text += ", " + percent(l.After.Share.Value) + " just after"
	}
	return text
}
