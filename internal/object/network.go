package object

import (
	"cmp"
	"fmt"
	"slices"

	"slue/internal/ground/geom"
	"slue/internal/ground/typed"
)

// Network is one network's entry in object.yaml.
type Network struct {
	File   string `json:"file" required:""`
	Input  Input  `json:"input" required:""`
	Output Output `json:"output" required:""`

	// Weights are the file, with any that it keeps in other files.
	Weights []byte
}

// Input says how an image is given to a network.
type Input struct {
	Layout    string    `json:"layout" required:""`
	Channels  string    `json:"channels" required:""`
	Mean      []float64 `json:"mean" required:""`
	Std       []float64 `json:"std" required:""`
	Resize    string    `json:"resize" required:""`
	Width     int       `json:"width"`
	Height    int       `json:"height"`
	ShortSide int       `json:"short_side"`
	Multiple  int       `json:"multiple"`
}

// Output says how its answer is read.
type Output struct {
	Name       string  `json:"name"`
	Kind       string  `json:"kind" required:""`
	Activation string  `json:"activation"`
	WindowUnit float64 `json:"window_unit"`
	// For heatmaps and windows:
	Layout string `json:"layout"`
	Align  string `json:"align"`
	Maps   []int  `json:"maps"`
	// For coordinates and yolo:
	Range   string   `json:"range"`
	Columns []string `json:"columns"`
	// For yolo and windows:
	Classes int `json:"classes"`
	Class   int `json:"class"`
	// For windows, after the pyramid's finest layer:
	Tries           int     `json:"tries"`
	LeastConfidence float64 `json:"least_confidence"`
	// For simcc:
	NameY string `json:"name_y"`
}

const (
	largestInput = 4096
	// Every input is padded to it, however small the frame.
	largestMultiple = 256
	mostClasses     = 10000
	mostTries       = 32
)

// Planes is how many channels the network takes.
func (in *Input) Planes() int {
	if in.Channels == "gray" {
		return 1
	}
	return 3
}

// AnySize tells whether the network's input follows the frame's shape.
func (in *Input) AnySize() bool { return in.Resize == "fit" || in.Resize == "pyramid" }

// Names are the outputs to read. An empty one is the network's only output.
func (out *Output) Names() []string {
	if out.Kind == "simcc" {
		return []string{cmp.Or(out.Name, "simcc_x"), cmp.Or(out.NameY, "simcc_y")}
	}
	return []string{out.Name}
}

// A Round of a search tries so many of the finder's windows, likeliest first, down to a confidence.
type Round struct {
	Tries           int
	LeastConfidence float64
}

var usualLastRound = Round{Tries: 2, LeastConfidence: 0.15}

// LastRound is the one after the pyramid's finest layer.
func (out *Output) LastRound() Round {
	return Round{cmp.Or(out.Tries, usualLastRound.Tries), cmp.Or(out.LeastConfidence, usualLastRound.LeastConfidence)}
}

// check also fills in the defaults.
func (n *Network) check(role string, keypoints int, resizes ...string) error {
	in, out := &n.Input, &n.Output
	in.Multiple = cmp.Or(in.Multiple, 1)
	out.Layout = cmp.Or(out.Layout, in.Layout)
	out.Align = cmp.Or(out.Align, "centre")
	out.Range = cmp.Or(out.Range, "pixels")
	if err := cmp.Or(in.check(role+".input", resizes), out.check(role+".output", keypoints)); err != nil {
		return err
	}
	switch {
	case out.WindowUnit > 0 && in.Resize == "stretch":
		return fmt.Errorf("%s.output.window_unit does not go with resize: stretch, which leaves no square window", role)
	case (in.Resize == "pyramid") != (out.Kind == "windows"):
		return fmt.Errorf("%s: resize: pyramid and kind: windows go together, in a finder", role)
	}
	return nil
}

func (in *Input) check(key string, resizes []string) error {
	err := cmp.Or(
		typed.OneOf(key+".layout", in.Layout, "nchw", "nhwc"),
		typed.OneOf(key+".channels", in.Channels, "rgb", "bgr", "gray"),
		typed.OneOf(key+".resize", in.Resize, resizes...),
	)
	fits := func(sides ...int) bool { return slices.Min(sides) >= 1 && slices.Max(sides) <= largestInput }
	switch {
	case err != nil:
		return err
	case len(in.Mean) != in.Planes() || len(in.Std) != in.Planes() || !geom.Finite(slices.Concat(in.Mean, in.Std)...) || slices.Min(in.Std) <= 0:
		return fmt.Errorf("%s: want %d numbers in mean and %[2]d positive ones in std, on a scale of 0 to 255", key, in.Planes())
	case in.AnySize() && (!fits(in.ShortSide, in.Multiple) || in.Multiple > largestMultiple):
		return fmt.Errorf("%s: resize: %s needs a short_side from 1 to %d, and a multiple from 1 to %d", key, in.Resize, largestInput, largestMultiple)
	case !in.AnySize() && !fits(in.Width, in.Height):
		return fmt.Errorf("%s: resize: %s needs a width and a height from 1 to %d", key, in.Resize, largestInput)
	}
	return nil
}

