package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"slue/internal/ground/picture/film"
)

// filmer writes the overlay as a film, on the clock of the frames' stamps.
type filmer struct {
	*film.Writer
	clock clock
}

func newFilmer(path string) (*filmer, error) {
	if !strings.EqualFold(filepath.Ext(path), ".mp4") {
		return nil, fmt.Errorf("--video writes an MP4, so %s must end in .mp4", path)
	}
	writer, err := film.Create(path)
	return &filmer{Writer: writer, clock: clock{longestStep: time.Minute}}, err
}

// add passes over a frame that has no image.
func (m *filmer) add(_ context.Context, f *answered) error {
	if f.overlay.Width == 0 {
		return nil
	}
	m.clock.tick(f.Header.Stamp.SinceEpoch())
	return m.Add(f.overlay, m.clock.elapsed())
}
