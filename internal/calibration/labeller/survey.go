package labeller

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"slue/internal/calibration/still"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/progress"
	"slue/internal/object/board"
	"slue/internal/recording"
	"slue/uncertainty"
)

// A survey has a view for each frame whose camera's pose is known, and that frame's number.
type survey struct {
	frames  int
	views   []still.View
	numbers []int
}

func (s *survey) sightings() (count int) {
	for _, v := range s.views {
		if v.Seen != nil {
			count++
		}
	}
	return count
}

func (j *Job) survey(ctx context.Context) (*survey, error) {
	s, search, reasons := &survey{}, board.NewSearch(j.Board), map[string]int{}
	bar, usable := progress.New("finding the camera and the object", j.Source.Len()), 0
	crowded := 0
	var standing *geom.Mat // the object's last rotation in the fixed frame
	err := j.Observer.Each(ctx, j.Source, []bool{j.Object.Tracks()}, nil, func(f *recording.Observed) error {
		bar.Step()
		number, o := s.frames, f.Seen[0][0]
		s.frames++
		if o.Status == uncertainty.Invalid {
			reasons[o.Reason]++
			return nil
		}
		usable++
		view, err := j.locate(f, search)
		if err != nil {
			reasons[err.Error()]++
			return ctx.Err()
		}
		crowded += min(1, len(f.Seen[0])-1)
		if o.Status == uncertainty.OK {
			// A symmetric object must be taken for the same equivalent in every view.
			if standing != nil {
				o = o.Nearest(geom.Mul(view.Camera.R, *standing))
			}
			standing = new(geom.Mul(geom.Transpose(view.Camera.R), o.Fit.Centre.R))
			middle := geom.Pose{R: o.Fit.Centre.R, T: geom.Transform(o.Fit.Centre, j.Object.BoxCentre)}
			view.Seen = &still.Sighting{Pose: middle, Information: fitset.Information(o.Fit.Rows, middle.R, j.Object.BoxCentre)}
		}
		s.views = append(s.views, view)
		s.numbers = append(s.numbers, number)
		return nil
	})
	bar.Done()
	if err := recording.ExcuseCut(err); err != nil {
		return nil, err
	}
	if 10*crowded > usable {
		return nil, fmt.Errorf("%d of %d frames show more than one %s, and only one can be labelled; take the others away", crowded, usable, j.Object.Name)
	}
	if j.Board != nil && usable > 0 {
		if err := search.Fault(); err != nil {
			return nil, err
		}
	}
	if len(s.views) == 0 {
		return nil, fmt.Errorf("none of %d frames has a camera pose: %s", s.frames, commonest(reasons))
	}
	recording.LogCounts("have no camera pose", reasons)
	return s, nil
}

func commonest(counts map[string]int) string {
	if len(counts) == 0 {
		return "the recording is empty"
	}
	return slices.MaxFunc(slices.Sorted(maps.Keys(counts)), func(a, b string) int { return cmp.Compare(counts[a], counts[b]) })
}

// locate gives the fixed frame's pose relative to the pinhole.
func (j *Job) locate(f *recording.Observed, search *board.Search) (still.View, error) {
	if j.Board == nil {
		if f.Fixed == nil {
			return still.View{}, errors.New(f.Unlabelled)
		}
		return still.View{Camera: geom.Pose{R: f.Fixed.R, T: geom.Sub(f.Fixed.T, f.Camera.Origin)}}, nil
	}
	view := search.Look(f.Image, f.Camera)
	if view == nil {
		return still.View{}, errors.New("too few of the board's markers are seen")
	}
	pose, covariance, ok := view.Pose(f.Camera.K)
	if !ok {
		return still.View{}, errors.New("the board is too small in the image to tell which way it tilts")
	}
	return still.View{Camera: pose, Covariance: &covariance}, nil
}
