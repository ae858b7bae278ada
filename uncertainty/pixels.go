package uncertainty

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/uncertainty/pnp"
)

// Fit is a struct of Rows []float64, as Problem takes them; the Centre Pose that costs least; and that cost, Least.
// Its method Score(Pose) float64 is how much more a pose costs.
//
// Score the true poses of labelled frames, and take conformal.Quantile of the scores. On a new frame, a Problem with
// Level = Least + that quantile holds the true pose with probability 1 - α, however rough the covariance was.
type Fit = fitset.Fit

// NewFit builds a fit set's cost from a problem's K, Points, Pixels and Origin, and the pixels' covariance. That is a
// 2×2 matrix for each keypoint, one after another, or one matrix over (u₀, v₀, u₁, v₁, …). A keypoint is missing if
// its pixel is NaN, or its first variance is +Inf. With fewer than 4 left, the error is pnp.ErrTooFew.
func NewFit(p Problem, covariance []float64) (*Fit, error) {
	if err := errors.Join(p.checkPlaces(), p.checkCamera()); err != nil {
		return nil, err
	}
	n := len(p.Points)
	if len(covariance) != 4*n && len(covariance) != 4*n*n {
		return nil, fmt.Errorf("pixel_covariance: %d numbers for %d keypoints; want 4 for each, or all %d", len(covariance), n, 4*n*n)
	}
	spread := pixelCovariance{covariance, n}
	plain := pnp.Problem{K: p.K, Points: p.Points, Pixels: p.Pixels, Weights: make([]float64, n)}
	var present []int
	for i, pixel := range p.Pixels {
		variance := spread.at(2*i, 2*i)
		switch {
		case math.IsNaN(pixel[0]) && math.IsNaN(pixel[1]) || math.IsInf(variance, 1):
			continue
		case !moderate(pixel[:]...):
			return nil, fmt.Errorf("pixels[%d] %s", i, notModerate)
		}
		own, ok := spread.factor([]int{i})
		if !ok {
			return nil, fmt.Errorf("pixel_covariance: keypoint %d's is not symmetric and positive definite", i)
		}
		plain.Weights[i] = 1 / math.Sqrt(own.Data[0]*own.Data[3])
		present = append(present, i)
	}
	start, err := plain.Solve()
	if err != nil {
		return nil, err
	}

	var rows []float64
	for _, i := range present {
		rows = fitset.BackProjection(rows, p.K, p.Points[i], p.Pixels[i], 1/geom.Transform(start, p.Points[i])[2])
	}
	if err := spread.whiten(rows, present); err != nil {
		return nil, err
	}
	return fitset.New(fitset.Moved(fitset.Triangle(rows, fitset.Width), p.Origin), p.Points, &start)
}

type pixelCovariance struct {
	values    []float64
	keypoints int
}

func (c pixelCovariance) whole() bool { return len(c.values) > 4*c.keypoints }

// at takes two coordinates, which must be one keypoint's unless the matrix is whole.
func (c pixelCovariance) at(i, j int) float64 {
	if c.whole() {
		return c.values[i*2*c.keypoints+j]
	}
	return c.values[2*i+j%2]
}

// factor is the Cholesky factor of these keypoints' part.
func (c pixelCovariance) factor(keypoints []int) (blas64.Triangular, bool) {
	n := 2 * len(keypoints)
	part := make([]float64, 0, n*n)
	for row := range n {
		for column := range n {
			i, j := 2*keypoints[row/2]+row%2, 2*keypoints[column/2]+column%2
			if !(math.Abs(c.at(i, j)-c.at(j, i)) <= 1e-5*math.Sqrt(c.at(i, i)*c.at(j, j))) {
				return blas64.Triangular{}, false
			}
			part = append(part, c.at(i, j))
		}
	}
	return geom.Cholesky(part)
}

// whiten makes the errors of these keypoints' rows independent, with unit variance.
func (c pixelCovariance) whiten(rows []float64, keypoints []int) error {
	together := 1
	if c.whole() {
		together = len(keypoints)
	}
	for group := range slices.Chunk(keypoints, together) {
		factor, ok := c.factor(group)
		if !ok {
			return errors.New("pixel_covariance is not symmetric and positive definite")
		}
		blas64.Trsm(blas.Left, blas.NoTrans, 1, factor, blas64.General{Rows: factor.N, Cols: fitset.Width, Stride: fitset.Width, Data: rows})
		rows = rows[factor.N*fitset.Width:]
	}
	return nil
}
