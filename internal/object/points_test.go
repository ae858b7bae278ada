package object

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"slue/internal/ground/geom"
)

func TestNamedPointsAreInTheKeypointsUnitAndInNoDigest(t *testing.T) {
	load := func(points string) *Object {
		o, err := Parse("../../tests/released/racecar", []byte(strings.Replace(racecar(t), "unit: m", "unit: cm\n"+points, 1)))
		if err != nil {
			t.Fatal(err)
		}
		return o
	}
	plain, named := load("points:"), load("points: {roof: [0, 0, 50], 2: [100, 0, 0]}")
	if want := []NamedPoint{{"2", geom.Vec{1, 0, 0}}, {"roof", geom.Vec{0, 0, 0.5}}}; !slices.Equal(named.NamedPoints, want) {
		t.Error(named.NamedPoints)
	}
	if named.Fingerprint != plain.Fingerprint || named.FolderDigest != plain.FolderDigest || named.UntunedDigest() != plain.UntunedDigest() {
		t.Error("named points would cost an object its calibration")
	}
}

func TestNamedPointsAreLimitedInNumber(t *testing.T) {
	text := racecar(t) + "points:\n"
	for count := 1; count <= mostPoints+1; count++ {
		text += fmt.Sprintf("  p%d: [0, 0, 1]\n", count)
		if _, err := parse([]byte(text)); (err != nil) != (count > mostPoints) {
			t.Errorf("with %d: %v", count, err)
		}
	}
}
