package learn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"

	"slue/internal/object"
	"slue/internal/recording"
)

const (
	// WorkFolder lies in the object's, from the start of learning until a calibration is installed.
	WorkFolder = "learning.work"
	// lockFile also marks the folder as ours to remove.
	lockFile = "slue-learns-here"
	// The trainer writes its networks in resultFolder.
	resultFolder = "learnt"
)

// Work holds the lesson, and what the trainer needs to go on after it was stopped. One run at a time has it.
type Work struct {
	folder string
	lock   *os.File
}

// OpenWork takes an object's folder. Defer Close.
func OpenWork(folder string) (*Work, error) {
	folder, err := filepath.Abs(filepath.Join(folder, WorkFolder))
	if err != nil {
		return nil, err
	}
	w := &Work{folder: folder}
	entries, _ := os.ReadDir(folder)
	if _, err := os.Stat(w.path(lockFile)); err != nil && len(entries) > 0 {
		return nil, fmt.Errorf("%s already exists, and is not a folder that SLUE wrote; move it", folder)
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	if w.lock, err = os.OpenFile(w.path(lockFile), os.O_RDWR|os.O_CREATE, 0o666); err != nil {
		return nil, err
	}
	// Any other error is that of a file system without locks.
	if err := syscall.Flock(int(w.lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); errors.Is(err, syscall.EWOULDBLOCK) {
		return nil, errors.Join(fmt.Errorf("another run is learning in %s; wait for it to end", folder), w.lock.Close())
	}
	return w, nil
}

func (w *Work) path(names ...string) string { return filepath.Join(w.folder, filepath.Join(names...)) }

// Close leaves the folder for the next run, unless there is nothing in it to go on from.
func (w *Work) Close() error {
	if entries, _ := os.ReadDir(w.folder); len(entries) == 1 {
		_ = w.Remove()
	}
	return w.lock.Close()
}

// Remove takes the mark last, so that a run which is stopped meanwhile leaves a folder that the next one knows.
func (w *Work) Remove() error {
	entries, err := os.ReadDir(w.folder)
	for _, entry := range entries {
		if entry.Name() != lockFile {
			err = cmp.Or(err, os.RemoveAll(w.path(entry.Name())))
		}
	}
	if err != nil {
		return err
	}
	return os.RemoveAll(w.folder)
}

// Teach gives the object with new weights, after the refiner has seen so many images. The source is the plan's.
func (w *Work) Teach(ctx context.Context, t Trainer, o *object.Object, p *Plan, source recording.Source, images int) (*object.Object, error) {
	spent, err := w.writeLesson(ctx, o, p, source, images)
	if err != nil {
		return nil, err
	}
	if err := os.RemoveAll(w.path(resultFolder)); err != nil {
		return nil, err
	}
	if err := t.run(ctx, w.folder); err != nil {
		return nil, err
	}
	var finder []byte
	refiner, err := os.ReadFile(w.path(resultFolder, "refiner.onnx"))
	if err == nil && !SharesFinder(o) {
		finder, err = os.ReadFile(w.path(resultFolder, "finder.onnx"))
	}
	if err != nil {
		return nil, fmt.Errorf("%s gave no network: %w", t, err)
	}
	return o.WithLearnt(object.Learnt{Images: spent, Views: p.views}, finder, refiner), nil
}
