package detector

import (
	"cmp"
	"fmt"
	"slices"

	"slue/internal/ground/geom"
	"slue/internal/ground/typed"
)

// networkSpec is one network's entry in object.yaml.
type networkSpec struct {
	File   string     `json:"file" required:""`
	Input  inputSpec  `json:"input" required:""`
	Output outputSpec `json:"output" required:""`

	weights []byte
}

type inputSpec struct {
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

type outputSpec struct {
	Name string `json:"name"`
	Kind string `json:"kind" required:""`
	// For heatmaps:
	Layout     string  `json:"layout"`
	Activation string  `json:"activation"`
	Align      string  `json:"align"`
	WindowUnit float64 `json:"window_unit"`
	// For coordinates:
	Range string `json:"range"`
}

const largestInput = 4096

func (in *inputSpec) planes() int {
	if in.Channels == "gray" {
		return 1
	}
	return 3
}

// check also fills in the defaults.
func (n *networkSpec) check(role string, resizes ...string) error {
	in, out := &n.Input, &n.Output
	in.Multiple, out.Layout = cmp.Or(in.Multiple, 1), cmp.Or(out.Layout, in.Layout)
	out.Align, out.Range = cmp.Or(out.Align, "centre"), cmp.Or(out.Range, "pixels")
	err := cmp.Or(
		typed.OneOf(role+".input.layout", in.Layout, "nchw", "nhwc"),
		typed.OneOf(role+".input.channels", in.Channels, "rgb", "bgr", "gray"),
		typed.OneOf(role+".input.resize", in.Resize, resizes...),
		typed.OneOf(role+".output.kind", out.Kind, "heatmaps", "coordinates"),
		typed.OneOf(role+".output.layout", out.Layout, "nchw", "nhwc"),
		typed.OneOf(role+".output.align", out.Align, "centre", "corner"),
		typed.OneOf(role+".output.range", out.Range, "pixels", "unit", "signed"),
	)
	fits := func(sides ...int) bool { return slices.Min(sides) >= 1 && slices.Max(sides) <= largestInput }
	switch {
	case err != nil:
		return err
	case len(in.Mean) != in.planes() || len(in.Std) != in.planes() || !geom.Finite(slices.Concat(in.Mean, in.Std)...) || slices.Min(in.Std) <= 0:
		return fmt.Errorf("%s.input: want %d numbers in mean and %[2]d positive ones in std, on a scale of 0 to 255", role, in.planes())
	case in.Resize == "fit" && !fits(in.ShortSide, in.Multiple):
		return fmt.Errorf("%s.input: resize: fit needs a short_side and a multiple from 1 to %d", role, largestInput)
	case in.Resize != "fit" && !fits(in.Width, in.Height):
		return fmt.Errorf("%s.input: resize: %s needs a width and a height from 1 to %d", role, in.Resize, largestInput)
	case !(out.WindowUnit >= 0 && out.WindowUnit <= largestInput) || out.WindowUnit > 0 && (out.Kind != "heatmaps" || in.Resize == "stretch"):
		return fmt.Errorf("%s.output.window_unit must be positive, and goes only with heatmaps that are not stretched", role)
	case out.Kind == "heatmaps":
		return typed.OneOf(role+".output.activation", out.Activation, "sigmoid", "none")
	}
	return nil
}

// describe is this network's part of the fingerprint.
func (n *networkSpec) describe() string {
	in, out := n.Input, n.Output
	return fmt.Sprintln(in.Layout, in.Channels, in.Mean, in.Std, in.Resize, in.Width, in.Height, in.ShortSide, in.Multiple,
		out.Name, out.Kind, out.Layout, out.Activation, out.Align, out.WindowUnit, out.Range)
}
