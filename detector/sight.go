package detector

import "sync"

// A Sight is one frame, with what finders have seen in it. Detectors that share a finder run it on a Sight only once.
// It is safe for concurrent use.
type Sight struct {
	frame Image

	mutex sync.Mutex
	scans map[*model]*scan
}

// NewSight has seen nothing yet.
func NewSight(frame Image) *Sight { return &Sight{frame: frame, scans: map[*model]*scan{}} }

// A scan is one finder's work on a frame's pyramid. Levels are run when they are first asked for.
type scan struct {
	pyramid

	mutex sync.Mutex
	seen  map[float64]seenLevel
}

type seenLevel struct {
	view    view
	tensors []tensor
}

func (s *Sight) scanOf(finder *network) (*scan, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.scans[finder.model] == nil {
		levels, err := newPyramid(s.frame, &finder.Input)
		if err != nil {
			return nil, err
		}
		s.scans[finder.model] = &scan{pyramid: levels, seen: map[float64]seenLevel{}}
	}
	return s.scans[finder.model], nil
}

// proposals are the windows that a finder offers for its own object, at the level with this short side.
func (s *scan) proposals(finder *network, side float64) ([]proposal, error) {
	level, err := s.seenAt(finder, side)
	if err != nil {
		return nil, err
	}
	found, err := finder.read(level.tensors, level.view)
	return found.proposals, err
}

func (s *scan) seenAt(finder *network, side float64) (level seenLevel, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if level, ok := s.seen[side]; ok {
		return level, nil
	}
	if level.view, err = s.level(side); err != nil {
		return level, err
	}
	if level.tensors, err = finder.infer(level.view.Image); err != nil {
		return level, err
	}
	s.seen[side] = level
	return level, nil
}
