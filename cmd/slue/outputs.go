package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"slue/internal/calibration"
	"slue/internal/ground/atomicfile"
	"slue/internal/object"
	"slue/internal/object/board"
)

// A plan is what a command will write and read.
type plan struct {
	outputs []atomicfile.Output
	inputs  []atomicfile.Input
}

// Every command is a planner. Its plan is checked before it runs.
type planner interface{ plan() plan }

// writes passes over a flag that was not given.
func (p *plan) writes(kind atomicfile.Kind, path string) {
	if path != "" {
		p.outputs = append(p.outputs, atomicfile.Output{Path: path, Kind: kind})
	}
}

func (p *plan) writesReport(folder string) {
	p.writes(atomicfile.ReportPage, filepath.Join(folder, "report.html"))
	p.writes(atomicfile.ReportData, filepath.Join(folder, "report.json"))
}

func (p *plan) reads(paths ...string) {
	for _, path := range paths {
		p.inputs = append(p.inputs, atomicfile.Input{Path: path, Role: "an input"})
	}
}

func (p *plan) replays(recordings ...string) {
	for _, path := range recordings {
		p.inputs = append(p.inputs, atomicfile.Input{Path: path, Role: "being replayed", Recording: true})
	}
}

func (p plan) check() error { return atomicfile.Check(p.outputs, p.inputs) }

// checkStandardOutput is for what the shell has opened. A command that adds to its own input would never end.
func (p plan) checkStandardOutput(out io.Writer) error {
	_, info := plainFile(out)
	for _, in := range p.inputs {
		if read, err := os.Stat(in.Path); err == nil && info != nil && os.SameFile(info, read) {
			return fmt.Errorf("cannot write the standard output: it is %s, which is %s", in.Path, in.Role)
		}
	}
	return nil
}

// plainFile is nil for a pipe, a terminal and the like.
func plainFile(out io.Writer) (*os.File, os.FileInfo) {
	if file, ok := out.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return file, info
		}
	}
	return nil, nil
}

// appendWhole takes back the part of a text that a full disk had room for, since the shell may be adding it to a file.
func appendWhole(out io.Writer, text string) error {
	file, before := plainFile(out)
	_, err := io.WriteString(out, text)
	if err != nil && file != nil {
		_ = file.Truncate(before.Size())
	}
	return err
}

func (c *boundCommand) plan() (p plan) {
	if c.File == "-" {
		p.reads("/dev/stdin")
	} else {
		p.reads(c.File)
	}
	return p
}

func (c *boardCommand) plan() (p plan) {
	// Run reports the error.
	if _, description, err := board.Sheet(c.Paper); err == nil {
		p.writes(atomicfile.Board(description), c.name()+".yaml")
		p.writes(atomicfile.Sheet, c.name()+".pdf")
	}
	return p
}

func (c *cameraCommand) plan() (p plan) {
	p.reads(c.Board)
	p.replays(c.Data)
	p.writes(atomicfile.Camera, cmp.Or(c.Out, "."))
	return p
}

func (c *labelCommand) plan() (p plan) {
	p.reads(c.Object, nth(c.Camera, 0), c.Board)
	p.replays(c.Data)
	p.writes(atomicfile.Scene, cmp.Or(c.Out, "."))
	return p
}

func (c *tuneCommand) plan() (p plan) {
	p.reads(c.Camera...)
	p.replays(c.Data...)
	return p
}

// The folder's own calibration is not among the inputs of prepare and calibrate, which are there to replace it.
func (c *prepareCommand) plan() (p plan) {
	p.reads(c.Camera...)
	p.replays(c.Data...)
	p.replays(c.Absent...)
	p.writes(atomicfile.Calibration, filepath.Join(object.Folder(c.Object), calibration.File))
	p.writesReport(c.reportFolder())
	return p
}

func (c *prepareCommand) reportFolder() string {
	return cmp.Or(c.Out, filepath.Join(object.Folder(c.Object), "report"))
}

func (c *calibrateCommand) plan() (p plan) {
	p.reads(c.Camera...)
	p.replays(c.Data...)
	p.replays(c.Absent...)
	p.writes(atomicfile.Calibration, cmp.Or(c.Out, "."))
	return p
}

// Each of several objects also gets a report, which tabulate plans once it knows their names.
func (c *evalCommand) plan() (p plan) {
	p.reads(c.Camera...)
	p.reads(c.Calibration...)
	p.replays(c.Data...)
	p.replays(c.Absent...)
	p.writesReport(c.Out)
	return p
}

func (c *replayCommand) plan() (p plan) {
	p.reads(c.Camera...)
	p.reads(c.Objects...)
	p.reads(c.Calibration...)
	p.replays(c.Data)
	p.writes(atomicfile.Film, c.Video)
	if strings.HasSuffix(c.Out, ".mcap") {
		p.writes(atomicfile.BagFile, c.Out)
	} else {
		p.writes(atomicfile.BagFolder, c.Out)
	}
	return p
}
