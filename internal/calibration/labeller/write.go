package labeller

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"slices"

	"slue/camera"
	"slue/internal/calibration/still"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/progress"
	"slue/internal/recording"
)

// ContactSheet is the picture in a scene that shows some of its labels.
const ContactSheet = "contact.png"

const tiles = 24

type label struct {
	number, stretch int
	// pose is that of the object's own axes, relative to the pinhole.
	pose geom.Pose
	// world is the fixed frame's, likewise.
	world  geom.Pose
	missed bool
}

func (j *Job) labelsOf(surveyed *survey, stretches []still.Stretch) (labels []label) {
	fromMiddle := geom.Pose{R: geom.Identity, T: geom.Scale(-1, j.Object.BoxCentre)}
	uncertain := 0
	for k, s := range stretches {
		for i, middle := range s.Labels {
			if middle == nil {
				uncertain++
				continue
			}
			v := surveyed.views[s.First+i]
			labels = append(labels, label{number: v.number, stretch: k, pose: geom.Compose(*middle, fromMiddle), world: v.Camera, missed: v.Estimate == nil})
		}
	}
	if uncertain > 0 {
		slog.Warn(fmt.Sprintf("left out %d frames that show too little of the board", uncertain))
	}
	return labels
}

func (j *Job) write(ctx context.Context, surveyed *survey, stretches []still.Stretch, moves recording.Moves) (written int, err error) {
	labels, records := j.labelsOf(surveyed, stretches), recordsOf(stretches)
	bar := progress.New("writing the scene", surveyed.frames)
	number, next := -1, 0
	err = j.Source.Each(func(frame recording.Frame) error {
		bar.Step()
		number++
		if next == len(labels) || labels[next].number != number {
			return ctx.Err()
		}
		l := labels[next]
		next++
		image, err := frame.Decode()
		if err != nil || !j.inView(l.pose, frame.Camera, image) {
			return err
		}
		written++
		record := &records[l.stretch]
		record.Frames = append(record.Frames, number)
		record.Times = append(record.Times, frame.Header.Stamp.SinceEpoch().Seconds())
		if err := j.Scene.Add(number, image, frame.Depth, frame.Camera, l.pose, l.world); err != nil {
			return err
		}
		// A tile is drawn on the image, so it comes after that is saved.
		if j.Sheet.Len()*len(labels) < next*tiles {
			if err := j.addTile(image, frame.Camera, l); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
	bar.Done()
	if err != nil && !recording.IsCut(err) {
		return 0, err
	}
	if err := j.Scene.AddPicture(ContactSheet, j.Sheet.Picture()); err != nil {
		return 0, err
	}
	return written, j.Scene.Commit(j.method(stretches), records, moves)
}

func (j *Job) addTile(image picture.Image, lens *camera.Camera, l label) error {
	caption := fmt.Sprint(l.number)
	if l.missed {
		caption += ", which the detector missed"
	}
	return j.Sheet.Add(image, lens, geom.Pose{R: l.pose.R, T: geom.Add(l.pose.T, lens.Origin)}, caption)
}

// inView asks for one keypoint in the image, so as to leave out no frame that the detector might answer.
func (j *Job) inView(pose geom.Pose, lens *camera.Camera, image picture.Image) bool {
	return slices.ContainsFunc(j.Object.Keypoints, func(point geom.Vec) bool {
		x := geom.Transform(pose, point)
		at, ok := lens.Distort(geom.Project(lens.K, x))
		return ok && x[2] > 0 && min(at[0], at[1]) >= 0 && at[0] < float64(image.Width) && at[1] < float64(image.Height)
	})
}

func recordsOf(stretches []still.Stretch) (records []recording.Stretch) {
	rounded := func(x float64) float64 { return math.Round(1000*x) / 1000 }
	for _, s := range stretches {
		records = append(records, recording.Stretch{
			Span: rounded(degrees(s.Span)), Shared: rounded(min(s.Shared, recording.MostShared)), Frames: []int{}, Times: []float64{},
			ErrorMM: rounded(1000 * s.Error.Distance), ErrorDegrees: rounded(degrees(s.Error.Angle)),
			DetectorMM: rounded(1000 * s.Detector.Distance), DetectorDegrees: rounded(degrees(s.Detector.Angle)),
		})
	}
	return records
}

// method rounds its figures up, so that scenes which are alike say the same.
func (j *Job) method(stretches []still.Stretch) string {
	var worst still.Size
	for _, s := range stretches {
		worst = still.Size{Distance: max(worst.Distance, s.Error.Distance), Angle: max(worst.Angle, s.Error.Angle)}
	}
	return fmt.Sprintf("model-labelled by slue label, from %s in many views, and %s; about %g mm and %g° is a lower limit on their error, "+
		"since an error that all views share cannot be seen", evidenceOf(stretches), j.Basis, math.Ceil(1000*worst.Distance), math.Ceil(2*degrees(worst.Angle))/2)
}
