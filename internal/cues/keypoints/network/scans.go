package network

import (
	"sync"

	"slue/internal/ground/onnx"
)

// Scans is one frame, with what finders have seen in it. Detectors that share a finder run it on that only once.
// It is safe for concurrent use.
type Scans struct {
	frame Image

	mutex sync.Mutex
	scans map[*model]*scan
}

// NewScans has seen nothing yet.
func NewScans(frame Image) *Scans { return &Scans{frame: frame, scans: map[*model]*scan{}} }

// A scan is one finder's work on a frame's pyramid. Layers are run when they are first asked for.
type scan struct {
	pyramid

	mutex sync.Mutex
	seen  map[float64]seenLayer
}

type seenLayer struct {
	crop    crop
	tensors []onnx.Tensor
}

func (s *Scans) scanOf(finder *network) (*scan, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.scans[finder.model] == nil {
		layers, err := newPyramid(s.frame, &finder.input)
		if err != nil {
			return nil, err
		}
		s.scans[finder.model] = &scan{pyramid: layers, seen: map[float64]seenLayer{}}
	}
	return s.scans[finder.model], nil
}

// proposals are the windows that a finder offers for its own object, at the layer with this short side.
func (s *scan) proposals(finder *network, side float64) ([]proposal, error) {
	layer, err := s.seenAt(finder, side)
	if err != nil {
		return nil, err
	}
	found, err := finder.read(layer.tensors, layer.crop)
	return found.proposals, err
}

func (s *scan) seenAt(finder *network, side float64) (layer seenLayer, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if layer, ok := s.seen[side]; ok {
		return layer, nil
	}
	if layer.crop, err = s.layer(side); err != nil {
		return layer, err
	}
	if layer.tensors, err = finder.infer(layer.crop.Image); err != nil {
		return layer, err
	}
	s.seen[side] = layer
	return layer, nil
}
