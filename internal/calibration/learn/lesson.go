package learn

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"slices"

	"slue/internal/calibration"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/progress"
	"slue/internal/object"
	"slue/internal/object/symmetry"
	"slue/internal/recording"
)

// A lesson is what train/adapt.py reads. Its files are named by their digests, so it changes whenever one of them does.
type lesson struct {
	Images     int             `json:"images"`
	Mesh       string          `json:"mesh"`
	Finder     string          `json:"finder"`
	Classes    int             `json:"classes"`
	Class      int             `json:"class"`
	Refiner    string          `json:"refiner"`
	Keypoints  []geom.Vec      `json:"keypoints"`
	Offsets    []geom.Vec      `json:"offsets_m"`
	Symmetries []symmetry.Turn `json:"symmetries"`
	Frames     []lessonFrame   `json:"frames"`
}

// A lessonFrame's image is as the networks see it, with any distortion.
type lessonFrame struct {
	Image     string     `json:"image"`
	Instances []sighting `json:"instances"`
}

// writeLesson gives the digests of all the frames that the plan spends on teaching, in rising order.
func (w *Work) writeLesson(ctx context.Context, o *object.Object, p *Plan, source recording.Source, images int) (spent []string, err error) {
	l := lesson{
		Images: images, Classes: max(o.Finder.Output.Classes, 1), Class: o.Finder.Output.Class,
		Keypoints: o.Keypoints, Offsets: o.Offsets, Symmetries: o.Symmetries.Turns(),
	}
	if err := w.addFolder(&l, o); err != nil {
		return nil, err
	}
	bar := progress.New("writing the frames that teach", source.Len())
	err = p.each(source, func(frame recording.Frame, isSpent bool) error {
		bar.Step()
		if !isSpent {
			return ctx.Err()
		}
		// An image that cannot be used now may be in a later run, with another camera file.
		image, fault := frame.UsableImage()
		if picture.Check(image) == nil {
			spent = append(spent, calibration.Digest(image))
		}
		if fault != nil || !p.lessons[frame.ID] {
			return ctx.Err()
		}
		if frame.Stood != nil {
			p.taughtBy = append(p.taughtBy, frame.Stood.Stretch)
		}
		return cmp.Or(w.addFrame(&l, o, frame, image), ctx.Err())
	})
	bar.Done()
	if err != nil {
		return nil, err
	}
	if len(l.Frames) < fewestLessons {
		return nil, fmt.Errorf("only %d of the %d frames that were to teach have the whole object before the lens", len(l.Frames), len(p.lessons))
	}
	text, err := json.Marshal(l)
	if err != nil {
		return nil, err
	}
	slices.Sort(spent)
	return slices.Compact(spent), os.WriteFile(w.path("lesson.json"), text, 0o666)
}

func (w *Work) addFolder(l *lesson, o *object.Object) error {
	mesh, err := os.ReadFile(o.MeshFile)
	if err != nil {
		return err
	}
	var faults [3]error
	l.Mesh, faults[0] = w.add("mesh-%x.ply", mesh)
	l.Finder, faults[1] = w.add("finder-%x.onnx", o.Finder.Weights)
	l.Refiner, faults[2] = w.add("refiner-%x.onnx", o.Refiner.Weights)
	return cmp.Or(faults[:]...)
}

// addFrame passes over one with an instance that the lens cannot place. It would teach that the object is not there.
func (w *Work) addFrame(l *lesson, o *object.Object, frame recording.Frame, image picture.Image) error {
	var entry lessonFrame
	for _, truth := range frame.Truths {
		s, ok := sightingOf(o, frame.Camera, truth)
		if !ok {
			return nil
		}
		entry.Instances = append(entry.Instances, s)
	}
	encoded, err := picture.PNG(image)
	if err != nil {
		return err
	}
	entry.Image, err = w.add("frame-%x.png", encoded)
	l.Frames = append(l.Frames, entry)
	return err
}

// add writes a file under a name with its digest. Every run writes it again, so one that was cut short does no harm.
func (w *Work) add(pattern string, content []byte) (name string, err error) {
	sum := sha256.Sum256(content)
	name = fmt.Sprintf(pattern, sum[:8])
	return name, os.WriteFile(w.path(name), content, 0o666)
}
