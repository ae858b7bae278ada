package camera

import (
	"fmt"
	"log/slog"
	"math"
	"strings"

	"slue/internal/ground/typed"
)

type matrix struct {
	Rows any       `json:"rows"`
	Cols any       `json:"cols"`
	Type any       `json:"dt"`
	Data []float64 `json:"data"`
}

type region struct {
	X         int `json:"x_offset"`
	Y         int `json:"y_offset"`
	Width     int `json:"width"`
	Height    int `json:"height"`
	DoRectify any `json:"do_rectify"`
}

type shared struct {
	Model    string `json:"distortion_model"`
	BinningX int    `json:"binning_x"`
	BinningY int    `json:"binning_y"`
	ROI      region `json:"roi"`
}

// calibrationFile is what camera_calibration writes.
type calibrationFile struct {
	shared
	Name   any    `json:"camera_name"`
	Width  int    `json:"image_width" required:""`
	Height int    `json:"image_height" required:""`
	K      matrix `json:"camera_matrix" required:""`
	D      matrix `json:"distortion_coefficients"`
	R      matrix `json:"rectification_matrix"`
	P      matrix `json:"projection_matrix"`
}

// messageFile is a CameraInfo written out, as by ros2 topic echo.
type messageFile struct {
	shared
	Header any       `json:"header"`
	Width  int       `json:"width" required:""`
	Height int       `json:"height" required:""`
	K      []float64 `json:"k" required:""`
	D      []float64 `json:"d"`
	R      []float64 `json:"r"`
	P      []float64 `json:"p"`
}

// Load reads a ROS calibration YAML, or a CameraInfo written as YAML or JSON.
func Load(path string) (Info, error) {
	return typed.Load(path, typed.MaxYAML, func(text []byte) (Info, error) {
		return parse(text, func(err error) { slog.Warn(fmt.Sprintf("%s: ignoring %v", path, err)) })
	})
}

func parse(text []byte, ignored func(error)) (Info, error) {
	document, err := typed.YAMLValue(text)
	if err != nil {
		return Info{}, err
	}
	entries, _ := document.(map[string]any)
	for _, key := range []string{"K", "D", "R", "P"} {
		if value, ok := entries[key]; ok {
			entries[strings.ToLower(key)] = value
			delete(entries, key)
		}
	}
	var m messageFile
	names := []string{"k", "r", "p"}
	if _, ok := entries["k"]; ok {
		err = typed.BindKnown(document, &m, ignored)
	} else {
		// The stated rows and columns are not read: real files get them wrong.
		var f calibrationFile
		err = typed.BindKnown(document, &f, ignored)
		m = messageFile{shared: f.shared, Width: f.Width, Height: f.Height, K: f.K.Data, D: f.D.Data, R: f.R.Data, P: f.P.Data}
		names = []string{"camera_matrix", "rectification_matrix", "projection_matrix"}
		if m.Model == "" {
			m.Model = "plumb_bob" // files from before the key existed
		}
	}
	if err != nil {
		return Info{}, err
	}

	info := Info{
		Width: m.Width, Height: m.Height, Model: m.Model, D: m.D, BinningX: m.BinningX, BinningY: m.BinningY,
		ROI: Region{m.ROI.X, m.ROI.Y, m.ROI.Width, m.ROI.Height},
	}
	for i, to := range [][]float64{info.K[:], info.R[:], info.P[:]} {
		from := [][]float64{m.K, m.R, m.P}[i]
		if len(from) != len(to) && (len(from) > 0 || i == 0) {
			return Info{}, fmt.Errorf("%s: want %d numbers, got %d", names[i], len(to), len(from))
		}
		copy(to, from)
	}
	return info, checkScale(info)
}

// checkScale catches a matrix that was made at another resolution than the file states. A crop can move the principal
// point far from the middle too, but hardly by the same factor along both axes.
func checkScale(info Info) error {
	across, down := 2*info.K[2]/float64(info.Width), 2*info.K[5]/float64(info.Height)
	if across > 0 && down > 0 && math.Abs(math.Log(across)) > 0.25 && math.Abs(math.Log(across/down)) < 0.1 {
		return fmt.Errorf("the size is %dx%d, but the principal point (%.0f, %.0f) fits about %.0fx%.0f; correct the size, or scale the matrices to it",
			info.Width, info.Height, info.K[2], info.K[5], 2*info.K[2], 2*info.K[5])
	}
	return nil
}
