package keypoints

import (
	"fmt"

	"slue/internal/cues"
	"slue/internal/object/symmetry"
)

// LeastTuningFrames must pass the gate.
const LeastTuningFrames = 10

// A trial is an example that passes the gate under some tuning.
type trial struct {
	Pairing
	*term
}

// Tuned fits the scales and offsets, and then the noise model under those.
func (c *Cue) Tuned(examples []cues.Example) (cues.Cue, error) {
	var pairings []Pairing
	for _, t := range c.trials(examples) {
		pairings = append(pairings, t.Pairing)
	}
	tuned := *c
	var err error
	if tuned.Scales, tuned.Offsets, err = c.TunePlaces(pairings); err != nil {
		return nil, err
	}
	tuned.Noise, err = tuned.TuneNoise(examples)
	return &tuned, err
}

// trials gates the examples again, since they may have been measured under another tuning.
func (c *Cue) trials(examples []cues.Example) (passed []trial) {
	for _, example := range examples {
		start := c.Regate(example.Term)
		if start.Refusal != "" {
			continue
		}
		truth := symmetry.Cheapest(c.object.Symmetries, example.Truth, c.Rows(start.Term))
		pairing := Pairing{Keypoints: start.Keypoints, K: example.Term.(*term).lens.K, Points: c.object.Keypoints, Truth: truth}
		passed = append(passed, trial{pairing, start.Term.(*term)})
	}
	return passed
}

func checkEnough(passed int) error {
	if passed < LeastTuningFrames {
		return fmt.Errorf("%d frames passed the gate, and tuning needs at least %d", passed, LeastTuningFrames)
	}
	return nil
}
