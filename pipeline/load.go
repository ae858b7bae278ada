package pipeline

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"slue/detector"
	"slue/internal/ground/typed"
)

// earlierFolder is where an object folder keeps what it was before, so that calibrations of that still open.
const earlierFolder = "earlier"

// Load reads an object folder and a calibration of it. An empty path means the folder's own.
//
// The object's Instances and Noise.Rigid become those that the calibration had, since its scores hold for no others.
// If it was made with one of the object folders under earlier/, that one is the object.
func Load(folder, path string) (*detector.Object, *Calibration, error) {
	object, err := detector.LoadObject(folder)
	if err != nil {
		return nil, nil, err
	}
	folder = strings.TrimSuffix(folder, detector.ObjectFile)
	if path == "" {
		path = filepath.Join(folder, CalibrationFile)
	}
	c, err := loadCalibration(path, object)
	if errors.Is(err, fs.ErrNotExist) {
		return object, nil, fmt.Errorf("%w; make it with slue calibrate", err)
	}
	if err != nil {
		if earlier, c := loadEarlier(folder, path); c != nil {
			return earlier, c, nil
		}
	}
	return object, c, err
}

// loadEarlier gives nothing unless the calibration is of one of the folder's earlier objects.
func loadEarlier(folder, path string) (*detector.Object, *Calibration) {
	entries, _ := os.ReadDir(filepath.Join(folder, earlierFolder))
	for _, entry := range entries {
		earlier := filepath.Join(folder, earlierFolder, entry.Name())
		object, err := detector.LoadObject(earlier)
		if err != nil {
			continue
		}
		if c, err := loadCalibration(path, object); err == nil {
			c.earlier = earlier
			return object, c
		}
	}
	return nil, nil
}

// loadCalibration also sets the object to what the calibration had.
func loadCalibration(path string, object *detector.Object) (*Calibration, error) {
	c, err := typed.Load(path, typed.MaxJSON, func(text []byte) (*Calibration, error) { return parseCalibration(text, object) })
	if err != nil {
		return nil, err
	}
	c.wanted = object.Instances
	object.Instances = max(c.instances, 1)
	if model := noiseOf(object); model.Rigid != c.rigid {
		model.Rigid = c.rigid
		object.Noise = new(detector.Noise(model))
	}
	return c, nil
}
