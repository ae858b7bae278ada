package recording

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"slue/bags"
	"slue/camera"
	"slue/internal/capture"
	"slue/internal/ground/natural"
	"slue/internal/ground/picture"
	"slue/internal/ground/typed"
)

// The values of Options.Orientation.
const (
	Stored  = "stored"
	Upright = "upright"
)

var errNoCamera = errors.New("the camera is uncalibrated: the data has no CameraInfo for these images; give --camera FILE")

func openImages(folder string, names []string, o Options, lens *camera.Camera) (Source, error) {
	if o.Labelled {
		return nil, fmt.Errorf("%s has images but no true poses; give a BOP scene, or a bag with the pose on a topic or in TF", folder)
	}
	var frames list
	for _, name := range names {
		frame := Frame{ID: name, Capture: fromFile(filepath.Join(folder, name), lens, o.Orientation)}
		if lens == nil {
			frame.Fault = errNoCamera
		}
		frames = append(frames, frame)
	}
	return frames, nil
}

func isHidden(name string) bool { return strings.HasPrefix(filepath.Base(name), ".") }

func isImage(name string) bool {
	return slices.Contains([]string{".png", ".jpg", ".jpeg", ".tif", ".tiff"}, strings.ToLower(filepath.Ext(name))) && !isHidden(name)
}

// imagesIn lists a folder's images in the order of their numbers, and its other files.
func imagesIn(folder string) (images, others []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		switch name := entry.Name(); {
		case entry.IsDir(), isHidden(name):
		case isImage(name):
			images = append(images, name)
		default:
			others = append(others, name)
		}
	}
	slices.SortFunc(images, natural.Compare)
	return images, others
}

func warnOfSkipped(folder string, names []string, why string) {
	const mostNamed = 3
	if len(names) > 0 {
		slog.Warn(fmt.Sprintf("%s: skipped %d files that are %s, such as %s", folder, len(names), why, strings.Join(names[:min(len(names), mostNamed)], ", ")))
	}
}

// fromFile is a frame whose file is read when it is decoded. lens may be nil.
func fromFile(path string, lens *camera.Camera, orientation string) capture.Capture {
	return capture.Capture{Camera: lens, Decode: func() (picture.Image, error) {
		data, err := readImageFile(path)
		if err != nil {
			return picture.Image{}, err
		}
		image, err := picture.Decompress("", data)
		if err == nil {
			image, err = orient(image, picture.OrientationOf(data), lens, orientation)
		}
		if err != nil {
			return image, fmt.Errorf("%s: %w", path, err)
		}
		return image, nil
	}}
}

func readImageFile(path string) ([]byte, error) {
	file, size, err := typed.OpenPlain(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if size > bags.MaxMessage {
		return nil, fmt.Errorf("%s is beyond the limit of 128 MiB", path)
	}
	data := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err = data.ReadFrom(io.LimitReader(file, bags.MaxMessage))
	return data.Bytes(), err
}

// orient gives a photo the way up that its camera was calibrated. OpenCV's imread turns photos upright and most other
// tools do not, so only the camera's size can tell. Without a camera it stays as stored, so that all of one's photos have one size.
func orient(stored picture.Image, exif picture.Orientation, lens *camera.Camera, choice string) (picture.Image, error) {
	if exif == picture.AsStored || choice == Stored {
		return stored, nil
	}
	fitsStored := lens == nil || lens.CheckSize(stored.Width, stored.Height) == nil
	fitsUpright := lens != nil && lens.CheckSize(exif.Size(stored.Width, stored.Height)) == nil
	switch {
	case choice == Upright, fitsUpright && !fitsStored:
		return exif.Upright(stored), nil
	case fitsUpright:
		return stored, fmt.Errorf("its EXIF orientation %d turns or mirrors it, and the camera fits it either way; give --orientation upright "+
			"if the camera was calibrated on photos as a viewer or OpenCV's imread shows them, or else --orientation stored", exif)
	}
	return stored, nil
}
