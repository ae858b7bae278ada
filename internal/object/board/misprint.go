package board

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
	"slue/internal/ground/picture/markers"
)

// A misprint is how a print differs from its description. Its overall scale cannot be seen.
type misprint struct {
	// marker is by what share the markers are larger, for their spacing.
	marker float64
	// stretch is by what share the whole is wider, for its height.
	stretch float64
}

// Blur and ink move a marker's edges, so its size is the less sure.
const leastMarkerError, leastStretch = 0.02, 0.003

// correct moves the corners to where they were printed.
func (p misprint) correct(view []match) []match {
	if p == (misprint{}) {
		return view
	}
	view = slices.Clone(view)
	for i := range view {
		corners := &view[i].corners
		for axis, scale := range [2]float64{1 + p.stretch, 1} {
			centre := (corners[0].Place[axis] + corners[2].Place[axis]) / 2
			for k := range corners {
				corners[k].Place[axis] = scale * (centre + (1+p.marker)*(corners[k].Place[axis]-centre))
			}
		}
	}
	return view
}

func (p misprint) points(views [][]match) (points [][]markers.Point) {
	for _, view := range views {
		points = append(points, pointsOf(p.correct(view)))
	}
	return points
}

// markerFault takes the markers' described side.
func (p misprint) markerFault(side float64) string {
	return fmt.Sprintf("marker_mm seems to be wrong: for their spacing, the markers are %.1f mm wide and not %.1f; measure their black squares and their spacing again",
		1000*side*(1+p.marker), 1000*side)
}

func (p misprint) stretchFault() string {
	along := "width"
	if p.stretch < 0 {
		along = "height"
	}
	return fmt.Sprintf("the board seems to be stretched by %.1f%% along its %s, which spoils labels; print it again at its true size", 100*math.Abs(p.stretch), along)
}

// markerError measures one view's markers against their spacing. It needs no camera, but distortion biases it.
func markerError(view []match) (share float64) {
	// Markers of the wrong size pull the homography a little their way, so it is fitted again.
	for range 3 {
		corrected := misprint{marker: share}.correct(view)
		h := homography(corrected)
		var ratios []float64
		for _, m := range corrected {
			var expected markers.Marker
			for k, c := range m.corners {
				expected.Corners[k] = geom.Project(geom.Identity, geom.Apply(h, geom.Vec{c.Place[0], c.Place[1], 1}))
			}
			ratios = append(ratios, m.side/expected.Side())
		}
		share = (1+share)*geom.Median(ratios) - 1
	}
	return share
}

// measureMisprint takes a view in the ideal pixels of the pinhole k.
func measureMisprint(view []match, k geom.Mat) misprint {
	p := misprint{marker: markerError(view)}
	axes := geom.Mul(geom.Inverse(k), homography(p.correct(view)))
	p.stretch = geom.Norm(geom.Column(axes, 0))/geom.Norm(geom.Column(axes, 1)) - 1
	return p
}

// A fitter finds the camera of some views.
type fitter func([][]markers.Point) (markers.Lens, error)

func misfitOf(lens markers.Lens) float64 {
	return floats.Norm(lens.Errors, 2) / math.Sqrt(float64(len(lens.Errors)))
}

// findMisprint gives one only where it lets a camera fit clearly better. It also gives the misfit without it.
func findMisprint(views [][]match, fit fitter) (found misprint, misfit float64) {
	const (
		mostTried = 15  // views, for speed
		better    = 0.8 // of the squared misfit
	)
	var tried [][]match
	for i := range min(len(views), mostTried) {
		tried = append(tried, views[i*len(views)/min(len(views), mostTried)])
	}
	cost := func(p misprint) float64 {
		lens, err := fit(p.points(tried))
		if err != nil {
			return math.NaN()
		}
		return math.Pow(misfitOf(lens), 2)
	}
	least := cost(found)
	misfit = math.Sqrt(least)
	consider := func(p misprint) {
		if c := cost(p); c < better*least {
			found, least = p, c
		}
	}
	// The cost is close to a parabola in each of the two.
	vertex := func(step float64, at func(float64) misprint) float64 {
		below, above := cost(at(-step)), cost(at(step))
		return step * (below - above) / (2 * (below + above - 2*least))
	}
	const mostError = 0.5
	marker := vertex(leastMarkerError, func(x float64) misprint { return misprint{marker: x} })
	if math.Abs(marker) > leastMarkerError && math.Abs(marker) < mostError {
		consider(misprint{marker: marker})
	}
	stretch := vertex(0.02, func(x float64) misprint { return misprint{found.marker, x} })
	if math.Abs(stretch) > leastStretch && math.Abs(stretch) < mostError {
		consider(misprint{found.marker, stretch})
	}
	return found, misfit
}
