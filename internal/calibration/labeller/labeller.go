// Package labeller turns a recording of an object that stands still into a labelled BOP scene. It reads the recording
// several times, for the poses, the outline and then the images, so that it never holds more than a few of those.
package labeller

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"strings"

	"slue/camera"
	"slue/internal/calibration"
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
	// Estimator is of that object alone. Only its keypoints count, and the outline is traced apart.
	Estimator *estimate.Estimator
	Source    recording.Source
	// Board gives the camera's poses. If it is nil, each frame's Fixed does.
	Board *board.Board
	// Basis names the one or the other, for the record.
	Basis string
	// Still is the user's word that the object was not moved.
	Still bool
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
	surveyed, all, err := j.find(ctx)
	if err != nil {
		return 0, 0, err
	}
	stretches, err := j.accepted(surveyed, all)
	if err != nil {
		return 0, 0, err
	}
	labelled, err = j.write(ctx, surveyed, stretches, surveyed.movesIn(all))
	return labelled, surveyed.frames, err
}

// find is all that decides the labels, whether they are written or made again.
func (j *Job) find(ctx context.Context) (*survey, []still.Stretch, error) {
	surveyed, err := j.survey(ctx)
	if err != nil {
		return nil, nil, err
	}
	subject := still.Object{Box: j.Object.BoxSize, Middle: j.Object.BoxCentre, Symmetries: j.Object.Symmetries, Unmoved: j.Still}
	all := subject.Label(surveyed.bare())
	return surveyed, all, j.refit(ctx, subject, surveyed, all)
}

// movesIn warns of each move, and gives the scene's record of them.
func (s *survey) movesIn(all []still.Stretch) recording.Moves {
	record := recording.Moves{Passed: detections(s.views)}
	var warnings []string
	for _, move := range still.Moves(all, len(s.views)) {
		first, last := s.views[move.First].number, s.views[move.Last].number
		record.Frames = append(record.Frames, [2]int{first, last})
		record.Unsure += detections(s.views[move.First : move.Last+1])
		warnings = append(warnings, fmt.Sprintf("frames %d to %d: the object was moved, or the detector is steadily wrong. %s", first, last, calibration.MoveRemedy))
	}
	for _, warning := range shortened(warnings) {
		slog.Warn(warning)
	}
	if record.Unsure > 0 {
		slog.Warn(fmt.Sprintf("%d of %d detections have no sure label; a calibration counts them as misses, and states a lower probability", record.Unsure, record.Passed))
	}
	return record
}

// accepted logs every stretch, and gives those that have labels.
func (j *Job) accepted(surveyed *survey, all []still.Stretch) (good []still.Stretch, err error) {
	found := detections(surveyed.views)
	if len(all) == 0 {
		return nil, fmt.Errorf("the detector found %s in %d of the %d frames with a camera pose, and too few of those agree on where it stands; "+
			"it must stand still, and the camera file, the mesh's unit and %s must be right; see what slue replay finds",
			j.Object.Name, found, len(surveyed.views), j.Basis)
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
		slog.Info(fmt.Sprintf("%s: the object stands still, and %d views over %.0f° agree; "+
			"about %s is a lower limit on the labels' own error, and the detector's is %s", frames, s.Votes, degrees(s.Span), s.Error, s.Detector))
		j.sayBasis(frames, &s)
		if j.Still && 10*s.Votes < 9*found {
			slog.Warn(fmt.Sprintf("%d of %d detections disagree with that pose, and are taken for the detector's errors; "+
				"if the object was moved after all, their labels are wrong", found-s.Votes, found))
		}
		j.checkScale(frames, &s)
	}
	if len(good) == 0 {
		refusals = shortened(refusals)
		if between > 0 || len(all) > 1 {
			refusals = append(refusals, "the object seems to have been moved. "+calibration.MoveRemedy)
		}
		return nil, errors.New("no labels can be trusted, so none were written:\n  " + strings.Join(refusals, "\n  "))
	}
	for _, refusal := range shortened(refusals) {
		slog.Warn("left out " + refusal)
	}
	if between > 0 {
		slog.Warn(fmt.Sprintf("left out %d frames in which the object may have been moving", between))
	}
	return good, nil
}

// checkScale warns of a difference that is beyond the error of what measured it.
func (j *Job) checkScale(frames string, s *still.Stretch) {
	measure, limit := "the detector", 0.025
	if s.Outline.Views > 0 {
		measure, limit = "the outline", 0.0075
	}
	if math.Abs(s.Scale-1) > limit {
		slog.Warn(fmt.Sprintf("%s: %s puts the object %+.1f%% farther away than %s does; check the mesh's size, and the printed ruler or the odometry's scale",
			frames, measure, 100*(s.Scale-1), j.Basis))
	}
}

func shortened(lines []string) []string {
	const most = 12
	if len(lines) <= most {
		return lines
	}
	return append(lines[:most:most], fmt.Sprintf("%d more stretches", len(lines)-most))
}

func degrees(radians float64) float64 { return radians * 180 / math.Pi }
