package main

import (
	"context"
	"fmt"
	"log/slog"
	"strings"

	"slue/internal/calibration"
	"slue/internal/ground/atomicfile"
	"slue/internal/ground/progress"
	"slue/internal/object/board"
	"slue/internal/recording"
)

type cameraCommand struct {
	Board string `required:"" placeholder:"FILE" help:"The board's description."`
	Out   string `required:"" placeholder:"FILE" help:"The ROS calibration YAML to write."`
	Data  string `arg:"" help:"A film, a bag, a BOP scene or a folder of images."`
	imageFlags
}

func (*cameraCommand) Help() string {
	return `Film the board from close by, tilted towards each side in turn, and bring it into the image's corners.

Examples:

  slue camera --board board.yaml --out camera.yaml board.mp4`
}

func (c *cameraCommand) Validate() error { return c.checkOneCamera() }

func (c *cameraCommand) Run(ctx context.Context) error {
	pattern, err := board.Load(c.Board)
	if err != nil {
		return err
	}
	source, err := recording.Open(recording.Options{NoCamera: true, Topic: nth(c.Topic, 0), Sensor: c.Sensor, Orientation: c.Orientation}, c.Data)
	if err != nil {
		return err
	}
	defer source.Close()
	views, size, err := viewsOf(ctx, pattern, source)
	if err != nil {
		return err
	}
	lens, err := pattern.Calibrate(views, size[0], size[1])
	if err != nil {
		return err
	}
	summary := fmt.Sprintf("the reprojection error is %.2f pixels over %d views, and the focal length is %.1f pixels ± %.2f%%", lens.Error, lens.Views, lens.K[0], 100*lens.FocalError)
	if err := atomicfile.Write(atomicfile.Content{Path: c.Out, Kind: atomicfile.Camera, Data: rosCalibration(lens, size, summary)}); err != nil {
		return err
	}
	slog.Info(fmt.Sprintf("wrote %s for %dx%d images: %s", c.Out, size[0], size[1], summary))
	for _, warning := range lens.Warnings {
		slog.Warn(warning)
	}
	return nil
}

// mostSearched is far more frames than a camera needs.
const mostSearched = 400

// viewsOf searches ever fewer of a long recording's frames, and keeps their views evenly spread.
func viewsOf(ctx context.Context, pattern *board.Board, source recording.Source) (views []*board.View, size [2]int, err error) {
	search, unusable := board.NewSearch(pattern), map[string]int{}
	bar := progress.New("finding the board", source.Len())
	step := max(1, source.Len()/mostSearched)
	number := -1
	err = source.Each(func(frame recording.Frame) error {
		bar.Step()
		number++
		if number%step != 0 {
			return ctx.Err()
		}
		if frame.Decode == nil {
			unusable[frame.Fault.Error()]++
			return nil
		}
		image, err := frame.Decode()
		if err != nil {
			unusable[err.Error()]++
			return ctx.Err()
		}
		if size == [2]int{} {
			size = [2]int{image.Width, image.Height}
		}
		if size != [2]int{image.Width, image.Height} {
			return fmt.Errorf("frame %s is %dx%d, and the first is %dx%d; a camera is for one size", frame.ID, image.Width, image.Height, size[0], size[1])
		}
		if view := search.Look(image, nil); view != nil {
			views = append(views, view)
		}
		if len(views) == 2*mostSearched {
			views, step = calibration.Thin(views, 2), 2*step
		}
		return ctx.Err()
	})
	bar.Done()
	recording.LogCounts("cannot be used", unusable)
	if err := recording.ExcuseCut(err); err != nil {
		return nil, size, err
	}
	return views, size, search.Fault()
}

// rosCalibration is laid out as camera_calibration_parsers writes it.
func rosCalibration(lens *board.Intrinsics, size [2]int, summary string) []byte {
	text := fmt.Appendf(nil, atomicfile.CameraMark+"%s.\nimage_width: %d\nimage_height: %d\ncamera_name: camera\n", summary, size[0], size[1])
	matrix := func(name string, rows int, values ...float64) {
		data := strings.ReplaceAll(fmt.Sprintf("%.6f", values), " ", ", ")
		text = fmt.Appendf(text, "%s:\n  rows: %d\n  cols: %d\n  data: %s\n", name, rows, len(values)/rows, data)
	}
	k := lens.K
	matrix("camera_matrix", 3, k[:]...)
	text = append(text, "distortion_model: plumb_bob\n"...)
	matrix("distortion_coefficients", 1, lens.D[:]...)
	matrix("rectification_matrix", 3, 1, 0, 0, 0, 1, 0, 0, 0, 1)
	matrix("projection_matrix", 3, k[0], 0, k[2], 0, 0, k[4], k[5], 0, 0, 0, 1, 0)
	return text
}
