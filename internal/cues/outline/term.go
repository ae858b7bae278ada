package outline

import (
	"math"

	"slue/internal/cues"
	"slue/internal/ground/geom"
)

// A misfit is that of so many lines more, each of which fits as is usual. So a few lines that fit well prove little.
const usualMisfit, usualLines = 0.25, 8

type term struct {
	matches []match
	// pose is the mesh's, at which the matches were made.
	pose     geom.Pose
	distance float64
	// The view has so many steps in a radian, and in one of the image's pixels.
	focal, stepsInPixel float64
	// lines is how many were read.
	lines int
	// seen is the share of the lines that met an edge, and misfit is their mean cost over what is usual.
	seen, misfit float64
}

func newTerm(matches []match, pose geom.Pose, r *reading, intrinsics geom.Mat) *term {
	view := &r.view
	var trust, cost float64
	for _, m := range matches {
		residual := m.weight * geom.Dot(m.plane, geom.Transform(pose, m.place))
		cost += residual * residual
		trust += m.trust
	}
	return &term{
		matches: matches, pose: pose, distance: view.Distance, focal: view.Focal, stepsInPixel: view.Focal / math.Sqrt(math.Abs(geom.Det(intrinsics))),
		lines: len(r.points), seen: trust / float64(len(r.points)), misfit: (cost/usualMisfit + usualLines) / (trust + usualLines),
	}
}

func (*term) Cue() string { return Name }

// Marks are where the mesh's outline lies.
func (t *term) Marks() (marks []cues.Mark) {
	for _, m := range t.matches {
		marks = append(marks, cues.Mark{At: geom.Transform(t.pose, m.place), Counts: m.trust > 0.5})
	}
	return marks
}
