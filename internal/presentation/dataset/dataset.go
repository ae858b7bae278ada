// Package dataset reads frames, and their true poses, from bags, BOP scenes and folders of images.
package dataset

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"slue/bags"
	"slue/camera"
	"slue/detector"
	"slue/internal/ground/natural"
	"slue/internal/ground/picture"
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
	// These choose among a bag's topics and TF frames.
	Topic, InfoTopic, TruthTopic, TruthFrame string
}

// Open tells the kind of data by its contents.
func Open(path string, o Options) (Source, error) {
	source, err := open(path, o)
	if err != nil {
		return nil, err
	}
	return &announcing{Source: source, said: map[string]bool{}}, nil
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
	scenes, images := bopScenes(path), imagesIn(path)
	switch {
	case len(scenes) > 0:
		return openBOP(path, scenes, o, override)
	case isImage(path) && !info.IsDir():
		return openImages(filepath.Dir(path), []string{filepath.Base(path)}, o, override)
	case !info.IsDir() || bags.Holds(path):
		return openBag(path, o, override)
	case len(images) > 0:
		return openImages(path, images, o, override)
	}
	return nil, fmt.Errorf("%s holds no bag (.mcap, .db3), BOP scene (%s) or images (.png, .jpg)", path, bopCameraFile)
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

func isImage(name string) bool {
	return slices.Contains([]string{".png", ".jpg", ".jpeg"}, strings.ToLower(filepath.Ext(name))) && !strings.HasPrefix(filepath.Base(name), ".")
}

func imagesIn(folder string) (names []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if isImage(entry.Name()) && !entry.IsDir() {
			names = append(names, entry.Name())
		}
	}
	slices.SortFunc(names, natural.Compare)
	return names
}

func fromFile(path string) func() (detector.Image, error) {
	return func() (image detector.Image, err error) {
		file, err := os.Open(path)
		if err != nil {
			return image, err
		}
		defer file.Close()
		if info, err := file.Stat(); err == nil && info.Size() > bags.MaxMessage {
			return image, fmt.Errorf("%s is beyond the limit of 128 MiB", path)
		}
		data, err := io.ReadAll(io.LimitReader(file, bags.MaxMessage))
		if err == nil {
			image, err = picture.Decompress("", data)
		}
		if err != nil {
			return image, fmt.Errorf("%s: %w", path, err)
		}
		return image, nil
	}
}

var errNoCamera = errors.New("the camera is uncalibrated: the data has no CameraInfo for these images; give --camera FILE")

func openImages(folder string, names []string, o Options, lens *camera.Camera) (Source, error) {
	if o.Labelled {
		return nil, fmt.Errorf("%s has images but no true poses; give a BOP scene, or a bag with the pose on a topic or in TF", folder)
	}
	var items list
	for _, name := range names {
		item := Item{ID: name, Frame: pipeline.Frame{Decode: fromFile(filepath.Join(folder, name)), Camera: lens}}
		if lens == nil {
			item.Fault = errNoCamera
		}
		items = append(items, item)
	}
	return items, nil
}
