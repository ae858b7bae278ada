// Command slue bounds poses from keypoints, labels, calibrates, replays recordings and evaluates. It needs no ROS.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"slue/eval"
	"slue/internal/estimate"
	"slue/internal/ground/version"
	"slue/internal/object/board"
)

// The exit codes.
const (
	exitFailure = 1
	exitUsage   = 2
)

type commands struct {
	Bound     boundCommand     `cmd:"" help:"Turn pose sets into ellipsoids, one JSON line each."`
	Board     boardCommand     `cmd:"" help:"Write a sheet of markers to print, and its description."`
	Camera    cameraCommand    `cmd:"" help:"Find a camera's intrinsics from a film of the board."`
	Label     labelCommand     `cmd:"" help:"Find the true poses in a recording of an object that stands still."`
	Prepare   prepareCommand   `cmd:"" help:"Tune, calibrate and test an object, on separate parts of labelled recordings."`
	Tune      tuneCommand      `cmd:"" help:"Fit the keypoints' offsets, scales and noise, on labelled frames that calibration will not use."`
	Calibrate calibrateCommand `cmd:"" help:"Measure an object's errors on labelled frames."`
	Replay    replayCommand    `cmd:"" help:"Bound every frame of a bag, a film, a BOP scene or a folder of images."`
	Eval      evalCommand      `cmd:"" help:"Report coverage, volume and time on labelled frames."`
	Version   kong.VersionFlag `help:"Print the version."`
}

const description = `Object pose from one camera, with an ellipsoid that holds the true pose with a stated probability.

Examples:

  slue replay --object models/racecar bags/demo
  slue calibrate --object my-object --out my-object/calibration.json my-scene
  slue bound problems.jsonl

The exit code is 0 if every frame or line got an answer, whatever its status; 1 on failure, or if replay left out damaged data; 2 on bad usage.`

func main() {
	log.SetFlags(0)
	reuseMemory()
	os.Exit(run(catchSignals(), os.Args[1:], os.Stdout))
}

func run(ctx context.Context, args []string, out io.Writer) int {
	vars := kong.Vars{
		"version": "slue " + version.Number, "methods": strings.Join(eval.Methods(), ", "), "papers": strings.Join(board.Papers(), ", "),
		"cues": strings.Join(estimate.CueNames(), ", "),
	}
	parser := kong.Must(&commands{}, kong.Name("slue"), kong.Description(description), vars,
		kong.BindTo(ctx, (*context.Context)(nil)), kong.BindTo(out, (*io.Writer)(nil)))
	command, err := parser.Parse(args)
	if err != nil {
		fmt.Fprintf(os.Stderr, "slue: %v\nSee slue --help.\n", err)
		return exitUsage
	}
	if err = checkAndRun(command, out); errors.Is(err, context.Canceled) {
		err = errInterrupted
	}
	if errors.Is(err, syscall.EPIPE) {
		dieOfClosedPipe()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "slue:", err)
		return exitFailure
	}
	return 0
}

func checkAndRun(command *kong.Context, out io.Writer) error {
	files := command.Selected().Target.Addr().Interface().(planner).plan()
	if err := cmp.Or(files.check(), files.checkStandardOutput(out)); err != nil {
		return err
	}
	return command.Run()
}
