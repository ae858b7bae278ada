// Package silhouette finds the outline of a mesh at a pose, and the points of the mesh that make it.
//
// It draws in a View of a fixed size, so a frame costs the same however large the object looks. Lengths in a view are
// steps. Stored calibrations rest on what it gives, so that must never change.
package silhouette

import (
	"math"

	"slue/internal/ground/geom"
)

const (
	// stepsInWindow span the window, which is the square round the mesh's bounding sphere with this much to spare.
	stepsInWindow = 180
	windowShare   = 1.06
	// nearest is the most that the sphere's radius is taken to be of its distance.
	nearest = 0.9
)

// A View is an ideal camera at the pinhole, turned to face the object. Its middle is (0, 0).
type View struct {
	// Turn takes the camera's axes to the view's.
	Turn geom.Mat
	// Focal is in steps, and Distance, to the middle of the mesh, in metres.
	Focal, Distance float64
}

func viewOf(centre geom.Vec, radius float64) View {
	ahead := geom.Unit(centre)
	right := geom.Unit(geom.Cross(geom.Vec{0, 1, 0}, ahead))
	halfAngle := math.Asin(min(radius/geom.Norm(centre), nearest))
	return View{
		Turn:     geom.Transpose(geom.FromColumns(right, geom.Cross(ahead, right), ahead)),
		Focal:    stepsInWindow / (2 * windowShare * math.Tan(halfAngle)),
		Distance: geom.Norm(centre),
	}
}

// Ray is the direction of a place in the view, in the camera's axes.
func (v *View) Ray(at [2]float64) geom.Vec {
	return v.ToCamera(geom.Vec{at[0], at[1], v.Focal})
}

// ToCamera turns a vector from the view's axes to the camera's.
func (v *View) ToCamera(x geom.Vec) geom.Vec {
	r := &v.Turn
	return geom.Vec{r[0]*x[0] + r[3]*x[1] + r[6]*x[2], r[1]*x[0] + r[4]*x[1] + r[7]*x[2], r[2]*x[0] + r[5]*x[1] + r[8]*x[2]}
}
