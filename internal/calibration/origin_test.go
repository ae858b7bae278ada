package calibration

import (
	"strings"
	"testing"

	"slue/internal/ground/geom"
	"slue/internal/object"
	"slue/internal/object/symmetry"
)

func TestANamedPointThatASymmetryMovesGetsAWarning(t *testing.T) {
	bottle := &object.Object{NamedPoints: []object.NamedPoint{{Name: "cap", At: geom.Vec{0, 0, 0.2}}, {Name: "label", At: geom.Vec{0.04, 0, 0.1}}}}
	if warnings := originWarnings(bottle); warnings != nil {
		t.Error(warnings)
	}
	bottle.Symmetries, _ = symmetry.New([]symmetry.Turn{{Axis: geom.Vec{0, 0, 1}}}, 1)
	if warnings := originWarnings(bottle); len(warnings) != 1 || !strings.Contains(warnings[0], `"label"`) || !strings.Contains(warnings[0], "80 mm") {
		t.Error(warnings)
	}
}
