package lines

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/ground/typed"
	"slue/uncertainty"
	"slue/uncertainty/pnp"
)

type input struct {
	ID     any           `json:"id"`
	K      [9]float64    `json:"K" required:""`
	Points [][3]float64  `json:"points" required:""`
	Pixels []*[2]float64 `json:"pixels" required:""`
	Radii  []*float64    `json:"radii" required:""`
	R      *[9]float64   `json:"R"`
	T      *[3]float64   `json:"t"`
	Origin [3]float64    `json:"origin"`
	Stamp  any           `json:"stamp"`
}

// answerKeys are those of an Output that are not input. They are dropped, so that replay lines can be piped in.
var answerKeys = []string{
	"status", "reason", "shape", "H", "translation", "rotation", "max_angle", "order", "iterations", "ms", "pnp_gap", "covariance", "probability",
}

func (in *input) problem() (p uncertainty.Problem, err error) {
	p = uncertainty.Problem{K: in.K, Points: in.Points}
	for _, radius := range in.Radii {
		p.Radii = append(p.Radii, *cmp.Or(radius, new(math.Inf(1))))
	}
	for _, pixel := range in.Pixels {
		p.Pixels = append(p.Pixels, *cmp.Or(pixel, &[2]float64{math.NaN(), math.NaN()}))
	}
	switch {
	case (in.R == nil) != (in.T == nil):
		return p, errors.New("R and t: give both, or neither")
	case !geom.Finite(in.Origin[:]...):
		return p, errors.New("origin is not finite")
	case in.R != nil:
		p.Centre = &uncertainty.Pose{R: *in.R, T: geom.Sub(*in.T, in.Origin)}
	}
	return p, nil
}

// Solver answers problem lines.
type Solver struct {
	Options uncertainty.Options
	// Deadline limits each line's time, if it is positive.
	Deadline time.Duration
	// GlobalPnP takes a missing centre from PnP's relaxation.
	GlobalPnP bool
}

var firstID = regexp.MustCompile(`"id"\s*:\s*"([^"\\]{0,200})"`)

// Refuse is the answer to a line that cannot be read. Its id is the line's own if one can be made out.
func Refuse(number int, line []byte, fault error) Output {
	id := strconv.Itoa(number)
	if match := firstID.FindSubmatch(line); match != nil {
		id = string(match[1])
	}
	return Output{ID: id, Status: uncertainty.Invalid, Reason: fmt.Sprintf("line %d: %v", number, fault)}
}

// Answer never fails: a bad line gets a status and a reason.
func (s Solver) Answer(ctx context.Context, number int, line []byte) Output {
	document, err := typed.ParseLooseJSON(line)
	if err != nil {
		return Refuse(number, line, err)
	}
	entries, _ := document.(map[string]any)
	id := entries["id"]
	if id == nil {
		id = strconv.Itoa(number)
	}
	// A replayed frame that never reached the detector keeps its own reason.
	if status, _ := entries["status"].(string); entries["points"] == nil && (status == string(uncertainty.Invalid) || status == string(uncertainty.Failed)) {
		return Output{ID: id, Status: uncertainty.Status(status), Reason: fmt.Sprint(entries["reason"]), Stamp: entries["stamp"]}
	}
	for _, key := range answerKeys {
		delete(entries, key)
	}
	var in input
	var p uncertainty.Problem
	if err = typed.Bind(document, &in); err == nil {
		p, err = in.problem()
	}
	if err != nil {
		out := Refuse(number, nil, err)
		out.ID = id
		return out
	}

	start := time.Now()
	if s.Deadline > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.Deadline)
		defer cancel()
	}
	var gap *float64
	if s.GlobalPnP && p.Centre == nil {
		p.Centre, gap = globalCentre(ctx, p)
	}
	b := uncertainty.Solve(ctx, p, s.Options)
	b.Centre.T = geom.Add(b.Centre.T, in.Origin)
	out := fromBound(id, &b, time.Since(start))
	if out.Stamp = in.Stamp; out.R != nil {
		out.PnPGap = gap
	}
	return out
}

// globalCentre gives nothing for a faulty problem, which Solve then describes.
func globalCentre(ctx context.Context, p uncertainty.Problem) (*uncertainty.Pose, *float64) {
	if len(p.Pixels) != len(p.Points) || len(p.Radii) != len(p.Points) || len(p.Points) > uncertainty.MaxKeypoints {
		return nil, nil
	}
	fit := pnp.Problem{K: p.K, Points: p.Points, Pixels: p.Pixels}
	for _, radius := range p.Radii {
		fit.Weights = append(fit.Weights, 1/radius)
	}
	centre, gap, err := fit.Global(ctx)
	if err != nil || !geom.Finite(gap) {
		return nil, nil
	}
	return &centre, &gap
}

// Encoder writes answers, one to a line.
func Encoder(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder
}
