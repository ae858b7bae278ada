package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"

	"github.com/alecthomas/kong"

	"slue/eval"
	"slue/internal/bridge"
	"slue/internal/calibration"
	"slue/internal/calibration/gather"
	"slue/internal/calibration/review"
	"slue/internal/estimate"
	"slue/internal/ground/atomicfile"
	"slue/internal/ground/typed"
	"slue/internal/recording"
	"slue/internal/show/messages"
)

type evalCommand struct {
	severalObjects
	labelledFlags
	limitFlags
	absentFlags
	cueFlags
	Out         string   `required:"" placeholder:"DIR" help:"Where to write report.html and report.json."`
	Calibration []string `placeholder:"FILE" sep:"none" help:"Test this calibration on every frame (default: halve the frames, in their order and at random). Repeat it for each object."`
	Methods     []string `placeholder:"NAME" help:"Any of ${methods} (default: all; of several objects, only the published one)."`
	Splits      int      `default:"40" help:"How many random splits."`
	Sample      int      `default:"100" help:"The most frames that the slow methods run on; 0 is all."`

	// args are those that it was run with.
	args []string
}

func (*evalCommand) Help() string {
	return `Examples:

  slue eval --object models/lmo-can --out report lmo/test/000002
  slue eval --object cup --object jug --out table kitchen-scene
  slue eval --object models/racecar --calibration models/racecar/calibration.json --methods fit-1,tight-1 --out report bags/demo`
}

func (c *evalCommand) Validate() error {
	err := c.check()
	if c.Splits < 2 || c.Splits > 10000 || c.Sample < 0 {
		err = errors.New("--splits must be from 2 to 10000, and --sample must not be negative")
	}
	if c.Absent != nil && c.Calibration == nil {
		err = errors.Join(err, errors.New("--absent tests a calibration's gate, so it needs --calibration"))
	}
	if c.TFError != nil && c.Calibration == nil {
		err = errors.Join(err, errors.New("--tf-error tests a calibration with those limits, so it needs --calibration"))
	}
	target, fault := c.target(c.TargetFrame)
	c.limits = target.Limits
	err = errors.Join(err, fault, c.checkCues())
	for _, name := range c.Methods {
		err = errors.Join(err, typed.OneOf("a method", name, eval.Methods()...))
	}
	return err
}

// A subject is an object's model, and the calibration to test if there is one.
type subject struct {
	estimate.Model
	calibration *calibration.Calibration
	// path is the calibration's.
	path string
}

func (c *evalCommand) loadSubject(pair calibration.Pair) (subject, error) {
	if pair.Path == "" {
		model, err := latestModel(pair.Folder)
		if err == nil {
			model, err = c.chosenFor(model, &c.labelledFlags)
		}
		return subject{Model: model}, err
	}
	given, err := calibration.Load(pair.Folder, pair.Path)
	if err != nil {
		return subject{}, err
	}
	c.TargetFrame = cmp.Or(c.TargetFrame, given.JoinedIn())
	return subject{given.Model, given, pair.Path}, c.checkSame(given.Model, &c.labelledFlags)
}

func (c *evalCommand) Run(ctx context.Context, line *kong.Context) error {
	c.args = line.Args
	pairs, err := calibration.Pairs(c.Objects, c.Calibration)
	if err != nil {
		return err
	}
	subjects := make([]subject, len(pairs))
	for i, pair := range pairs {
		if subjects[i], err = c.loadSubject(pair); err != nil {
			return err
		}
	}
	if len(subjects) > 1 {
		return c.tabulate(ctx, subjects)
	}
	report, err := c.evaluate(ctx, subjects[0], eval.Options{})
	if report == nil {
		return err
	}
	return errors.Join(err, saveReport(report, c.Out))
}

