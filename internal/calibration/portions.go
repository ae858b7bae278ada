package calibration

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"slue/internal/calibration/flights"
	"slue/internal/cues"
	"slue/internal/estimate"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// A Portion is a calibration's part for one combination. It is made as if the gate passed no other.
type Portion struct {
	estimate.Combination
	// Seen is how many frames had it, before any were thinned.
	Seen int
	// Spare says that those frames are other portions' too, with some of their evidence left out.
	Spare  bool
	Scores *conformal.Scores
	// Unsure is as the Share of a calibration's.
	Unsure float64
	// These are of its own frames. Each is nil unless the calibration's counts those frames too.
	Window, Anchors *flights.Windows
}

// CalibratesApart reports whether a model's observations can have several combinations.
func CalibratesApart(m estimate.Model) bool { return len(m.Cues) > 1 || m.Joining != nil }

// ByCombination groups frames that passed the gate, the commonest combination first.
func ByCombination[Frame any](passed []Frame, of func(*Frame) estimate.Combination) [][]Frame {
	groups := Grouped(passed, func(f *Frame) string { return of(f).String() })
	slices.SortStableFunc(groups, func(a, b []Frame) int { return len(b) - len(a) })
	return groups
}

// A strand is some frames, without those that passed the gate with another combination.
type strand struct {
	estimate.Combination
	frames []Labelled
	// Of all the frames that passed, it has so many, which are this share.
	passed int
	share  float64
	// images numbers each image that has one of those, among the images in which any frame passed.
	images []int
	spare  bool
}

func strandsOf(frames []Labelled) (all []strand) {
	passed := passing(frames)
	for _, own := range ByCombination(passed, (*Labelled).Combination) {
		s := strand{Combination: own[0].Combination(), passed: len(own), share: float64(len(own)) / float64(len(passed))}
		s.frames, s.images = framesWith(s.Combination, frames), imagesWith(s.Combination, passed)
		all = append(all, s)
	}
	return all
}

func framesWith(c estimate.Combination, frames []Labelled) (own []Labelled) {
	for _, f := range frames {
		if f.Status != uncertainty.OK || c.Is(f.Combination()) {
			f.Further = f.Further && own != nil && own[len(own)-1].ID == f.ID
			own = append(own, f)
		}
	}
	return own
}

func imagesWith(c estimate.Combination, passed []Labelled) (images []int) {
	image := -1
	for i, f := range passed {
		if i == 0 || !f.Further || f.ID != passed[i-1].ID {
			image++
		}
		if c.Is(f.Combination()) {
			images = append(images, image)
		}
	}
	return slices.Compact(images)
}

// scorePortions gives the strand that each portion scored.
func (r Request) scorePortions(c *Calibration) (scored []strand) {
	strands := strandsOf(r.unthinned)
	// Frames that are alike stand in for independent ones only if there would otherwise be no calibration.
	tooShort := !slices.ContainsFunc(strands, func(s strand) bool { return worthAt(s.frames, r.spanOf(s)) >= conformal.Needed(r.Alpha) })
	r.Settings = c.Scores.Settings
	for _, s := range r.withSpares(strands) {
		s.frames, r.Settings.Worth = r.thin(s.frames, r.spanOf(s), tooShort)
		if len(passing(s.frames)) > 0 {
			own, _ := r.score(s.frames)
			c.Portions = append(c.Portions, &Portion{Combination: s.Combination, Seen: s.passed, Spare: s.spare, Scores: own.Scores})
			scored = append(scored, s)
		}
	}
	return scored
}

// carryingOf is how some frames were carried, if any were.
func carryingOf(frames []Labelled) (how cues.Carrying) {
	for i := range frames {
		how = cmp.Or(how, frames[i].Carrying)
	}
	return how
}

// carryIfScored lets the model carry frames only if some of the calibration's were.
func (c *Calibration) carryIfScored(how cues.Carrying) {
	c.Model.Carrying = cues.Carrying{}
	if slices.ContainsFunc(c.Portions, func(p *Portion) bool { return slices.Contains(p.Cues, cues.Carried) }) {
		c.Model.Carrying = how
	}
}

// spanOf is how many of a strand's frames are worth one. A few frames say little of their own likeness, so those within
// one span of the whole video are never worth more than one.
func (r Request) spanOf(s strand) int {
	if r.span == 0 {
		return 0
	}
	if r.Model.Joining != nil && !IsVideo(s.frames) {
		return DependenceOf(s.frames).Span
	}
	touched := map[int]bool{}
	for _, image := range s.images {
		touched[image/r.span] = true
	}
	return max(DependenceOf(s.frames).Span, (len(s.images)+len(touched)-1)/len(touched))
}

