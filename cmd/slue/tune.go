package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"slue/detector"
	"slue/internal/ground/typed"
	"slue/internal/object"
	"slue/pipeline"
)

type tuneCommand struct {
	oneObject
	labelledFlags
}

func (*tuneCommand) Help() string {
	return `Prints the keys scales, offsets_m, noise and tuned_on for object.yaml. They make the bound smaller. Calibrate afterwards, on other frames.

Examples:

  slue tune --object car first-flight >> car/object.yaml`
}

func (c *tuneCommand) Validate() error { return c.check() }

func (c *tuneCommand) Run(ctx context.Context, out io.Writer) error {
	object, frames, _, err := c.labelled(ctx, c.Object)
	if err != nil {
		return err
	}
	if err := tune(object, frames); err != nil {
		return err
	}
	_, err = io.WriteString(out, tunedKeys(object))
	return err
}

func tune(object *detector.Object, frames []pipeline.Labelled) (err error) {
	if object.Scales, object.Offsets, err = pipeline.Tune(object, frames); err != nil {
		return err
	}
	if object.Noise, err = pipeline.TuneNoise(object, frames); err != nil {
		return err
	}
	// The new numbers build on the old ones, so the frames of an earlier tuning still count.
	for _, f := range frames {
		if !f.Tuned(object) {
			object.TunedOn = append(object.TunedOn, f.Image)
		}
	}
	return nil
}

// withTunedKeys is a description with the object's tuning in place of its own. It keeps the other keys' comments.
func withTunedKeys(path string, object *detector.Object) ([]byte, error) {
	document, err := typed.Load(path, typed.MaxYAML, typed.ParseYAML)
	if err != nil {
		return nil, err
	}
	kept := yaml.Node{Kind: yaml.MappingNode, HeadComment: document.HeadComment}
	for entry := range slices.Chunk(document.Content, 2) {
		if !slices.Contains([]string{"scales", "offsets_m", "noise", "tuned_on"}, entry[0].Value) {
			kept.Content = append(kept.Content, entry...)
		}
	}
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	encoder.CompactSeqIndent()
	err = errors.Join(encoder.Encode(&kept), encoder.Close())
	return append(text.Bytes(), tunedKeys(object)...), err
}

func tunedKeys(object *detector.Object) string {
	text := fmt.Sprintf("\n# Tuned on %d labelled frames, which calibration leaves out.\n", len(object.TunedOn))
	text += "scales: " + strings.ReplaceAll(fmt.Sprintf("%.3f", object.Scales), " ", ", ") + "\noffsets_m:\n"
	for _, offset := range object.Offsets {
		text += fmt.Sprintf("- [%.5f, %.5f, %.5f]\n", offset[0], offset[1], offset[2])
	}
	n := object.Noise
	text += fmt.Sprintf("noise: {keypoint: %.4g, across: %.4f, along: %.4f, tilt: %.4f, roll: %.4f, misfit: %.2f",
		n.Keypoint, n.Across, n.Along, n.Tilt, n.Roll, n.Misfit)
	if n.Rigid {
		text += ", rigid: true"
	}
	text += "}\n"
	var lines []string
	for digests := range slices.Chunk(object.TunedOn, 8) {
		lines = append(lines, strings.Join(digests, ", "))
	}
	return text + "tuned_on: [\n  " + strings.Join(lines, ",\n  ") + "]\n"
}
