package estimate

import (
	"errors"
	"fmt"
	"slices"

	"slue/internal/cues"
	"slue/internal/cues/keypoints"
	"slue/internal/ground/typed"
)

// CueNames are those of the Kinds.
func CueNames() (names []string) {
	for _, kind := range Kinds {
		names = append(names, kind.Name)
	}
	return names
}

// CheckCues refuses a choice that no folder could allow.
func CheckCues(names []string) error {
	for _, name := range names {
		if err := typed.OneOf("a cue", name, CueNames()...); err != nil {
			return err
		}
	}
	if !slices.Contains(names, keypoints.Name) {
		return errors.New("keypoints must be among the cues, since no other finds a first pose")
	}
	return nil
}

// WithCues is a copy with just these, in the order of the Kinds. One that the model lacks has its folder's tuning.
func (m Model) WithCues(names []string) (Model, error) {
	if err := CheckCues(names); err != nil {
		return m, err
	}
	var chosen []cues.Cue
	for _, kind := range Kinds {
		if !slices.Contains(names, kind.Name) {
			continue
		}
		if i := slices.IndexFunc(m.Cues, func(c cues.Cue) bool { return c.Name() == kind.Name }); i >= 0 {
			chosen = append(chosen, m.Cues[i])
			continue
		}
		cue := kind.New(m.Object)
		if cue == nil {
			return m, fmt.Errorf("%s cannot have the cue %s: %s", m.Object.Name, kind.Name, kind.Lacking)
		}
		chosen = append(chosen, cue)
	}
	m.Cues = chosen
	return m, nil
}

// Fullest is the combination of all the model's cues and views.
func (m Model) Fullest() (c Combination) {
	for _, cue := range m.Cues {
		c.Cues = append(c.Cues, cue.Name())
	}
	if m.Joining.SumsViews() {
		c.Views = m.Joining.Views
	}
	return c
}

// ForCameras is a copy that can sum so many in each capture.
func (m Model) ForCameras(count int) Model {
	if count > 1 {
		m = m.WithViews(max(m.Fullest().Views, 1))
		m.Joining.Cameras = true
	}
	return m
}

// WithViews is a copy that sums so many. It keeps any noise model that it has for that.
func (m Model) WithViews(count int) Model {
	joining := Joining{Placing: DefaultPlacing}
	if m.Joining != nil {
		joining = *m.Joining
	}
	joining.Views = count
	m.Joining = &joining
	return m
}
