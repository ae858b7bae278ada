// Package labeller turns a recording of an object that stands still into a labelled BOP scene. It reads the recording
// twice, first for the poses and then for the images, so that it never holds more than a few of those.
package labeller

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"strings"

	"slue/camera"
	"slue/internal/calibration/still"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/object"
	"slue/internal/object/board"
	"slue/internal/recording"
)

// Job is one recording to label.
type Job struct {
	Object *object.Object
	// Estimator is of that object alone.
	Estimator *estimate.Estimator
	Source    recording.Source
	// Board gives the camera's poses. If it is nil, each frame's Fixed does.
	Board *board.Board
	// Basis names the one or the other, for the record.
	Basis string
	Scene *recording.SceneWriter
	Sheet Sheet
}

// A Sheet is a picture of some of the labels.
type Sheet interface {
	// Add takes the object's pose in the image's TF frame. It may draw on the image.
	Add(image picture.Image, lens *camera.Camera, label geom.Pose, caption string) error
	Len() int
	Picture() picture.Image
}

// Run writes the scene, unless no stretch can be labelled well enough. It gives how many frames the scene has, and of how many.
func (j *Job) Run(ctx context.Context) (labelled, frames int, err error) {
	surveyed, err := j.survey(ctx)
	if err != nil {
		return 0, 0, err
	}
	stretches, err := j.accepted(surveyed, still.Label(surveyed.bare(), j.Object.BoxSize))
	if err != nil {
		return 0, 0, err
	}
	labelled, err = j.write(ctx, surveyed, stretches)
	return labelled, surveyed.frames, err
}

// accepted logs every stretch, and gives those that have labels.
func (j *Job) accepted(surveyed *survey, all []still.Stretch) (good []still.Stretch, err error) {
	if len(all) == 0 {
		return nil, fmt.Errorf("the detector found %s in %d of the %d frames with a camera pose, and too few of those agree on where it stands; "+
			"it must stand still, and the camera file, the mesh's unit and %s must be right; see what slue replay finds",
			j.Object.Name, surveyed.detections(), len(surveyed.views), j.Basis)
	}
	var refusals []string
	between := len(surveyed.views)
	for _, s := range all {
		between -= s.Last - s.First + 1
		frames := fmt.Sprintf("frames %d to %d", surveyed.views[s.First].number, surveyed.views[s.Last].number)
		if s.Refusal != "" {
			refusals = append(refusals, frames+": "+s.Refusal)
			continue
		}
		good = append(good, s)
		slog.Info(fmt.Sprintf("%s: the object stands still, and %d views over %.0f° agree; the labels' own error is about %s, beside the detector's %s",
			frames, s.Votes, degrees(s.Span), s.Error, s.Detector))
		if math.Abs(s.Scale-1) > 0.025 {
			slog.Warn(fmt.Sprintf("%s: the detector puts the object %+.1f%% farther away than %s does; check the mesh's size, and the printed ruler or the odometry's scale",
				frames, 100*(s.Scale-1), j.Basis))
		}
	}
	if len(all) > 1 {
		slog.Info(fmt.Sprintf("there are %d stretches, since the object was moved or the camera's poses drift", len(all)))
	}
	if len(good) == 0 {
		return nil, errors.New("no labels can be trusted, so none were written:\n  " + strings.Join(shortened(refusals), "\n  "))
	}
	for _, refusal := range shortened(refusals) {
		slog.Warn("left out " + refusal)
	}
	if between > 0 {
		slog.Warn(fmt.Sprintf("left out %d frames in which the object may have been moving", between))
	}
	return good, nil
}

func shortened(lines []string) []string {
	const most = 12
	if len(lines) <= most {
		return lines
	}
	return append(lines[:most:most], fmt.Sprintf("%d more stretches", len(lines)-most))
}

func degrees(radians float64) float64 { return radians * 180 / math.Pi }
