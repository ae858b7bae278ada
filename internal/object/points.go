package object

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"slue/internal/ground/geom"
)

// Each named point is bounded in every answer and state, and sent with its name.
const mostPoints, longestPointName = 32, 64

// A NamedPoint is a place on the object that gets a position bound of its own.
type NamedPoint struct {
	Name string
	At   geom.Vec
}

// namedPoints sorts them by name, and turns their lengths into metres.
func namedPoints(places map[string]geom.Vec, unit float64) (points []NamedPoint, err error) {
	if len(places) > mostPoints {
		return nil, fmt.Errorf("there are %d, and there may be at most %d", len(places), mostPoints)
	}
	for _, name := range slices.Sorted(maps.Keys(places)) {
		at := geom.Scale(unit, places[name])
		switch {
		case name == "":
			return nil, errors.New("a name is empty")
		case len(name) > longestPointName:
			return nil, fmt.Errorf("the name that starts with %.20q is longer than %d bytes", name, longestPointName)
		case !(geom.Norm(at) < largestSpan):
			return nil, fmt.Errorf("%s is %g m from the object's origin", name, geom.Norm(at))
		}
		points = append(points, NamedPoint{name, at})
	}
	return points, nil
}
