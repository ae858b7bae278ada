package main

import (
	"context"
	"errors"
	"io"
	"os"
	"time"

	"slue/internal/ground/typed"
	"slue/internal/show/lines"
	"slue/uncertainty"
)

type boundCommand struct {
	File     string        `arg:"" optional:"" default:"-" help:"Problem lines (default: standard input)."`
	Order    int           `enum:"1,2,3" default:"1" help:"The relaxation's order: 1, 2 or 3. Higher is tighter and slower."`
	Form     string        `enum:"tight,paper" default:"tight" help:"tight, or paper for the paper's own H and marginals."`
	Split    bool          `help:"Also bound translation and rotation alone, for smaller marginals."`
	Norm     string        `enum:"inf,2" default:"inf" help:"inf for boxes, or 2 for discs. A fit set ignores it."`
	PnP      string        `name:"pnp" enum:"local,sdp" default:"local" help:"What gives boxes a missing centre: local, or sdp, which also reports pnp_gap."`
	Deadline time.Duration `help:"Stop each problem after this long, as in 5ms: the answer is then a larger bound, or failed."`
}

func (*boundCommand) Help() string {
	return `A line has "points":[[x,y,z]...], "R":[9] and "t":[3] if you have a centre, and one of these sets:

  "rows":[13 to a row], "level"
  "K":[9], "pixels":[[u,v]...], "pixel_covariance":[[4] or null...], "margin"
  "K":[9], "pixels":[[u,v]...], "radii":[r or null...]

Examples:

  slue bound problems.jsonl
  slue replay --object models/racecar bags/demo | slue bound --order 2 --split`
}

func (c *boundCommand) Validate() error {
	if c.Deadline < 0 {
		return errors.New("--deadline must not be negative")
	}
	return nil
}

func (c *boundCommand) Run(ctx context.Context, out io.Writer) (err error) {
	// There is nothing to tidy up, and a read from a terminal would not see the context end.
	defer context.AfterFunc(ctx, func() { os.Exit(exitFailure) })()
	in := os.Stdin
	if c.File != "-" {
		if in, err = os.Open(c.File); err != nil {
			return err
		}
		defer in.Close()
	}
	solver, encoder := lines.Solver{
		Options:  uncertainty.Options{Order: c.Order, Paper: c.Form == "paper", Split: c.Split, Discs: c.Norm == "2"},
		Deadline: c.Deadline, GlobalPnP: c.PnP == "sdp",
	}, lines.Encoder(out)
	return typed.Lines(in, func(number int, line []byte, fault error) error {
		if fault != nil {
			return encoder.Encode(lines.Refuse(number, line, fault))
		}
		return encoder.Encode(solver.Answer(ctx, number, line))
	})
}
