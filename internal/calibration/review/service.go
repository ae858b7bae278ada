package review

import (
	"context"
	"slices"

	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/uncertainty"
)

// Service says how often a label of the test went without a promised bound.
type Service struct {
	Labels    int `json:"labels"`
	Unbounded int `json:"unbounded"`
	Doubted   int `json:"doubted"`
	// Doubts are by cause, the commonest first. A bound may have several.
	Doubts []Doubted `json:"doubts"`
	Gap    Gap       `json:"longest_gap"`
}

// Doubted counts the bounds with one cause of doubt.
type Doubted struct {
	Cause  string `json:"cause"`
	Frames int    `json:"frames"`

	// So many of them missed, and text is the doubt of the first that did.
	missed int
	text   string
}

// A Gap is a run of a recording's labelled frames, in each of which some label has no bound or a doubted one.
type Gap struct {
	Frames int    `json:"frames"`
	From   string `json:"from,omitempty"`
	// Seconds is nil for stills, whose stamps are made up.
	Seconds *float64 `json:"seconds"`
}

// answered is a copy with each trial's answer, made in their order as the node would.
func answered(ctx context.Context, promise estimate.Promise, trials []Trial) []Trial {
	trials = slices.Clone(trials)
	for i, t := range trials {
		trials[i].answer = &estimate.Promises{t.Object: promise}.Bound(ctx, []estimate.Observation{t.Observation}, uncertainty.Options{})[0]
	}
	return trials
}

func serviceOf(trials []Trial) Service {
	s := Service{Doubts: []Doubted{}}
	for _, own := range byRecording(trials) {
		var images []Trial
		var lacking []bool
		for _, t := range own {
			if !t.Further || images == nil {
				images = append(images, t)
				lacking = append(lacking, false)
			}
			if !t.Unmatched && !s.add(t) {
				lacking[len(lacking)-1] = true
			}
		}
		if gap := longestGap(images, lacking); gap.exceeds(s.Gap) {
			s.Gap = gap
		}
	}
	slices.SortStableFunc(s.Doubts, func(a, b Doubted) int { return b.Frames - a.Frames })
	return s
}

func (s *Service) add(t Trial) (promised bool) {
	a := t.answer
	s.Labels++
	if a.Status != uncertainty.OK {
		s.Unbounded++
		return false
	}
	for _, doubt := range a.Doubts {
		i := slices.IndexFunc(s.Doubts, func(d Doubted) bool { return d.Cause == doubt.Cause })
		if i < 0 {
			i = len(s.Doubts)
			s.Doubts = append(s.Doubts, Doubted{Cause: doubt.Cause})
		}
		d := &s.Doubts[i]
		d.Frames++
		if !t.InSet && !t.Uncalibrated {
			d.missed++
			if d.missed == 1 {
				d.text = doubt.Text
			}
		}
	}
	if a.Doubts != nil {
		s.Doubted++
	}
	return a.Doubts == nil
}

func (g Gap) exceeds(other Gap) bool {
	if g.Seconds != nil && other.Seconds != nil {
		return *g.Seconds > *other.Seconds
	}
	return g.Frames > other.Frames
}

// longestGap goes by the usual step between stamps, since a test may have only some stretches of a recording.
func longestGap(images []Trial, lacking []bool) (gap Gap) {
	run := 0
	for i := range images {
		run++
		if !lacking[i] {
			run = 0
		}
		if run > gap.Frames {
			gap = Gap{Frames: run, From: images[i+1-run].ID}
		}
	}
	var steps []float64
	for i := 1; i < len(images); i++ {
		steps = append(steps, (images[i].Header.Stamp.SinceEpoch() - images[i-1].Header.Stamp.SinceEpoch()).Seconds())
	}
	if len(steps) > 0 && calibration.IsVideo(framesOf(images)) {
		slices.Sort(steps)
		gap.Seconds = new(float64(gap.Frames) * steps[len(steps)/2])
	}
	return gap
}
