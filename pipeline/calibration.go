package pipeline

import (
	"context"

	"slue/camera"
	"slue/detector"
	"slue/internal/bridge"
	"slue/internal/calibration"
	"slue/uncertainty/conformal"
)

// CalibrationFile is the name of an object folder's own calibration.
const CalibrationFile = calibration.File

// Calibration is an object's scores, and what they were measured on.
type Calibration struct {
	Scores *conformal.Scores
	// Alpha is the default.
	Alpha float64
	// Of Seen labelled frames, len(Scores.Frames) passed the gate, and Empty of those had no pose at Alpha.
	Seen, Empty int
	Source      string
	// Labels say how the true poses were found, where the data did.
	Labels []string
	// Cameras are the distinct K of the frames.
	Cameras [][9]float64
	// Misfits are those of the frames that passed, in rising order. Format 1 has none.
	Misfits []float64

	// origin is what it was made from, unless that was by hand.
	origin *calibration.Calibration
}

// Calibrate scores labelled frames, which are in the order of their recording. Warnings say what to do about data
// that will give a poor bound, or a doubtful guarantee.
func Calibrate(ctx context.Context, frames []Labelled, settings conformal.Settings, alpha float64) (c *Calibration, warnings []string, err error) {
	made, warnings, err := calibration.Request{Settings: settings, Alpha: alpha}.Calibrate(ctx, allInside(frames))
	if made == nil {
		return nil, nil, err
	}
	return calibrationOf(made), warnings, err
}

// Load reads an object folder and a calibration of it. An empty path means the folder's own.
//
// The object's tuning and Instances become those that the calibration had, since its scores hold for no others.
// This package runs keypoints alone, so of a calibration with other cues it takes the scores that those earned alone.
// If it was made with one of the object folders under earlier/, that one is the object.
func Load(folder, path string) (*detector.Object, *Calibration, error) {
	c, err := calibration.Load(folder, path)
	if err == nil {
		c, err = c.KeypointsAlone()
	}
	if err != nil {
		// The object alone still serves to make a calibration.
		o, _ := detector.LoadObject(folder)
		return o, nil, err
	}
	return bridge.ReleasedObject(c.Model.TunedObject()).(*detector.Object), calibrationOf(c), nil
}

// Save writes the calibration, with the object's tuning.
func (c *Calibration) Save(path string, object *detector.Object) error {
	inner := c.inside()
	inner.Model = modelOf(object)
	return inner.Save(path)
}

// Tracks reports whether the calibration was made on tracked video. Live frames must then go through Track, and
// otherwise through Observe.
func (c *Calibration) Tracks() bool { return c.Scores.Tracked > 0 }

// Warnings say why a level of this calibration promises less than 1 - α, or less than its object asks for.
func (c *Calibration) Warnings(level *conformal.Level) (warnings []string) {
	return c.inside().Warnings(level)
}

// CameraWarning is empty unless a camera differs from every one that the calibration saw.
func (c *Calibration) CameraWarning(live *camera.Camera) string {
	return c.inside().CameraWarning(live)
}
