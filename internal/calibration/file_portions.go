package calibration

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"slue/internal/calibration/flights"
	"slue/internal/cues"
	"slue/internal/estimate"
	"slue/uncertainty/conformal"
)

// storedPortion is a Portion in a file. Its keys mean what the file's own do.
type storedPortion struct {
	estimate.Combination
	Seen          int       `json:"frames_seen" required:""`
	Spare         bool      `json:"spare,omitempty"`
	Tracked       int       `json:"frames_tracked,omitempty"`
	Worth         int       `json:"frames_worth,omitempty"`
	Scores        []float64 `json:"scores" required:""`
	Covariance    []float64 `json:"covariance_scores" required:""`
	Poses         []float64 `json:"fit_scores" required:""`
	FitCovariance []float64 `json:"fit_covariance_scores" required:""`
	WithheldBelow []float64 `json:"withheld_below,omitempty"`
	Unsure        float64   `json:"unsure_share,omitempty"`
	ByRecording   *owners   `json:"by_recording,omitempty"`

	Window  *flights.Windows `json:"window,omitempty"`
	Anchors *flights.Windows `json:"anchors,omitempty"`
}

func (p *Portion) stored() storedPortion {
	s := p.Scores
	return storedPortion{
		Combination: p.Combination, Seen: p.Seen, Spare: p.Spare, Tracked: s.Tracked, Worth: s.Worth,
		Scores: s.Frames, Covariance: s.Covariance, Poses: s.Poses, FitCovariance: s.FitCovariance, WithheldBelow: s.WithheldBelow,
		Unsure: p.Unsure, ByRecording: ownersOf(s), Window: p.Window, Anchors: p.Anchors,
	}
}

func (p *storedPortion) portion(settings conformal.Settings) (*Portion, error) {
	if err := cmp.Or(p.check(), p.Window.Check(), p.Anchors.Check()); err != nil {
		return nil, err
	}
	settings.Worth = p.Worth
	scores := &conformal.Scores{
		Settings: settings, Frames: p.Scores, Covariance: p.Covariance, Poses: p.Poses, FitCovariance: p.FitCovariance,
		WithheldBelow: p.WithheldBelow, Tracked: p.Tracked,
	}
	var err error
	scores.Recordings, err = p.ByRecording.share(scores)
	return &Portion{Combination: p.Combination, Seen: p.Seen, Spare: p.Spare, Scores: scores, Unsure: p.Unsure, Window: p.Window, Anchors: p.Anchors}, err
}

func (p *storedPortion) check() error {
	n, lists := len(p.Scores), [][]float64{p.Scores, p.Covariance, p.Poses, p.FitCovariance}
	uneven := slices.ContainsFunc(lists, func(list []float64) bool { return len(list) != n })
	switch {
	case n == 0 || uneven || n > p.Seen || min(p.Tracked, p.Worth) < 0 || max(p.Tracked, p.Worth) > n:
		return errors.New("the scores do not fit the counts of frames")
	case slices.ContainsFunc(lists, disordered) || disordered(p.WithheldBelow):
		return errDisordered
	}
	return nil
}

// summary is the portion's part of a fingerprint.
func (p *storedPortion) summary() string {
	if p.ByRecording == nil {
		return p.String()
	}
	return fmt.Sprintf("%s by %d recordings", p.Combination, p.ByRecording.Count)
}

// unstatedCarrying is that of a file which scored carried frames, and has no key for how.
var unstatedCarrying = cues.Carrying{Frames: 4}

func (f *file) storePortions(c *Calibration) {
	if c.Model.Carrying != unstatedCarrying {
		f.Carrying = c.Model.Carrying
	}
	for _, p := range c.Portions {
		f.Combinations = append(f.Combinations, p.stored())
	}
	if c.Alone != nil {
		f.Alone = new(c.Alone.stored())
	}
}

// readPortions refuses to let the scores of all the frames together serve several cues.
func (f *file) readPortions(c *Calibration) (err error) {
	if !CalibratesApart(c.Model) {
		if f.Combinations != nil || f.Alone != nil {
			return errors.New("combinations and keypoints_alone need more cues than one")
		}
		return nil
	}
	if len(f.Combinations) == 0 || c.Scores.Mode != conformal.Fit {
		return errors.New("several cues need the mode fit, and the scores of their combinations; run slue calibrate again")
	}
	for i, stored := range f.Combinations {
		p, err := stored.portion(c.Scores.Settings)
		if err != nil {
			return fmt.Errorf("combinations[%d]: %w", i, err)
		}
		c.Portions = append(c.Portions, p)
	}
	if f.Carrying.Frames < 0 {
		return errors.New("carrying.frames must not be negative")
	}
	c.carryIfScored(cmp.Or(f.Carrying, unstatedCarrying))
	if f.Alone == nil {
		return nil
	}
	if c.Alone, err = f.Alone.portion(c.Scores.Settings); err != nil {
		return fmt.Errorf("keypoints_alone: %w", err)
	}
	return nil
}
