package estimate

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"slue/uncertainty/conformal"
)

// A Combination is the kinds of evidence that an observation sums. Each has scores of its own, so each is calibrated apart.
type Combination struct {
	// Cues are those of the first camera that sees the object.
	Cues []string `json:"cues" required:""`
	Images
}

// Images are a combination's. They are zero unless it is of a model that sums several.
type Images struct {
	// Cameras say what each that looked gave.
	Cameras []string `json:"cameras,omitempty"`
	Views   int      `json:"views,omitempty"`
	// Conflict says that some were left out, since they disagreed.
	Conflict bool `json:"conflict,omitempty"`
}

// Combination is that of an observation that passed the gate.
func (o *Observation) Combination() Combination {
	c := Combination{Cues: append(o.Cues(), o.Lapses.unfit()...)}
	switch j := o.Join; {
	case j == nil:
	case j.Conflict != nil:
		c.Conflict = true
	default:
		if j.Cameras {
			c.Cameras = j.cameraWords()
		}
		if j.SumsViews() {
			c.Views = j.Count()
		}
	}
	return c
}

// String tells it from every other. Stored calibrations hold it.
func (c Combination) String() string {
	text := strings.Join(c.Cues, ",")
	if c.Cameras != nil {
		text = strings.Join(c.Cameras, "; ")
	}
	switch {
	case c.Conflict:
		return text + ", in a conflict"
	case c.Views == 1:
		return text + ", 1 view"
	case c.Views > 1:
		return fmt.Sprintf("%s, %d views", text, c.Views)
	}
	return text
}

// Is reports whether two are the same.
func (c Combination) Is(other Combination) bool { return c.String() == other.String() }

// HasCue takes a combination's String.
func HasCue(combination, cue string) bool {
	return slices.Contains(strings.FieldsFunc(combination, func(r rune) bool { return strings.ContainsRune(",; ", r) }), cue)
}

// Uncalibrated is the cause of the doubt about a combination that earns nothing.
const Uncalibrated = "cues not calibrated"

const inConflict = "their views or cameras disagree, as they do when the object is moved, or TF or a detection is wrong"

// A Portion is what one combination earns at an α.
type Portion struct {
	Combination
	// Level is nil if its scores give none. Fault then says why, to whoever calibrates.
	Level *conformal.Level
	Fault error
	// Doubt is nil if it has a probability.
	Doubt *Doubt
	// AnchorScale is as a Promise's.
	AnchorScale float64
}

// NewPortion takes the scores of a combination's frames alone.
func NewPortion(c Combination, scores *conformal.Scores, alpha float64) Portion {
	p := Portion{Combination: c}
	if c.Conflict {
		p.Refuse(errors.New(inConflict), inConflict)
		return p
	}
	level, err := scores.At(alpha)
	if err != nil {
		p.Refuse(err, "the combination %q %s for alpha %g", c, lack(scores, alpha), alpha)
		return p
	}
	p.Level = level
	if level.Probability == 0 && !level.Rendered {
		p.Doubt = Doubtf(Uncalibrated, "too many of the calibration's frames with the combination %q had no bound or no sure label", c)
	}
	return p
}

// lack says why some scores give no level.
func lack(s *conformal.Scores, alpha float64) string {
	// This stands for an infinite score.
	const gross = 1e300
	count, unit := len(s.Frames), "independent frames"
	if len(s.Recordings) > 0 {
		count, unit = len(s.Recordings), "recordings"
	}
	if count >= conformal.Needed(alpha) && max(slices.Max(s.Frames), slices.Max(s.Poses)) >= gross {
		return "had too many gross errors in the calibration"
	}
	return fmt.Sprintf("occurred in only %d of the calibration's %s, too few", count, unit)
}

// Refuse leaves the portion with nothing, and formats its doubt.
func (p *Portion) Refuse(fault error, format string, args ...any) {
	*p = Portion{Combination: p.Combination, Fault: fault, Doubt: Doubtf(Uncalibrated, format, args...)}
}

// PromiseApart is of fit sets. It takes at least one portion, the commonest first, and is refused only if they all are.
//
// Its own level has the widest sizes of theirs, and the least probability.
func PromiseApart(portions []Portion) (Promise, error) {
	var whole *conformal.Level
	for _, p := range portions {
		if p.Level == nil {
			continue
		}
		if whole == nil {
			whole = new(*p.Level)
		}
		whole.Margin = max(whole.Margin, p.Level.Margin)
		whole.FitCovarianceScale = max(whole.FitCovarianceScale, p.Level.FitCovarianceScale)
		whole.Tracks = whole.Tracks || p.Level.Tracks
		if p.Doubt == nil && (whole.Probability == 0 || p.Level.Probability < whole.Probability) {
			whole.Probability, whole.Withheld = p.Level.Probability, p.Level.Withheld
		}
	}
	if whole == nil {
		return Promise{}, fmt.Errorf("with the combination %q, %w", portions[0].Combination, portions[0].Fault)
	}
	promise := promiseAt(whole, FitSet{}, whole.Alpha)
	promise.Portions = portions
	return promise, nil
}

// For is the promise to observations of one combination. One that earns nothing gets the widest sizes, and a doubt.
func (p Promise) For(c Combination) Promise {
	if p.Portions == nil {
		return p
	}
	i := slices.IndexFunc(p.Portions, func(own Portion) bool { return own.Is(c) })
	if i < 0 {
		return p.Void(Doubtf(Uncalibrated, "the combination %q has no score in the calibration", c))
	}
	own := p.Portions[i]
	if own.Doubt != nil {
		return p.Void(own.Doubt)
	}
	level := *own.Level
	level.Tracks = p.Tracks
	if p.Window > 0 {
		// A window may hold frames of any combination.
		level.Probability = p.Probability
	}
	p.Level, p.Portions = &level, nil
	p.AnchorScale = max(p.AnchorScale, own.AnchorScale)
	if own.AnchorScale == 0 {
		p.unanchored = Doubtf(Uncalibrated, "too little of the calibration's video had the combination %q", c)
	}
	return p
}

// Void keeps the sizes, and promises nothing to any observation.
func (p Promise) Void(why *Doubt) Promise {
	p.Level = new(*p.Level)
	p.Probability = 0
	p.Portions = nil
	p.Doubt = why
	return p
}
