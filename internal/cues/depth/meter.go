package depth

import (
	"slue/internal/cues"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

// fewestTrusted samples make a term.
const fewestTrusted = 20

type meter struct{ *Cue }

func (meter) Close() error { return nil }

// Measure sets out from the pose of the cues before. It does not depend on the offset or the noise model.
func (m meter) Measure(shot *cues.Shot, start *cues.Start, prior []float64) (cues.Term, error) {
	sensor := sensorOf(shot)
	if sensor.fault != nil {
		return nil, &cues.Lapse{Cue: Name, Kind: cues.NoInput, Why: sensor.fault.Error()}
	}
	from := start.Pose
	if fit, err := fitset.New(prior, []geom.Vec{m.centre}, &from); err == nil {
		from = fit.Centre
	}
	s := newSearch(m.Cue, sensor, from, prior)
	glance := s.glance()
	if err := glance.contradiction(); err != nil {
		return nil, err
	}
	found := s.run()
	if found.trusted < max(fewestTrusted, m.LeastSeen*found.inView) || found.support() <= 0 || s.onPlane(found) {
		return nil, glance.noFit()
	}
	return s.termOf(found), nil
}
