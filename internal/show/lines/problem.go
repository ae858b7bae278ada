package lines

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"time"

	"slue/internal/estimate"
	"slue/internal/ground/boxes"
	"slue/internal/ground/geom"
	"slue/internal/ground/typed"
	"slue/uncertainty"
	"slue/uncertainty/pnp"
)

// Solver answers problem lines.
type Solver struct {
	Options uncertainty.Options
	// Deadline limits each line's time, if it is positive.
	Deadline time.Duration
	// GlobalPnP takes a missing centre from PnP's relaxation.
	GlobalPnP bool
}

// withoutProblem are the statuses of a replayed frame that never reached the detector, and of a hidden instance. Such a
// line keeps its own reason.
var withoutProblem = []uncertainty.Status{uncertainty.Invalid, uncertainty.Failed, uncertainty.TooFewKeypoints}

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
	if status, _ := entries["status"].(string); entries["points"] == nil && slices.Contains(withoutProblem, uncertainty.Status(status)) {
		return Output{ID: id, Status: uncertainty.Status(status), Reason: fmt.Sprint(entries["reason"]), Stamp: entries["stamp"]}
	}
	for _, key := range answerKeys {
		delete(entries, key)
	}
	var in input
	if err = typed.Bind(document, &in); err == nil {
		err = in.check()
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
	solve := s.solve
	if in.PixelCovariance != nil {
		solve = s.fitAndSolve
	}
	out := solve(ctx, &in)
	out.ID, out.Stamp = id, in.Stamp
	out.Frame = in.Frame
	out.Ms = milliseconds(time.Since(start))
	return out
}

func (s Solver) solve(ctx context.Context, in *input) Output {
	fixed, err := in.Camera.fixed()
	if in.Camera != nil && s.Options.Paper {
		err = errors.New("the paper's form is only for lines in the camera's frame")
	}
	if err != nil {
		return Output{Status: uncertainty.Invalid, Reason: err.Error()}
	}
	p := inCamera(in.problem(), fixed)
	var gap *float64
	if s.GlobalPnP && p.Centre == nil && p.Rows == nil {
		p.Centre, gap = globalCentre(ctx, p)
	}
	bound := estimate.Grown(uncertainty.Solve(ctx, p, s.Options), fixed.Slack)
	out := fromBound(placedBound(&estimate.Answer{Bound: bound, Observation: &estimate.Observation{Fixed: fixed}}))
	if out.R != nil {
		out.PnPGap = gap
	}
	return out
}

// fitAndSolve builds the rows first, and gives them with the answer.
func (s Solver) fitAndSolve(ctx context.Context, in *input) Output {
	p := in.problem()
	covariance, err := in.covariance()
	if err != nil {
		return Output{Status: uncertainty.Invalid, Reason: err.Error()}
	}
	fit, err := uncertainty.NewFit(p, covariance)
	if errors.Is(err, pnp.ErrTooFew) {
		return Output{Status: uncertainty.TooFewKeypoints, Reason: "fewer than 4 keypoints have a pixel and a covariance"}
	}
	if err != nil {
		return Output{Status: uncertainty.Invalid, Reason: err.Error()}
	}
	score, err := in.score(fit)
	if err != nil {
		return Output{Status: uncertainty.Invalid, Reason: err.Error()}
	}
	p.Rows, p.Level = fit.Rows, fit.Least+*in.Margin
	p.Centre = cmp.Or(p.Centre, &fit.Centre)
	out := fromBound(new(uncertainty.Solve(ctx, p, s.Options)))
	out.Points = p.Points
	out.Rows = p.Rows
	out.Level = &p.Level
	out.LeastCost = &fit.Least
	out.Score = score
	return out
}

// globalCentre gives nothing for a faulty problem, which Solve then describes.
func globalCentre(ctx context.Context, p uncertainty.Problem) (*uncertainty.Pose, *float64) {
	if len(p.Pixels) != len(p.Points) || len(p.Radii) != len(p.Points) || len(p.Points) > uncertainty.MaxKeypoints {
		return nil, nil
	}
	centre, gap, err := pnp.Problem{K: p.K, Points: p.Points, Pixels: p.Pixels, Weights: boxes.Weights(p.Radii)}.Global(ctx)
	if err != nil || !geom.Finite(gap) {
		return nil, nil
	}
	centre.T = geom.Add(centre.T, p.Origin)
	return &centre, &gap
}

// Encoder writes answers, one to a line.
func Encoder(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder
}
