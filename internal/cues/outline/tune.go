package outline

import (
	"fmt"
	"math"
	"slices"

	"slue/internal/cues"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

// A trial is an example whose truth is the equivalent that was observed.
type trial struct {
	*term
	truth geom.Pose
	prior []float64
}

// Tuned fits the offset, and then the noise model under it. Neither builds on the present tuning.
func (c *Cue) Tuned(examples []cues.Example) (cues.Cue, error) {
	var trials []trial
	for _, e := range cues.Trials(c.object, examples) {
		trials = append(trials, trial{e.Term.(*term), e.Truth, e.Prior})
	}
	if trials == nil {
		return c, nil
	}
	tuned := *c
	tuned.Noise = defaultNoise
	// Each needs a rough value of the other.
	tuned.Offset = tuned.fitOffset(trials)
	tuned.Noise = tuned.fitNoise(trials)
	tuned.Offset = tuned.fitOffset(trials)
	rigid := tuned
	rigid.Noise.Rigid = true
	if rigid.typicalVolume(trials) < cues.RigidShare*tuned.typicalVolume(trials) {
		tuned = rigid
	}
	if err := tuned.Check(); err != nil {
		return nil, fmt.Errorf("the outline is nowhere near the labels; check their unit, object and direction: %w", err)
	}
	return &tuned, nil
}

func (c *Cue) typicalVolume(trials []trial) float64 {
	var fits []*fitset.Fit
	var truths []geom.Pose
	for _, t := range trials {
		pose, _ := c.placed(t.term)
		fit, err := fitset.New(cues.Add(slices.Clone(t.prior), c, t.term), c.object.Keypoints, &pose)
		if err != nil {
			return math.Inf(1)
		}
		fits, truths = append(fits, fit), append(truths, t.truth)
	}
	return cues.TypicalVolume(c.object, fits, truths)
}
