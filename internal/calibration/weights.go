package calibration

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"slue/internal/ground/atomicfile"
	"slue/internal/ground/typed"
	"slue/internal/object"
)

// weightsName matches what object.WeightsName gives.
var weightsName = regexp.MustCompile(`^learnt-[0-9a-f]{16}\.onnx$`)

// withWeights is the object as the calibration ran it.
func (f *file) withWeights(o *object.Object) (_ *object.Object, err error) {
	l := f.Learnt
	switch {
	case l == nil:
		return o, nil
	case o.Refiner == nil:
		return nil, fmt.Errorf("this calibration was made for another model (%.60q), which has a refiner", f.Object)
	case !(l.SharedError >= 0 && l.SharedError < 100):
		return nil, errors.New("learnt.shared_error must be from 0 to 100")
	case !slices.IsSorted(l.Images):
		return nil, errors.New("learnt.taught_by must be in rising order")
	case slices.ContainsFunc(l.Views, func(v object.View) bool { return lookIn(v) == nil }):
		return nil, fmt.Errorf("learnt.views: a look must be %d bytes in hexadecimal", lookSide*lookSide)
	}
	var finder []byte
	if l.Finder != "" {
		if finder, err = readWeights(l.Finder, f.shelves(o)); err != nil {
			return nil, err
		}
	}
	refiner, err := readWeights(l.Refiner, f.shelves(o))
	if err != nil {
		return nil, err
	}
	return o.WithLearnt(*l, finder, refiner), nil
}

// shelves are where weights may lie: beside the calibration, beside what it links to, and in the object's folder.
func (f *file) shelves(o *object.Object) (folders []string) {
	linked, _ := filepath.EvalSymlinks(f.path)
	for _, path := range []string{f.path, linked, o.Description} {
		if path != "" {
			folders = append(folders, filepath.Dir(path))
		}
	}
	return folders
}

func readWeights(name string, folders []string) ([]byte, error) {
	if !weightsName.MatchString(name) {
		return nil, fmt.Errorf("learnt: %.60q is not a name that SLUE gives to weights", name)
	}
	for _, folder := range folders {
		path := filepath.Join(folder, name)
		weights, err := readSmall(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err == nil && object.WeightsName(weights) != name {
			err = fmt.Errorf("its learnt weights, %s, are damaged; copy them again", path)
		}
		return weights, err
	}
	return nil, fmt.Errorf("its learnt weights, %s, are neither beside it nor in the object's folder; "+
		"copy them from where it was made, or run slue prepare --learn again", name)
}

// readSmall gives nothing of a file that is too large for a calibration, or for one of our networks.
func readSmall(path string) ([]byte, error) {
	file, size, err := typed.OpenPlain(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if size > typed.MaxJSON {
		return nil, nil
	}
	return io.ReadAll(file)
}

// saveWithWeights puts the weights in place first, so that the calibration's own rename installs both.
func saveWithWeights(path string, text []byte, o *object.Object) error {
	// Joining would cancel a link against the ".." after it.
	folder, _ := filepath.Split(path)
	var contents []atomicfile.Content
	if l := o.Learnt; l != nil {
		for _, n := range []*object.Network{o.Finder, o.Refiner} {
			if n.File == l.Finder || n.File == l.Refiner {
				contents = append(contents, atomicfile.Content{Path: folder + n.File, Kind: atomicfile.Exactly(n.Weights), Data: n.Weights})
			}
		}
	}
	if err := atomicfile.Write(append(contents, atomicfile.Content{Path: path, Kind: atomicfile.Calibration, Data: text})...); err != nil {
		return err
	}
	if folder, err := filepath.EvalSymlinks(folder + "."); err == nil {
		removeUnnamedWeights(folder)
	}
	return nil
}

// removeUnnamedWeights keeps those that any file beside them names, as a replaced calibration does.
func removeUnnamedWeights(folder string) {
	if weights, _ := weightsAndOthers(folder); weights == nil {
		return
	}
	atomicfile.InTurn(folder, func() {
		unnamed, others := weightsAndOthers(folder)
		for _, other := range others {
			text, err := readSmall(filepath.Join(folder, other))
			if errors.Is(err, fs.ErrPermission) {
				return
			}
			// An editor may have saved it as UTF-16.
			text = bytes.ReplaceAll(text, []byte{0}, nil)
			unnamed = slices.DeleteFunc(unnamed, func(name string) bool { return bytes.Contains(text, []byte(name)) })
		}
		for _, name := range unnamed {
			if path := filepath.Join(folder, name); os.Remove(path) == nil {
				slog.Info(fmt.Sprintf("removed %s, which no calibration beside it names", path))
			}
		}
	})
}

func weightsAndOthers(folder string) (weights, others []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if name := entry.Name(); weightsName.MatchString(name) {
			weights = append(weights, name)
		} else {
			others = append(others, name)
		}
	}
	return weights, others
}
