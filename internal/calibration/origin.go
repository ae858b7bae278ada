package calibration

import (
	"fmt"

	"slue/internal/object"
)

// originWarnings has one if an object's symmetries move its origin. A calibration that a user of package pipeline built
// has no object.
func originWarnings(o *object.Object) []string {
	// The axis of a scan is seldom known better than this, in metres.
	const negligible = 0.002
	if o == nil || o.Symmetries.OriginSpread() < negligible {
		return nil
	}
	return []string{fmt.Sprintf("the object's origin is off its axis of symmetry, so it is not bounded: only points on the axis are, "+
		"and the true origin may be %.0f mm further off; put the mesh's origin on the axis", 1000*o.Symmetries.OriginSpread())}
}
