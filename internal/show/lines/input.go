package lines

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/typed"
	"slue/uncertainty"
)

// input is a problem line. Its set is the first that it has of rows, a pixel covariance, and radii.
type input struct {
	ID     any          `json:"id"`
	Stamp  any          `json:"stamp"`
	Points [][3]float64 `json:"points" required:""`
	R      *[9]float64  `json:"R"`
	T      *[3]float64  `json:"t"`

	Frame  string  `json:"frame"`
	Camera *Camera `json:"camera"`

	K      *[9]float64   `json:"K"`
	Pixels []*[2]float64 `json:"pixels"`
	Origin [3]float64    `json:"origin"`
	Radii  []*float64    `json:"radii"`

	Rows            []float64 `json:"rows"`
	Level           *float64  `json:"level"`
	PixelCovariance any       `json:"pixel_covariance"`
	Margin          *float64  `json:"margin"`

	TrueR *[9]float64 `json:"true_R"`
	TrueT *[3]float64 `json:"true_t"`
}

// answerKeys are those of an Output that are not input. They are dropped, so that replay lines can be piped in.
var answerKeys = []string{
	"status", "reason", "doubt", "shape", "H", "quaternion", "translation", "rotation", "max_angle", "order", "iterations", "ms", "pnp_gap",
	"covariance", "probability", "window", "least_cost", "score", "cues", "tracked", "object", "instance", "axis", "axis_angle", "named_points", "state",
}

func (in *input) check() error {
	hasRows, hasCovariance := in.Rows != nil, in.PixelCovariance != nil
	switch {
	case (in.R == nil) != (in.T == nil):
		return errors.New("R and t: give both, or neither")
	case (in.TrueR == nil) != (in.TrueT == nil):
		return errors.New("true_R and true_t: give both, or neither")
	case hasRows != (in.Level != nil):
		return errors.New("rows and level: give both, or neither")
	case hasCovariance != (in.Margin != nil):
		return errors.New("pixel_covariance and margin: give both, or neither")
	case hasRows && hasCovariance:
		return errors.New("rows and pixel_covariance: give one, not both")
	case in.TrueR != nil && !hasCovariance:
		return errors.New("true_R and true_t go only with pixel_covariance")
	case in.Camera != nil && hasCovariance:
		return errors.New("camera goes only with rows or radii")
	case hasRows:
		return nil
	case in.K == nil:
		return errors.New("K is missing")
	case in.Pixels == nil:
		return errors.New("pixels is missing")
	case hasCovariance && !(*in.Margin >= 0 && geom.Finite(*in.Margin)):
		return errors.New("margin must be a number that is not negative")
	case !hasCovariance && in.Radii == nil:
		return errors.New("radii is missing")
	}
	return nil
}

func (in *input) problem() uncertainty.Problem {
	p := uncertainty.Problem{Points: in.Points, Origin: in.Origin, Rows: in.Rows}
	if in.K != nil {
		p.K = *in.K
	}
	if in.Level != nil {
		p.Level = *in.Level
	}
	if in.R != nil {
		p.Centre = &uncertainty.Pose{R: *in.R, T: *in.T}
	}
	for _, radius := range in.Radii {
		p.Radii = append(p.Radii, *cmp.Or(radius, new(math.Inf(1))))
	}
	for _, pixel := range in.Pixels {
		p.Pixels = append(p.Pixels, *cmp.Or(pixel, &[2]float64{math.NaN(), math.NaN()}))
	}
	return p
}

// covariance flattens however the numbers are nested. A null in place of a keypoint's matrix marks it as missing.
func (in *input) covariance() (flat []float64, err error) {
	var walk func(value any, depth int)
	walk = func(value any, depth int) {
		list, isList := value.([]any)
		x, isNumber := typed.Number(value)
		switch {
		case isList:
			for _, item := range list {
				walk(item, depth+1)
			}
		case isNumber && depth > 0:
			flat = append(flat, x)
		case value == nil && depth == 1:
			flat = append(flat, math.Inf(1), 0, 0, math.Inf(1))
		default:
			err = fmt.Errorf("pixel_covariance: want lists of numbers, got %.40q", fmt.Sprint(value))
		}
	}
	walk(in.PixelCovariance, 0)
	return flat, err
}

// score is the true pose's, if the line has one.
func (in *input) score(fit *fitset.Fit) (*float64, error) {
	if in.TrueR == nil {
		return nil, nil
	}
	r, ok := geom.NearestRotation(*in.TrueR)
	if !ok || !geom.Finite(in.TrueT[:]...) {
		return nil, errors.New("true_R is not a rotation, or true_t is not finite")
	}
	// JSON has no infinity.
	return new(min(fit.Score(uncertainty.Pose{R: r, T: *in.TrueT}), 1e300)), nil
}
