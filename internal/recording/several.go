package recording

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"slue/internal/ground/atomicfile"
)

// several is recordings, one after another. A frame's id starts with its recording's name, as a folder.
type several struct {
	names   []string
	sources []Source
}

func openAll(paths []string, o Options) (Source, error) {
	if len(paths) == 1 {
		return open(paths[0], o)
	}
	all := &several{}
	for i, path := range paths {
		if slices.ContainsFunc(paths[:i], func(earlier string) bool { return atomicfile.SameFile(earlier, path) }) {
			return nil, errors.Join(fmt.Errorf("%s is given twice", path), all.Close())
		}
		source, err := open(path, o)
		if err != nil {
			return nil, errors.Join(err, all.Close())
		}
		o.afterScene = o.afterScene || len(bopScenes(path)) > 0
		name := filepath.Base(path)
		if slices.Contains(all.names, name) {
			name = fmt.Sprintf("%s (%d)", name, i+1)
		}
		all.names = append(all.names, name)
		all.sources = append(all.sources, source)
	}
	return all, nil
}

// Each goes on to the next recording after one that is cut.
func (s *several) Each(visit func(Frame) error) (cuts error) {
	for i, source := range s.sources {
		err := source.Each(func(frame Frame) error {
			frame.ID = s.names[i] + "/" + frame.ID
			return visit(frame)
		})
		if err != nil && !IsCut(err) {
			return err
		}
		cuts = errors.Join(cuts, err)
	}
	return cuts
}

func (s *several) Len() (total int) {
	for _, source := range s.sources {
		if source.Len() < 0 {
			return -1
		}
		total += source.Len()
	}
	return total
}

func (s *several) Close() (err error) {
	for _, source := range s.sources {
		err = errors.Join(err, source.Close())
	}
	return err
}
