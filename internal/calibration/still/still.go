// Package still finds the pose of an object that stands still while a camera with known poses goes round it, and so
// labels every view. docs/labelling.md explains the method.
//
// Label finds the stretches, and a first pose for each, by a vote of the detections. Refit then fits that to the outline.
//
// An object's pose is that of the middle of its box. Errors and information are over (d, ρ), as in package uncertainty.
package still

import (
	"math"

	"slue/internal/ground/geom"
	"slue/internal/object/symmetry"
)

// Object is what is labelled.
type Object struct {
	// Box has the sides of its box, and Middle is that of the box in the object's own axes.
	Box, Middle geom.Vec
	Symmetries  *symmetry.Group
	// Unmoved is the user's word that it was not moved, whatever the detector says.
	Unmoved bool
}

// View is one frame whose camera's pose is known.
type View struct {
	// Camera takes the fixed frame to the camera's. Its Covariance is nil if that is not known.
	Camera     geom.Pose
	Covariance *[36]float64
	// Estimate is nil if the detector found nothing.
	Estimate *Estimate
}

// Estimate is the detector's answer in the camera's frame. Its information may be off by a factor that all share.
type Estimate struct {
	Pose        geom.Pose
	Information [36]float64
}

// Size is that of an error, in metres and radians.
type Size struct{ Distance, Angle float64 }

func sizeOf(e [6]float64) Size { return Size{geom.Norm(geom.Vec(e[:3])), geom.Norm(geom.Vec(e[3:]))} }

func medianSize(sizes []Size) Size {
	var distances, angles []float64
	for _, s := range sizes {
		distances = append(distances, s.Distance)
		angles = append(angles, s.Angle)
	}
	return Size{geom.Median(distances), geom.Median(angles)}
}

// plus adds an independent error.
func (s Size) plus(other Size) Size {
	return Size{math.Hypot(s.Distance, other.Distance), math.Hypot(s.Angle, other.Angle)}
}

// beside is the larger of the two ratios to another size.
func (s Size) beside(other Size) float64 { return max(s.Distance/other.Distance, s.Angle/other.Angle) }

// Stretch is a run of views in which the object did not move.
type Stretch struct {
	// First and Last are indices of views. Votes is how many between them agree on the object's pose.
	First, Last, Votes int
	// Span is the angle that those see the object over.
	Span float64
	// Detector is their median error, with the outline's help if the labels are fitted to that. Error is the labels' own, as estimated.
	Detector, Error Size
	// Shared is the error that all the labels share, over the detector's, in the detector's own measure. If the labels
	// are fitted to the outline, it serves a detector with the outline or without.
	Shared float64
	// Scale is the detector's range over the labels'. It is near 1 unless the mesh or the fixed frame has the wrong size.
	Scale float64
	// Refusal is why there are no labels, if there are none.
	Refusal string
	// Labels are the object's pose in each view's camera, from First on. One is nil if that camera's pose is too uncertain.
	Labels []*geom.Pose
	// Outline is zero unless Refit tried this stretch.
	Outline Outlined

	run run
	// jitter is the median error that a camera's pose gives its label, and strays marks the views where that is too large.
	jitter Size
	strays []bool
	// unsteady marks a refusal for votes that do not keep to one pose, and drifts one for a steady motion.
	unsteady, drifts bool
	// elsewhere marks a stretch that is not at the commonest pose.
	elsewhere bool
}

const degree = math.Pi / 180

// Label takes views in the order of their recording. It gives no stretch if too few agree on a pose.
func (o Object) Label(views []View) (stretches []Stretch) {
	votes := o.align(newVotes(views, o.Box))
	find := findRuns
	if o.Unmoved {
		find = wholeRun
	}
	runs := find(votes, len(views))
	commonest := commonestPlace(runs)
	drifting, labelled := 0, 0
	for _, r := range runs {
		s := r.label(views)
		s.elsewhere = r.place != commonest
		if s.drifts {
			drifting += s.Votes
		} else if s.Labels != nil {
			labelled += s.Votes
		}
		stretches = append(stretches, s)
	}
	// A long drift is cut into stretches, of which a few may pass by chance.
	if drifting > labelled {
		for i := range stretches {
			stretches[i].Labels = nil
			stretches[i].Refusal = driftRefusal
		}
	}
	return stretches
}
