package outline

import (
	"slices"

	"slue/internal/cues"
	"slue/internal/cues/outline/edges"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

// Each round draws the outline and runs the network once. It then fits the pose under each blur in turn, so that far
// edges pull at first, and only near ones count at last.
var rounds = [][]float64{{4, 2.5, 1.5}, {2, 1.2, 1.2}}

const (
	// pull weighs the lines against the cues before, while the matches are sought.
	pull = 0.7
	// A round that moves the outline by less than this many steps, in the mean, needs no other.
	settled = 1.0
)

type meter struct {
	*Cue
	network *edges.Network
}

func (m *meter) Close() error { return m.network.Close() }

func (m *meter) Measure(shot *cues.Shot, start *cues.Start, prior []float64) (cues.Term, error) {
	return m.measure(shot, start.Pose, prior, edges.Lines)
}

// measure works in the mesh's own frame, which the tuning may have moved in the object's.
func (m *meter) measure(shot *cues.Shot, near geom.Pose, prior []float64, lines int) (cues.Term, error) {
	move := m.Offset.move(m.shape.Centre)
	prior = fitset.Composed(prior, move)
	pose := geom.Compose(near, move)
	var found *term
	for _, blurs := range rounds {
		r, err := read(m.network, m.shape, shot, pose, lines)
		if r == nil || err != nil {
			return nil, err
		}
		for _, blur := range blurs {
			pose = m.step(r.matches(pose, blur), prior, pose)
		}
		found = newTerm(r.matches(pose, blurs[len(blurs)-1]), pose, r, shot.Camera.K)
		if r.moved(pose) < settled {
			break
		}
	}
	if found.seen < m.LeastSeen {
		return nil, nil
	}
	return found, nil
}

// step is the pose that fits some matches and the prior best. It stays as it is if they fix none.
func (m *meter) step(matches []match, prior []float64, pose geom.Pose) geom.Pose {
	rows := slices.Grow(slices.Clone(prior), len(matches)*fitset.Width)
	for i := range matches {
		rows = matches[i].appendRow(rows, pull)
	}
	if fit, err := fitset.New(rows, []geom.Vec{m.shape.Centre}, &pose); err == nil {
		return fit.Centre
	}
	return pose
}