// discount takes from a portion's probability what its scores cannot show.
func (p *Portion) discount(ctx context.Context, s strand, promise estimate.Promise) {
	own, passed := &Calibration{Scores: p.Scores}, passing(s.frames)
	own.tryBounds(ctx, passed, promise)
	own.countUnsure(passed, s.share)
	p.Unsure = own.Unsure.Share
}

// portionAt is what a portion earns.
func (c *Calibration) portionAt(p *Portion, alpha float64) estimate.Portion {
	earned, confidence := estimate.NewPortion(p.Combination, p.Scores, alpha), c.Scores.Confidence
	if earned.Level == nil {
		return earned
	}
	earned.AnchorScale = windowScale(p.Anchors, alpha, confidence)
	if c.Window == nil {
		return earned
	}
	// Its own windows serve if the other cues drop out, and those of all the combinations serve a mixture.
	err := errors.New("no window has them")
	if p.Window != nil {
		if err = widen(earned.Level, p.Window, confidence); err == nil {
			err = widen(earned.Level, c.Window, confidence)
		}
	}
	if err != nil {
		earned.Refuse(err, "too few of the calibration's windows had the combination %q for alpha %g", p.Combination, alpha)
	}
	return earned
}

func (c *Calibration) promiseApart(alpha float64) (estimate.Promise, error) {
	var all []estimate.Portion
	for _, p := range c.Portions {
		all = append(all, c.portionAt(p, alpha))
	}
	return estimate.PromiseApart(all)
}

// Of is the calibration's scores of one combination, to judge them by. It is nil if there are none.
func (c *Calibration) Of(combination estimate.Combination) *Calibration {
	i := slices.IndexFunc(c.Portions, func(p *Portion) bool { return p.Is(combination) })
	if i < 0 {
		return nil
	}
	p := c.Portions[i]
	own := &Calibration{Model: c.Model, Alpha: c.Alpha, Scores: p.Scores, Unsure: Unsure{Share: p.Unsure}}
	listed := 0
	for _, r := range c.Recordings {
		r.Frames = slices.DeleteFunc(slices.Clone(r.Frames), func(s Score) bool { return !s.Is(combination) })
		listed += len(r.Frames)
		own.Recordings = append(own.Recordings, r)
	}
	if p.Spare || listed != len(p.Scores.Frames) {
		// It was scored or thinned in its own way.
		own.Recordings = nil
	}
	return own
}

// PortionNotes say what each combination earns under one of the calibration's promises.
func (c *Calibration) PortionNotes(promise estimate.Promise) (notes []string) {
	for _, p := range c.Portions {
		own := promise.For(p.Combination)
		note := fmt.Sprintf("%d frames had the combination %q: ", p.Seen, p.Combination)
		if p.Spare {
			note = fmt.Sprintf("without %s, %d frames have the combination %q: ", c.spared(), p.Seen, p.Combination)
		}
		if own.Doubt != nil {
			notes = append(notes, note+"such frames get probability 0, since "+own.Doubt.Text)
			continue
		}
		notes = append(notes, note+fmt.Sprintf("%d scores give them the margin %.3g, and the probability %.3g", len(p.Scores.Frames), own.Margin, own.Probability))
	}
	return notes
}

// portionWarnings say nothing of a rare combination that earns nothing, since few answers will have it.
func (c *Calibration) portionWarnings(alpha float64) (warnings []string) {
	const rare = 0.1
	seen := 0
	for _, p := range c.Portions {
		if !p.Spare {
			seen += p.Seen
		}
	}
	for _, p := range c.Portions {
		earned, share := c.portionAt(p, alpha), float64(p.Seen)/float64(seen)
		if earned.Doubt == nil {
			for _, warning := range c.Of(p.Combination).shortfalls(earned.Level) {
				warnings = append(warnings, fmt.Sprintf("with the combination %q, %s", p.Combination, warning))
			}
		} else if share > rare && !p.Spare {
			advice := "calibrate on more"
			if p.Conflict {
				advice = "slue prepare fits TF's error, and a gate"
			}
			warnings = append(warnings, fmt.Sprintf("about %.0f%% of bounds will have probability 0, since %s; %s", 100*share, earned.Doubt.Text, advice))
		}
	}
	return warnings
}
