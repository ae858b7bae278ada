package labeller

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"

	"slue/internal/calibration/still"
	"slue/internal/estimate/playback"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/progress"
	"slue/internal/object/board"
	"slue/internal/recording"
	"slue/uncertainty"
)

// A survey has a view for each frame whose camera's pose is known.
type survey struct {
	frames int
	views  []view
	// These count the frames that could be used, and those of them that show several instances.
	usable, crowded int
	// reasons are why the others have no view.
	reasons map[string]int
}

// A view has its frame's number.
type view struct {
	still.View
	number int
}

func (s *survey) bare() (views []still.View) {
	for _, v := range s.views {
		views = append(views, v.View)
	}
	return views
}

func detections(views []view) (count int) {
	for _, v := range views {
		if v.Estimate != nil {
			count++
		}
	}
	return count
}

func (j *Job) survey(ctx context.Context) (*survey, error) {
	s := &survey{reasons: map[string]int{}}
	search := board.NewSearch(j.Board)
	bar := progress.New("finding the camera and the object", j.Source.Len())
	err := playback.Player{Estimator: j.Estimator, Source: j.Source}.Each(ctx, func(f *playback.Frame) error {
		bar.Step()
		if err := j.add(s, f, search); err != nil {
			s.reasons[err.Error()]++
		}
		s.frames++
		return nil
	})
	bar.Done()
	if err := recording.ExcuseCut(err); err != nil {
		return nil, err
	}
	if 10*s.crowded > s.usable {
		return nil, fmt.Errorf("%d of %d frames show more than one %s, and only one can be labelled; take the others away", s.crowded, s.usable, j.Object.Name)
	}
	if j.Board != nil && s.usable > 0 {
		if err := search.Fault(); err != nil {
			return nil, err
		}
		for _, warning := range search.Warnings() {
			slog.Warn(warning)
		}
	}
	if len(s.views) == 0 {
		return nil, fmt.Errorf("none of %d frames has a camera pose: %s", s.frames, commonest(s.reasons))
	}
	recording.LogCounts("have no camera pose", s.reasons)
	return s, nil
}

// add gives the reason why a frame has no view.
func (j *Job) add(s *survey, f *playback.Frame, search *board.Search) error {
	o := f.Observations[0]
	if o.Status == uncertainty.Invalid {
		return errors.New(o.Reason)
	}
	s.usable++
	v, err := j.locate(f, search)
	if err != nil {
		return err
	}
	if len(f.Observations) > 1 {
		s.crowded++
	}
	// The vote's limits are relative to the keypoints' error, and no tuning of the outline may move it.
	if len(o.Terms) > 1 {
		o, _ = j.Estimator.Trackers[0].ByKeypointsAlone(o)
	}
	if o.Status == uncertainty.OK {
		middle := geom.Pose{R: o.Fit.Centre.R, T: geom.Transform(o.Fit.Centre, j.Object.BoxCentre)}
		v.Estimate = &still.Estimate{Pose: middle, Information: fitset.Information(o.Fit.Rows, middle.R, j.Object.BoxCentre)}
	}
	s.views = append(s.views, view{v, s.frames})
	return nil
}

func commonest(counts map[string]int) string {
	if len(counts) == 0 {
		return "the recording is empty"
	}
	return slices.MaxFunc(slices.Sorted(maps.Keys(counts)), func(a, b string) int { return cmp.Compare(counts[a], counts[b]) })
}

// locate gives the fixed frame's pose relative to the pinhole.
func (j *Job) locate(f *playback.Frame, search *board.Search) (still.View, error) {
	if j.Board == nil {
		if f.Fixed.Camera == nil {
			return still.View{}, errors.New(f.Unlabelled)
		}
		fixed := geom.Invert(*f.Fixed.Camera)
		return still.View{Camera: geom.Pose{R: fixed.R, T: geom.Sub(fixed.T, f.Camera.Origin)}}, nil
	}
	markers := search.Look(f.Image, f.Camera)
	if markers == nil {
		return still.View{}, errors.New("too few of the board's markers are seen")
	}
	pose, covariance, ok := markers.Pose(f.Camera.K)
	if !ok {
		return still.View{}, errors.New("the board is too small in the image to tell which way it tilts")
	}
	return still.View{Camera: pose, Covariance: &covariance}, nil
}
