package recording

import (
	"errors"
	"fmt"
	"log/slog"
	"strconv"

	"slue/camera"
	"slue/internal/ground/picture"
	"slue/internal/ground/picture/film"
)

type filmSource struct {
	*film.Film
	lens *camera.Camera
	// choice is Options.Orientation.
	choice string
}

func openFilm(path string, o Options, lens *camera.Camera) (Source, error) {
	f, err := film.Open(path)
	switch {
	case err != nil:
		return nil, err
	case o.Labelled:
		return nil, fmt.Errorf("%s is a film, and has no true poses; slue label makes a scene that has", path)
	case lens == nil && !o.NoCamera:
		return nil, fmt.Errorf("%s is a film, and says nothing of its camera; give --camera FILE, which slue camera makes", path)
	}
	s := filmSource{f, lens, o.Orientation}
	s.announce(path)
	return s, nil
}

// announce says what is chosen for the user.
func (s filmSource) announce(path string) {
	if s.Tracks > 1 {
		slog.Warn(fmt.Sprintf("%s has %d video tracks, and the first is taken; for another, copy it out, as with ffmpeg -i FILM -map 0:v:1 -c copy OUT", path, s.Tracks))
	}
	if !s.Timed {
		slog.Warn(path + " is a bare stream with no times, so its stamps are made up from a frame rate")
	}
	switch {
	case s.Orientation == picture.AsStored || s.choice == Stored:
	case s.Orientation.Mirrors() && s.choice == Upright:
		slog.Warn(path + " is mirrored, as a player shows it, because of --orientation upright; no pose fits a mirror image")
	case s.Orientation.Mirrors():
		slog.Warn(path + " tells a player to mirror it; no pose fits a mirror image, so it is taken as stored")
	case s.lens == nil || s.choice == Upright:
		slog.Info(path + " is stored turned, and is taken as a player shows it")
	default:
		slog.Info(path + " is stored turned, and is taken the way up that fits the camera")
	}
}

func (s filmSource) Len() int   { return s.Frames }
func (filmSource) Close() error { return nil }

func (s filmSource) Each(visit func(Frame) error) error {
	number := 0
	return s.Film.Each(func(stored film.Frame) error {
		frame := Frame{ID: strconv.Itoa(number)}
		number++
		frame.Header = headerAt(stored.Time)
		frame.Unstamped = !s.Timed
		frame.Camera = s.lens
		frame.Decode = func() (picture.Image, error) {
			if stored.Fault != nil {
				return picture.Image{}, stored.Fault
			}
			turn, err := s.turnFor(stored.Image)
			if turn == picture.AsStored {
				return stored.Image, err
			}
			return turn.Upright(stored.Image), nil
		}
		return visit(frame)
	})
}

func (s filmSource) fits(width, height int) bool {
	return s.lens != nil && s.lens.CheckSize(width, height) == nil
}

// turnFor goes by the camera's size, as for photos. Without a camera it turns, as every player and OpenCV do.
func (s filmSource) turnFor(stored picture.Image) (picture.Orientation, error) {
	fitsStored := s.fits(stored.Width, stored.Height)
	fitsUpright := s.fits(s.Orientation.Size(stored.Width, stored.Height))
	switch {
	case s.Orientation == picture.AsStored || s.choice == Stored:
		return picture.AsStored, nil
	case s.choice == Upright:
		return s.Orientation, nil
	case s.Orientation.Mirrors():
		return picture.AsStored, nil
	case fitsStored && fitsUpright:
		return picture.AsStored, errors.New("the film is stored turned, and the camera fits it either way; give --orientation upright " +
			"if the camera was calibrated on films as a player, OpenCV or slue camera takes them, or else --orientation stored")
	case fitsStored:
		return picture.AsStored, nil
	}
	return s.Orientation, nil
}
