package uncertainty

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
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

func (p Problem) readFitSet() (poseSet, error) {
	if err := p.checkRows(); err != nil {
		return poseSet{}, err
	}
	if p.Level < 0 {
		return poseSet{}, refusal{Empty, fmt.Sprintf("level is %g, and no sum of squares is negative", p.Level)}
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
		return poseSet{}, refusal{Unbounded, err.Error()}
	case err != nil:
		return poseSet{}, refusal{TooFewKeypoints, err.Error()}
	case !moderate(fit.Centre.T[:]...) || level > largest*largest:
		return poseSet{}, refusal{Unbounded, "the rows and the level let the object be beyond 1e9"}
	}

	set := poseSet{centre: fit.Centre}
	if p.Centre != nil {
		set.centre = *p.Centre
	}
	width := leastWidth * cancelling(rows, fit.Centre)
	margin := max(leastMargin*fit.Least, width*width)
	if fit.Least-level > 1e-3*margin {
		least := math.Ldexp(fit.Least, 2*exponent)
		set.seemsEmpty = fmt.Sprintf("level %.9g is below the least cost found, %.9g", p.Level, least)
	} else {
		level = max(level, fit.Least+margin)
	}
	set.Set = &relax.FitSet{Points: p.Points, Fit: fit, Level: level}
	return set, nil
}

// cancelling is the size of the largest residual's terms at a pose.
func cancelling(rows []float64, pose Pose) (size float64) {
	x := slices.Concat(pose.R[:], pose.T[:], []float64{1})
	for i, entry := range rows {
		size = max(size, math.Abs(entry*x[i%fitset.Width]))
	}
	return size
}
