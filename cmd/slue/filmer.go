package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"slue/detector"
	"slue/internal/ground/picture/film"
	"slue/internal/presentation/dataset"
	"slue/internal/presentation/overlay"
	"slue/pipeline"
)

// filmer writes the overlay as a film, on the clock of the frames' stamps.
type filmer struct {
	*film.Writer
	object *detector.Object
	clock  clock
}

func newFilmer(path, data string, object *detector.Object) (*filmer, error) {
	if !strings.EqualFold(filepath.Ext(path), ".mp4") {
		return nil, fmt.Errorf("--video writes an MP4, so %s must end in .mp4", path)
	}
	written, _ := os.Stat(path)
	if read, err := os.Stat(data); err == nil && os.SameFile(written, read) {
		return nil, fmt.Errorf("--video would replace %s, which is being replayed", path)
	}
	writer, err := film.Create(path)
	return &filmer{Writer: writer, object: object}, err
}

// add passes over a frame that has no image.
func (m *filmer) add(_ context.Context, f *dataset.Observed, result *pipeline.Result) error {
	if f.Image.Width == 0 {
		return nil
	}
	m.clock.tick(f.Header.Stamp.SinceEpoch())
	drawn, err := overlay.Draw(f.Image, m.object, result, nil)
	if err != nil {
		return err
	}
	return m.Add(drawn, m.clock.elapsed())
}