func (out *Output) check(key string, keypoints int) error {
	err := cmp.Or(
		typed.OneOf(key+".kind", out.Kind, "heatmaps", "coordinates", "yolo", "simcc", "windows"),
		typed.OneOf(key+".layout", out.Layout, "nchw", "nhwc"),
		typed.OneOf(key+".align", out.Align, "centre", "corner"),
		typed.OneOf(key+".range", out.Range, "pixels", "unit", "signed"),
		checkColumns(key+".columns", out.Columns),
	)
	drawsMaps := out.Kind == "heatmaps" || out.Kind == "windows"
	readsWindow := drawsMaps && out.Maps == nil || slices.Contains(out.Columns, "deviation")
	switch {
	case err != nil:
		return err
	case out.Maps != nil && out.Kind != "heatmaps", out.Columns != nil && out.Kind != "coordinates",
		out.NameY != "" && out.Kind != "simcc", (out.Classes != 0 || out.Class != 0) && out.Kind != "yolo" && out.Kind != "windows":
		return fmt.Errorf("%s: maps is for kind: heatmaps, columns for coordinates, name_y for simcc, and class and classes for yolo and windows", key)
	case out.Maps != nil && (len(out.Maps) != keypoints || slices.Min(out.Maps) < 0):
		return fmt.Errorf("%s.maps: want %d numbers from 0 up, one for each keypoint", key, keypoints)
	case out.Classes < 0 || out.Classes > mostClasses || out.Class < 0 || out.Class >= max(out.Classes, 1):
		return fmt.Errorf("%s: class counts from 0 and must be below classes, which is from 1 (the default) to %d", key, mostClasses)
	case !(out.WindowUnit >= 0 && out.WindowUnit <= largestInput) || out.WindowUnit > 0 && !readsWindow:
		return fmt.Errorf("%s.window_unit must be positive, and goes only with heatmaps that have no spare maps, windows, or coordinates with a deviation", key)
	case (out.Tries != 0 || out.LeastConfidence != 0) && out.Kind != "windows":
		return fmt.Errorf("%s: tries and least_confidence are for kind: windows", key)
	case out.Tries < 0 || out.Tries > mostTries || !(out.LeastConfidence >= 0 && out.LeastConfidence <= 1):
		return fmt.Errorf("%s: tries must be from 1 to %d, and least_confidence from 0 to 1", key, mostTries)
	case out.Kind == "windows" && out.WindowUnit == 0:
		return fmt.Errorf("%s: kind: windows needs a window_unit", key)
	case drawsMaps:
		return typed.OneOf(key+".activation", out.Activation, "sigmoid", "none")
	case out.Kind == "coordinates" && out.Columns == nil:
		// There is no score to activate.
		return nil
	}
	return typed.OneOf(key+".activation", cmp.Or(out.Activation, "none"), "sigmoid", "none")
}

func checkColumns(key string, columns []string) error {
	for i, column := range columns {
		if err := typed.OneOf(key, column, "x", "y", "score", "deviation", "skip"); err != nil {
			return err
		}
		if column != "skip" && slices.Index(columns, column) < i {
			return fmt.Errorf("%s names %s twice", key, column)
		}
	}
	if columns != nil && !(slices.Contains(columns, "x") && slices.Contains(columns, "y")) {
		return fmt.Errorf("%s must name x and y", key)
	}
	return nil
}

// describe is this network's part of the fingerprint. Later keys enter it only where they are used.
func (n *Network) describe() string {
	in, out := n.Input, n.Output
	text := fmt.Sprintln(in.Layout, in.Channels, in.Mean, in.Std, in.Resize, in.Width, in.Height, in.ShortSide, in.Multiple,
		out.Name, out.Kind, out.Layout, out.Activation, out.Align, out.WindowUnit, out.Range)
	if out.Maps != nil || out.Columns != nil || out.Kind == "yolo" || out.Kind == "simcc" || out.Classes > 1 {
		text += fmt.Sprintln(out.Maps, out.Columns, max(out.Classes, 1), out.Class, out.NameY)
	}
	if last := out.LastRound(); last != usualLastRound {
		text += fmt.Sprintln("tries", last.Tries, last.LeastConfidence)
	}
	return text
}