// evaluate may give a report together with an error, which the report then explains.
func (c *evalCommand) evaluate(ctx context.Context, s subject, options eval.Options) (*eval.Report, error) {
	options.Methods = c.Methods
	options.Splits = c.Splits
	options.Sample = c.Sample
	source, err := c.open(s.Model)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	var frames []calibration.Labelled
	if s.calibration == nil {
		frames, err = c.gather(ctx, s.Model, source)
	} else {
		frames, err = c.gatherAs(ctx, s.Model, source, c.Every == nil && gather.VideoFrames(ctx, s.Object, source) > 0)
		if err == nil {
			frames, err = s.calibration.WithoutScored(frames)
		}
	}
	if err != nil {
		return nil, err
	}
	provenance, err := s.provenance(c.args)
	if err != nil {
		return nil, err
	}
	if c.Absent != nil {
		if s.calibration.Absence, err = c.absentData(&c.labelledFlags).measure(ctx, s.Model); err != nil {
			return nil, err
		}
	}
	report, fault := eval.RunModel(ctx, s.Model, s.calibration, frames, options)
	if report == nil {
		return nil, fault
	}
	report.Data = c.dataName()
	report.Provenance = provenance
	if err := illustrate(report, source); err != nil {
		return nil, errors.Join(fault, err)
	}
	if summary := report.Summary; fault == nil && summary != nil && summary.Verdict == review.Failed {
		slog.Warn(summary.String())
	}
	return report, fault
}

func (s subject) provenance(args []string) (*review.Provenance, error) {
	p, err := review.ProvenanceOf(args, s.Object)
	if err != nil || s.calibration == nil {
		return p, err
	}
	text, err := os.ReadFile(s.path)
	p.Add("calibration", s.path, text)
	return p, err
}

// tabulate goes on after an object that cannot be evaluated, and fails once the table is written.
func (c *evalCommand) tabulate(ctx context.Context, subjects []subject) (faults error) {
	if c.TruthTopic != nil || c.TruthFrame != nil {
		return errors.New("--truth-topic and --truth-frame are for one object; each of several needs its name as its TF frame")
	}
	var entries []eval.Entry
	planned := c.plan()
	for _, s := range subjects {
		entry := eval.Entry{Object: s.Object.Name, Folder: messages.Token(s.Object.Name)}
		if slices.ContainsFunc(entries, func(other eval.Entry) bool { return other.Folder == entry.Folder }) {
			return fmt.Errorf("two objects are named like %q; give each a name of its own", s.Object.Name)
		}
		entries = append(entries, entry)
		planned.writesReport(filepath.Join(c.Out, entry.Folder))
	}
	if err := planned.check(); err != nil {
		return err
	}
	for i, s := range subjects {
		slog.Info("evaluating " + s.Object.Name)
		entry := &entries[i]
		entry.Report, entry.Fault = c.evaluate(ctx, s, eval.Options{Paper: true})
		if entry.Fault != nil {
			faults = errors.Join(faults, fmt.Errorf("%s: %w", s.Object.Name, entry.Fault))
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	if err := c.saveTable(entries); err != nil {
		return errors.Join(faults, err)
	}
	slog.Info(fmt.Sprintf("wrote the table of %d objects, %s", len(subjects), filepath.Join(c.Out, "report.html")))
	return faults
}

// saveTable replaces the table and its reports together, so that it never links to those of another run.
func (c *evalCommand) saveTable(entries []eval.Entry) error {
	files, err := bridge.ReportFiles(eval.Tabulate(c.dataName(), entries), c.Out)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if entry.Report == nil {
			continue
		}
		more, err := bridge.ReportFiles(entry.Report, filepath.Join(c.Out, entry.Folder))
		if err != nil {
			return err
		}
		files = append(files, more...)
	}
	return atomicfile.Write(files...)
}

func writeReport(report *eval.Report, source recording.Source, folder string) error {
	if err := illustrate(report, source); err != nil {
		return err
	}
	return saveReport(report, folder)
}

// illustrate finishes a report with its pictures, and logs its gist.
func illustrate(report *eval.Report, source recording.Source) error {
	err := source.Each(func(frame recording.Frame) error { return report.Illustrate(frame.ID, frame.Decode) })
	if err != nil && !recording.IsCut(err) {
		return err
	}
	for _, warning := range report.Warnings {
		slog.Warn(warning)
	}
	logSizes(report)
	logCombinations(report)
	if summary := report.Summary; summary != nil && summary.Verdict == review.Inconclusive {
		slog.Warn(summary.String())
	}
	logOverTime(report)
	return nil
}

func saveReport(report *eval.Report, folder string) error {
	if err := report.Write(folder); err != nil {
		return err
	}
	slog.Info(fmt.Sprintf("wrote %s and report.json", filepath.Join(folder, "report.html")))
	return nil
}
