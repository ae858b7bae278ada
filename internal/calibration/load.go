package calibration

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"

	"slue/internal/estimate"
	"slue/internal/ground/typed"
	"slue/internal/object"
)

// earlierFolder is where some object folders keep what they were before, so that calibrations of that still open.
const earlierFolder = "earlier"

// Load reads an object folder and a calibration of it. An empty path means the folder's own. If the calibration was
// made with one of the object folders under earlier/, that one is its model's object.
func Load(folder, path string) (*Calibration, error) {
	folder = object.Folder(folder)
	o, err := object.Load(folder)
	if err != nil {
		return nil, err
	}
	path = cmp.Or(path, filepath.Join(folder, File))
	c, err := typed.Load(path, typed.MaxJSON, func(text []byte) (*Calibration, error) {
		f, err := parseFile(text)
		if err != nil {
			return nil, err
		}
		f.path = path
		c, err := f.calibration(o)
		if err != nil {
			if earlier := loadEarlier(folder, f); earlier != nil {
				return earlier, nil
			}
		}
		return c, err
	})
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w; make it with slue calibrate", err)
	}
	return c, err
}

// loadEarlier gives nil unless the calibration is of one of the folder's earlier objects.
func loadEarlier(folder string, f *file) *Calibration {
	entries, _ := os.ReadDir(filepath.Join(folder, earlierFolder))
	for _, entry := range entries {
		earlier := filepath.Join(folder, earlierFolder, entry.Name())
		o, err := object.Load(earlier)
		// A file with its own tuning also fits an earlier object that differs only in that, but was not made with it.
		if err != nil || f.holdsTuning() && f.Folder != o.FolderDigest {
			continue
		}
		if c, err := f.calibration(o); err == nil {
			departure := fmt.Sprintf("the calibration was made with %s, which therefore runs in place of the present object; "+
				"calibrate again to use that", earlier)
			c.Departures = slices.Insert(c.Departures, 0, departure)
			return c
		}
	}
	return nil
}

// LatestModel is the one to calibrate or label with. It has every cue that the folder allows, with the tuning and
// any learnt weights of the folder's own calibration, unless the networks or the description's tuning have changed since that was made.
func LatestModel(folder string) (estimate.Model, error) {
	o, err := object.Load(folder)
	if err != nil {
		return estimate.Model{}, err
	}
	m := estimate.FolderModel(o)
	stored, err := typed.Load(filepath.Join(object.Folder(folder), File), typed.MaxJSON, func(text []byte) (estimate.Model, error) {
		f, err := parseFile(text)
		if err != nil {
			return estimate.Model{}, err
		}
		return f.latestModel(o)
	})
	if err != nil {
		// A broken calibration must not stand in the way of a new one.
		if !errors.Is(err, fs.ErrNotExist) {
			slog.Warn(fmt.Sprintf("%v; so the tuning and the networks are those of %s", err, object.File))
		}
		return m, nil
	}
	if stored.Object != nil {
		m = estimate.FolderModel(stored.Object)
	}
	tunings := tuningsOf(stored.Cues)
	for i, cue := range m.Cues {
		m.Cues[i] = cmp.Or(tunings[cue.Name()], cue)
	}
	m.Motion, m.Joining = stored.Motion, stored.Joining
	m.TunedOn = union(m.TunedOn, stored.TunedOn)
	return m, nil
}

// latestModel is zero unless the file's tuning builds on the folder as it is now.
func (f *file) latestModel(o *object.Object) (m estimate.Model, err error) {
	if !f.holdsTuning() || f.Folder != o.FolderDigest {
		if f.Learnt != nil {
			err = errors.New("the folder's networks, keypoints or tuning have changed since its weights were learnt")
		}
		return m, err
	}
	if o, err = f.withWeights(o); err != nil {
		return m, err
	}
	return f.storedModel(o)
}

// A Pair is an object folder and the path of its calibration, which is empty for its own.
type Pair struct{ Folder, Path string }

// Pairs takes a calibration for each object, or none. A folder of object folders stands for them all.
func Pairs(folders, paths []string) (pairs []Pair, err error) {
	folders = object.Folders(folders)
	if len(paths) == 0 {
		paths = make([]string, len(folders))
	}
	if len(paths) != len(folders) {
		return nil, fmt.Errorf("there are %d objects and %d calibrations; give one for each, in their order, or none", len(folders), len(paths))
	}
	for i, folder := range folders {
		pairs = append(pairs, Pair{folder, paths[i]})
	}
	return pairs, nil
}

// Install makes this the folder's own calibration, and keeps a copy of the one that it replaces. No other file in the
// folder changes, so whoever reads it meanwhile gets the old calibration or the new one, whole.
func (c *Calibration) Install(folder string) (path string, err error) {
	path = filepath.Join(object.Folder(folder), File)
	return path, c.Save(path)
}
