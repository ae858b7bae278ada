package labeller

import (
	"context"
	"fmt"
	"log/slog"

	"slue/internal/calibration/still"
	"slue/internal/cues"
	"slue/internal/cues/outline"
	"slue/internal/ground/progress"
	"slue/internal/recording"
)

// refit fits the stretches to the outline, if the folder has a mesh.
func (j *Job) refit(ctx context.Context, subject still.Object, surveyed *survey, all []still.Stretch) error {
	if j.Object.Mesh == nil {
		return nil
	}
	tracer, err := outline.OpenTracer(j.Object)
	if err != nil {
		return err
	}
	defer tracer.Close()
	return subject.Refit(surveyed.bare(), all, func(guesses map[int]outline.Guess) (map[int]*outline.Trace, error) {
		return j.trace(ctx, tracer, surveyed, guesses)
	})
}

// trace reads the recording once, and decodes only the views that have a guess.
func (j *Job) trace(ctx context.Context, tracer *outline.Tracer, surveyed *survey, guesses map[int]outline.Guess) (map[int]*outline.Trace, error) {
	viewOf := map[int]int{}
	for i := range guesses {
		viewOf[surveyed.views[i].number] = i
	}
	traces := map[int]*outline.Trace{}
	bar := progress.New("fitting the outline", len(guesses))
	defer bar.Done()
	number := -1
	err := j.Source.Each(func(frame recording.Frame) error {
		number++
		i, wanted := viewOf[number]
		if !wanted {
			return ctx.Err()
		}
		bar.Step()
		image, err := frame.UsableImage()
		if err == nil {
			traces[i], err = tracer.Trace(&cues.Shot{Image: image, Camera: frame.Camera}, guesses[i])
		}
		if err != nil {
			return fmt.Errorf("the outline in frame %d: %w", number, err)
		}
		return ctx.Err()
	})
	if recording.IsCut(err) {
		err = nil
	}
	return traces, err
}

// sayBasis logs what a stretch's labels are fitted to.
func (j *Job) sayBasis(frames string, s *still.Stretch) {
	switch {
	case j.Object.Mesh == nil:
		slog.Info(fmt.Sprintf("%s: the labels are the keypoints', and share their bias. They would be fitted to the outline, but %s", frames, outline.Lacking))
	case s.Outline.Views == 0:
		slog.Warn(fmt.Sprintf("%s: the labels are the keypoints', and share their bias. The outline is of no use, since %s; "+
			"check that the mesh is the object's, or choose a background that it stands out from", frames, s.Outline.Failure))
	default:
		slog.Info(fmt.Sprintf("%s: the labels are fitted to the outline in %d views", frames, s.Outline.Views))
	}
	if leansOnKeypoints(s) {
		slog.Warn(fmt.Sprintf("%s: the object can turn without changing its outline, so the keypoints decide that turn, to about %.1f°. "+
			"If it looks the same all round, declare its symmetry", frames, degrees(s.Outline.Unfixed.Angle)))
	}
}

// leansOnKeypoints is false if the only free turn is a declared symmetry, which leaves next to no error.
func leansOnKeypoints(s *still.Stretch) bool { return s.Outline.Unfixed.Angle > s.Error.Angle/4 }

// evidenceOf names what some stretches' labels are fitted to.
func evidenceOf(stretches []still.Stretch) string {
	outlined, turned := 0, false
	for _, s := range stretches {
		if s.Outline.Views > 0 {
			outlined++
		}
		turned = turned || leansOnKeypoints(&s)
	}
	switch {
	case outlined == 0:
		return "the keypoints"
	case outlined < len(stretches):
		return "the outline (but in some stretches the keypoints)"
	case turned:
		return "the outline (but the keypoints for a turn that it does not show)"
	}
	return "the outline"
}
