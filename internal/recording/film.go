package recording

import (
	"fmt"
	"log/slog"
	"strconv"

	"slue/camera"
	"slue/internal/ground/picture"
	"slue/internal/ground/picture/film"
)

type filmSource struct {
	*film.Film
	lens        *camera.Camera
	orientation string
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
	if f.Orientation != picture.AsStored && o.Orientation != Stored {
		slog.Info(path + " is stored turned, and is taken as a player shows it, unless the camera fits only the stored size")
	}
	return filmSource{f, lens, o.Orientation}, nil
}

func (s filmSource) Len() int   { return s.Frames }
func (filmSource) Close() error { return nil }

func (s filmSource) Each(visit func(Frame) error) error {
	number := 0
	return s.Film.Each(func(stored film.Frame) error {
		frame := Frame{ID: strconv.Itoa(number)}
		number++
		frame.Header = headerAt(stored.Time)
		frame.Camera = s.lens
		frame.Decode = func() (picture.Image, error) {
			if stored.Fault != nil || !s.turns(stored.Image) {
				return stored.Image, stored.Fault
			}
			return s.Orientation.Upright(stored.Image), nil
		}
		return visit(frame)
	})
}

// turns is true wherever both ways fit the camera. Unlike photos, films are turned by every player and by OpenCV.
func (s filmSource) turns(stored picture.Image) bool {
	switch {
	case s.Orientation == picture.AsStored || s.orientation == Stored:
		return false
	case s.lens == nil || s.orientation == Upright:
		return true
	}
	return s.lens.CheckSize(s.Orientation.Size(stored.Width, stored.Height)) == nil || s.lens.CheckSize(stored.Width, stored.Height) != nil
}
