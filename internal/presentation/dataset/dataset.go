// Package dataset reads frames, and their true poses, from bags, BOP scenes and folders of images.
package dataset

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"slue/bags"
	"slue/camera"
	"slue/detector"
	"slue/msgs"
	"slue/pipeline"
	"slue/uncertainty"
)

// Item is one frame.
type Item struct {
	pipeline.Frame
	ID     string
	Header msgs.Header
	// Truth is the object's pose in the image's frame. Without one, Unlabelled says why, if labels were asked for.
	Truth      *uncertainty.Pose
	Unlabelled string
}

// Source is a sequence of frames that can be read more than once.
type Source interface {
	// Each visits the frames in order, until visit returns an error.
	Each(visit func(Item) error) error
	// Len is the number of frames, or -1 if that is not known.
	Len() int
	Close() error
}

// Options choose what to read.
type Options struct {
	Object *detector.Object
	// Labelled asks for true poses.
	Labelled bool
	// CameraFile replaces the data's own camera.
	CameraFile string
	Camera     camera.Options
	// Orientation says which way up the camera has photos that EXIF turns: Stored, Upright, or else whichever fits.
	Orientation string
	// Sensor chooses among a BOP scene's cameras.
	Sensor string
	// These choose among a bag's topics and TF frames.
	Topic, InfoTopic, TruthTopic, TruthFrame string
}

// Open tells the kind of data by its contents.
func Open(path string, o Options) (Source, error) {
	source, err := open(path, o)
	if err != nil {
		return nil, err
	}
	return &commented{Source: source, object: o.Object, readings: map[string]bool{}}, nil
}

func open(path string, o Options) (Source, error) {
	override, err := loadCamera(o)
	if err != nil {
		return nil, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	scenes := bopScenes(path)
	switch {
	case len(scenes) > 0:
		return openBOP(path, scenes, o, override)
	case isImage(path) && !info.IsDir():
		return openImages(filepath.Dir(path), []string{filepath.Base(path)}, o, override)
	case !info.IsDir() || bags.Holds(path):
		return openBag(path, o, override)
	}
	images, others := imagesIn(path)
	warnOfSkipped(path, others, "not PNG, JPEG or TIFF")
	if len(images) == 0 {
		return nil, fmt.Errorf("%s holds no bag (.mcap, .db3), BOP scene (%s) or images (.png, .jpg, .tif)", path, bopCameras.file(""))
	}
	return openImages(path, images, o, override)
}

// list is a source whose frames are files.
type list []Item

func (l list) Len() int   { return len(l) }
func (list) Close() error { return nil }

// Each stamps the frames as a 30 Hz camera would, from one second on: a zero stamp means "latest" to tf2.
func (l list) Each(visit func(Item) error) error {
	for i, item := range l {
		item.Header = msgs.Header{Stamp: msgs.TimeOf(time.Second + time.Duration(i)*time.Second/30), FrameID: "camera"}
		if err := visit(item); err != nil {
			return err
		}
	}
	return nil
}
