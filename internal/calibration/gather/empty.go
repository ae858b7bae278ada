package gather

import (
	"context"
	"errors"
	"fmt"
	"math"

	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/internal/estimate/playback"
	"slue/internal/ground/picture"
	"slue/internal/ground/progress"
	"slue/internal/recording"
	"slue/uncertainty"
)

// Empty observes recordings that lack the object. It leaves out the frames that cannot be used, since they would
// flatter the gate. The estimator is of one object.
func Empty(ctx context.Context, estimator *estimate.Estimator, source recording.Source) (frames []calibration.Empty, err error) {
	bar := progress.New("detecting where the object is absent", source.Len())
	unusable := map[string]int{}
	var view thumbnail
	err = playback.Player{Estimator: estimator, Source: source}.Each(ctx, func(f *playback.Frame) error {
		bar.Step()
		first := f.Observations[0]
		if first.Status != uncertainty.OK && first.Status != uncertainty.TooFewKeypoints {
			unusable[first.Reason]++
			return nil
		}
		e := calibration.Empty{Recording: f.Recording, Image: calibration.Digest(f.Image), Passed: first.Status == uncertainty.OK}
		for _, o := range f.Observations {
			e.Confidence = max(e.Confidence, o.Confidence)
		}
		if now := thumbnailOf(f.Image); len(frames) == 0 || now.differs(&view) {
			e.NewView = true
			view = now
		}
		frames = append(frames, e)
		return nil
	})
	bar.Done()
	recording.LogCounts("cannot be used", unusable)
	if err = recording.ExcuseCut(err); err == nil && len(frames) == 0 {
		err = errors.New("no frame can be used")
	}
	if err != nil {
		return nil, fmt.Errorf("the recordings without the object: %w", err)
	}
	return frames, nil
}

const thumbnailSide = 16

// A thumbnail is an image's mean brightness in each cell of a grid.
type thumbnail [thumbnailSide * thumbnailSide]float64

func thumbnailOf(image picture.Image) (t thumbnail) {
	var counts thumbnail
	for i := 0; i < len(image.RGB)/3; i++ {
		x, y := i%image.Width, i/image.Width
		cell := y*thumbnailSide/image.Height*thumbnailSide + x*thumbnailSide/image.Width
		// Green stands for brightness.
		t[cell] += float64(image.RGB[3*i+1])
		counts[cell]++
	}
	for cell := range t {
		t[cell] /= max(counts[cell], 1)
	}
	return t
}

// differs is false of noise and a trembling hand, which change the cells by far less than this many levels in 255.
func (t *thumbnail) differs(other *thumbnail) bool {
	const levels = 10
	sum := 0.0
	for cell := range t {
		sum += math.Abs(t[cell] - other[cell])
	}
	return sum > levels*float64(len(t))
}
