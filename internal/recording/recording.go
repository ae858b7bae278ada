// Package recording reads frames, and their true poses, from bags, films, BOP scenes and folders of images.
package recording

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"slue/bags"
	"slue/camera"
	"slue/internal/capture"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture/film"
	"slue/internal/ground/wire"
	"slue/internal/object"
)

// Frame is one capture of a recording, with its labels.
type Frame struct {
	capture.Capture
	ID string
	// Truths are the poses of the object's instances, in the image's TF frame.
	Truths    []geom.Pose
	Labelling Labelling
	// Stood is nil unless slue label made the Truths, and they were asked for.
	Stood *Stood
	// Unlabelled says why there are no Truths, or why Fixed has no camera, if the options asked for either.
	Unlabelled string
}

// Labelling says how a frame's true poses were found. It is zero unless the recording says.
type Labelling struct {
	// Method is for people to read.
	Method string
	// Error is what the labels of a stretch share, over the detector's own. No score can show it.
	Error float64
	// Rendered says that the frame is a stand-in for real ones.
	Rendered bool
	// Moves are the first and last frames of each part of the recording in which the object seemed to be elsewhere.
	Moves [][2]int
	// Passed of the recording's frames passed the gate as it was labelled, and Unsure of those are in a move.
	Passed, Unsure int
}

// Source is a sequence of frames that can be read more than once.
type Source interface {
	// Each visits the frames in order, until visit returns an error.
	Each(visit func(Frame) error) error
	// Len is the number of frames, or -1 if that is not known.
	Len() int
	Close() error
}

// Options choose what to read.
type Options struct {
	Object *object.Object
	// Labelled asks for true poses.
	Labelled bool
	// FixedFrame asks for the camera's pose in this frame of a bag's TF.
	FixedFrame string
	// Target asks for the same, as the node would find it. A frame without it cannot be used, and labels must be able to
	// show its error.
	Target capture.Target
	// CameraFile replaces the data's own camera.
	CameraFile string
	Camera     camera.Options
	// NoCamera says that only the images are wanted.
	NoCamera bool
	// Depth asks for each image's depth, if the data has any.
	Depth bool
	// Orientation says which way up the camera has photos that EXIF turns: Stored, Upright, or else whichever fits.
	Orientation string
	// Sensor chooses among a BOP scene's cameras.
	Sensor string
	// These choose among a bag's topics and TF frames.
	Topic, InfoTopic, DepthTopic string
	TFTopics                     []string
	// Others are further cameras, which need a Target.
	Others []Feed
	// These have an entry for each instance.
	TruthTopics, TruthFrames []string

	// afterScene says that an earlier recording was a BOP scene, and logged where its poses are.
	afterScene bool
}

// Open tells each kind of data by its contents. Several recordings are read one after another.
func Open(o Options, paths ...string) (Source, error) {
	source, err := openAll(paths, o)
	if err != nil || o.NoCamera {
		return source, err
	}
	return &commented{Source: source, object: o.Object, readings: map[string]bool{}}, nil
}

// IsCut tells the error that follows the whole frames of a truncated or damaged bag or film.
func IsCut(err error) bool {
	return errors.Is(err, bags.ErrTruncated) || errors.Is(err, film.ErrCut) || errors.Is(err, film.ErrGap)
}

// ExcuseCut turns that error into a warning, for those who can do with the frames that are whole.
func ExcuseCut(err error) error {
	if IsCut(err) {
		slog.Warn(fmt.Sprintf("%v; using the frames that are whole", err))
		return nil
	}
	return err
}

func open(path string, o Options) (Source, error) {
	if o.Others != nil {
		return openRig(path, o)
	}
	override, err := loadCamera(o)
	if err != nil {
		return nil, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	scenes := bopScenes(path)
	isFilm := !info.IsDir() && film.Is(path)
	isBag := len(scenes) == 0 && !isFilm && (bags.Holds(path) || !info.IsDir() && !isImage(path))
	switch {
	case isBag:
		return openBag(path, o, override)
	case o.FixedFrame != "":
		return nil, fmt.Errorf("%s is no bag, so it has no TF for --fixed-frame; give --board", path)
	case o.Target.Frame != "" && len(scenes) == 0:
		return nil, fmt.Errorf("%s is no bag or BOP scene, so it has no TF for --target-frame", path)
	case o.Target.Frame != "" && o.Target.Frame != worldFrame:
		return nil, fmt.Errorf("--target-frame is %q, and a BOP scene has only the frame %q", o.Target.Frame, worldFrame)
	case isFilm:
		return openFilm(path, o, override)
	case len(scenes) > 0:
		return openBOP(path, scenes, o, override)
	case isImage(path) && !info.IsDir():
		return openImages(filepath.Dir(path), []string{filepath.Base(path)}, o, override)
	}
	images, others := imagesIn(path)
	warnOfSkipped(path, others, "not PNG, JPEG or TIFF")
	if len(images) == 0 {
		return nil, fmt.Errorf("%s holds no bag (.mcap, .db3), BOP scene (%s) or images (.png, .jpg, .tif); for a film, name its file", path, bopCameras.file(""))
	}
	return openImages(path, images, o, override)
}

// list is a source whose frames are files.
type list []Frame

// Listed is a source of frames that can be decoded at any time, as a scene's can.
func Listed(frames []Frame) Source { return list(frames) }

func (l list) Len() int   { return len(l) }
func (list) Close() error { return nil }

// Each stamps frames that have no time as a 30 Hz camera would, from one second on: a zero stamp means "latest" to tf2.
func (l list) Each(visit func(Frame) error) error {
	for i, frame := range l {
		if frame.Header.FrameID == "" {
			frame.Header = headerAt(time.Second + time.Duration(i)*time.Second/30)
			frame.Unstamped = true
		}
		if err := visit(frame); err != nil {
			return err
		}
	}
	return nil
}

func headerAt(stamp time.Duration) wire.Header {
	return wire.Header{Stamp: wire.TimeOf(stamp), FrameID: "camera"}
}

// LogCounts warns of how many frames are this way, for each of a few reasons.
func LogCounts(what string, counts map[string]int) {
	const mostReasons = 5
	for i, reason := range slices.Sorted(maps.Keys(counts)) {
		if i == mostReasons {
			slog.Warn(fmt.Sprintf("more frames %s, for %d other reasons", what, len(counts)-i))
			break
		}
		slog.Warn(fmt.Sprintf("%d frames %s: %s", counts[reason], what, reason))
	}
}
