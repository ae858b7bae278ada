package film

import (
	"errors"
	"fmt"
	"time"

	"slue/internal/ground/picture"
)

// These are given after all the frames that a film still has.
var (
	ErrCut = errors.New("the film is cut short")
	ErrGap = errors.New("the film is damaged, and frames are missing from it")
)

// Frame is one picture, as it is stored.
type Frame struct {
	picture.Image
	// Time counts from the film's start.
	Time time.Duration
	// Fault is why there is no image, if there is none.
	Fault error
}

// Film is a file's first track of video. It can be read more than once.
type Film struct {
	// Frames is how many the file says that it has, or -1.
	Frames int
	// Orientation is how a player turns and mirrors the frames.
	Orientation picture.Orientation
	// Tracks counts the file's tracks of video.
	Tracks int
	// Timed is false if the file has no times, so that they are made up from a frame rate.
	Timed bool

	path string
}

// Open checks that a file holds video that can be decoded.
func Open(path string) (*Film, error) {
	silence()
	r, err := newReader(path)
	defer r.close()
	switch {
	case err != nil && (isCut(path) || lacksIndex(path)):
		return nil, fmt.Errorf("%s is cut short: its recording or copying was cut off before its index, so none of it can be read; copy or record it again", path)
	case err != nil:
		return nil, fmt.Errorf("%s is not a readable film, such as an MP4, MKV, AVI or TS: %w", path, err)
	}
	f := &Film{path: path, Frames: int(r.stream.nb_frames), Orientation: r.orientation(), Tracks: r.videos, Timed: r.hasTimes()}
	if f.Frames <= 0 {
		f.Frames = -1
	}
	return f, nil
}

// Each visits the frames in the order in which they are shown, until visit returns an error. A frame that is damaged, or
// may lean on one that is, has a Fault that matches picture.ErrDamaged.
func (f *Film) Each(visit func(Frame) error) error {
	r, err := newReader(f.path)
	defer r.close()
	if err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	for {
		frame, more := r.nextFrame()
		if !more {
			break
		}
		if err := visit(frame); err != nil {
			return err
		}
	}
	switch {
	case r.readFault != nil || r.partial || isCut(f.path):
		return errors.Join(fmt.Errorf("%s: %w, after %d frames", f.path, ErrCut, r.frames), r.readFault)
	case r.gaps > 0:
		return fmt.Errorf("%s: %w", f.path, ErrGap)
	}
	return nil
}
