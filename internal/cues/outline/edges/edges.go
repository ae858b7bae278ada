// Package edges runs the edge network, which looks along lines across an outline and says where each meets the real one.
//
// The network is built in, and serves every object. train/edges made it, and draws its lines in the same way. Stored
// calibrations rest on both, so a better network needs a file and a number of its own.
package edges

import (
	_ "embed"
	"sync"
	"unsafe"

	"slue/internal/cues"
	"slue/internal/cues/outline/silhouette"
	"slue/internal/ground/onnx"
)

// The network learnt on so many Lines, and does nearly as well on FewLines. Each has so many samples, which are a step
// apart and run outwards.
const (
	Lines    = 96
	FewLines = Lines / 2
	Samples  = 32
)

// Number tells this network from any later one.
const Number = 1

//go:embed edges-1.onnx
var weights []byte

func inputShape(lines int) []int64 { return []int64{1, channels, int64(lines), Samples} }

// Along is how far outside the outline a sample lies, in steps.
func Along(sample int) float64 { return float64(sample) - (Samples-1)/2.0 }

// Odds are one line's: that the real outline is at each sample, or shows at none. They add up to 1.
type Odds struct {
	Edge   [Samples]float32
	Hidden float32
}

// Network is safe for concurrent use.
type Network struct {
	session *onnx.Session
	options onnx.Options
	inputs  sync.Pool
	// users counts those who have opened it, and not closed it.
	users int
}

// opened has the networks that are in use, so that one serves all objects.
var opened = struct {
	sync.Mutex
	by map[onnx.Options]*Network
}{by: map[onnx.Options]*Network{}}

// Open loads the network, unless it is loaded.
func Open(options onnx.Options) (*Network, error) {
	opened.Lock()
	defer opened.Unlock()
	if opened.by[options] == nil {
		n, err := load(options)
		if err != nil {
			return nil, err
		}
		opened.by[options] = n
	}
	opened.by[options].users++
	return opened.by[options], nil
}

func load(options onnx.Options) (*Network, error) {
	inputs, outputs, err := onnx.Signature(weights)
	if err != nil {
		return nil, err
	}
	n := &Network{options: options, inputs: sync.Pool{New: func() any { return new([channels * Lines][Samples]float32) }}}
	shapes := onnx.Shapes{Least: inputShape(FewLines), Usual: inputShape(Lines), Most: inputShape(Lines)}
	n.session, err = onnx.Open(weights, inputs[0], shapes, outputs, options)
	return n, err
}

// Close undoes one Open.
func (n *Network) Close() error {
	opened.Lock()
	defer opened.Unlock()
	n.users--
	if n.users > 0 {
		return nil
	}
	delete(opened.by, n.options)
	return n.session.Close()
}

// Look gives the odds of each of an outline's points, of which there must be Lines or FewLines.
func (n *Network) Look(shot *cues.Shot, outline *silhouette.Outline) ([]Odds, error) {
	lines := len(outline.Points)
	room := n.inputs.Get().(*[channels * Lines][Samples]float32)
	defer n.inputs.Put(room)
	in := input(room[:channels*lines])
	in.fill(shot, outline)
	tensors, err := n.session.Run(unsafe.Slice((*byte)(unsafe.Pointer(room)), len(in)*int(unsafe.Sizeof(in[0]))), inputShape(lines))
	if err != nil {
		return nil, err
	}
	odds := make([]Odds, lines)
	for i := range odds {
		values := tensors[0].Values[i*(Samples+1):]
		odds[i] = Odds{Edge: [Samples]float32(values), Hidden: values[Samples]}
	}
	return odds, nil
}
