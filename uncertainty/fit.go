package uncertainty

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
	"slue/internal/parts/fitset"
	"slue/uncertainty/internal/relax"
)

const (
	// A set that is a single pose has no least ellipsoid. A level this near the least cost, as a share of that cost,
	// is raised, which can only add poses.
	leastMargin = 1e-6
	// Likewise the set is kept as wide as this share of the terms that cancel in its residuals.
	leastWidth = 1e-8
)

// checkRows names the field as problem lines do.
func (p Problem) checkRows() error {
	switch {
	case len(p.Points) == 0:
		return errors.New("points: there are none, and a fit set needs their centroid")
	case len(p.Rows) == 0 || len(p.Rows)%fitset.Width != 0:
		return fmt.Errorf("rows: %d numbers are not rows of %d", len(p.Rows), fitset.Width)
	case !geom.Finite(p.Rows...):
		return errors.New("rows: an entry is not a number")
	case !geom.Finite(p.Level):
		return errors.New("level is not a number")
	}
	return nil
}

// normalised scales the rows and the level by a power of two, which is exact, so that the largest entry is near 1.
func (p Problem) normalised() (rows []float64, level float64, exponent int) {
	_, exponent = math.Frexp(floats.Norm(p.Rows, math.Inf(1)))
	for _, x := range p.Rows {
		rows = append(rows, math.Ldexp(x, -exponent))
	}
	return rows, math.Ldexp(p.Level, -2*exponent), exponent
}

// prepareFit gives the fit set with its centre, or the answer if there is nothing to solve. If no pose was found
// within the level, it gives both: the answer stands unless the set is proved empty.
func (p Problem) prepareFit() (*relax.Set, Bound) {
	if err := p.checkRows(); err != nil {
		return nil, refusal(Invalid, err.Error())
	}
	if p.Level < 0 {
		return nil, refusal(Empty, fmt.Sprintf("level is %g, and no sum of squares is negative", p.Level))
	}
	rows, level, exponent := p.normalised()
	fit, err := fitset.New(rows, p.Points, p.Centre)
	if err == nil && p.Centre != nil && fit.Least > level {
		if other, err := fitset.New(rows, p.Points, nil); err == nil && other.Least < fit.Least {
			fit = other
		}
	}
	switch {
	case errors.Is(err, fitset.ErrFreeShift):
		return nil, refusal(Unbounded, err.Error())
	case err != nil:
		return nil, refusal(TooFewKeypoints, err.Error())
	case !moderate(fit.Centre.T[:]...) || level > largest*largest:
		return nil, refusal(Unbounded, "the rows and the level let the object be beyond 1e9")
	}

	s := &relax.Set{Points: p.Points, Fit: fit, Level: level, Centre: fit.Centre}
	if p.Centre != nil {
		s.Centre = *p.Centre
	}
	width := leastWidth * cancelling(rows, fit.Centre)
	margin := max(leastMargin*fit.Least, width*width)
	if fit.Least-level > 1e-3*margin {
		least := math.Ldexp(fit.Least, 2*exponent)
		return s, Bound{Status: Failed, Reason: fmt.Sprintf("level %.9g is below the least cost found, %.9g", p.Level, least), Centre: s.Centre}
	}
	s.Level = max(level, fit.Least+margin)
	return s, Bound{Centre: s.Centre}
}

// cancelling is the size of the largest residual's terms at a pose.
func cancelling(rows []float64, pose Pose) (size float64) {
	x := slices.Concat(pose.R[:], pose.T[:], []float64{1})
	for i, entry := range rows {
		size = max(size, math.Abs(entry*x[i%fitset.Width]))
	}
	return size
}
