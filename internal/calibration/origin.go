package calibration

import (
	"fmt"

	"slue/internal/object"
)

// originWarnings has one if an object's symmetries move its origin, and one for each named point that they move. A
// calibration that a user of package pipeline built has no object.
func originWarnings(o *object.Object) (warnings []string) {
	// The axis of a scan is seldom known better than this, in metres.
	const negligible = 0.002
	if o == nil {
		return nil
	}
	if spread := o.Symmetries.OriginSpread(); spread >= negligible {
		warnings = append(warnings, fmt.Sprintf("the object's origin is off its axis of symmetry, so it is not bounded: only points on the axis are, "+
			"and the true origin may be %.0f mm further off; put the mesh's origin on the axis", 1000*spread))
	}
	for _, point := range o.NamedPoints {
		if spread := o.Symmetries.Spread(point.At); spread >= negligible {
			warnings = append(warnings, fmt.Sprintf("the object's symmetries move its point %q, so that point's bound may hold "+
				"a place that only looks the same, up to %.0f mm away", point.Name, 1000*spread))
		}
	}
	return warnings
}
