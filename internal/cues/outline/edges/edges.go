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

// The network takes so many lines, each of so many samples. Those are a step apart, and run outwards.
const (
	Lines   = 96
	Samples = 32
)

// Number tells this network from any later one.
const Number = 1

//go:embed edges-1.onnx
var weights []byte

var inputShape = []int64{1, channels, Lines, Samples}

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
	inputs  sync.Pool
}

// Open loads the network.
func Open(options onnx.Options) (*Network, error) {
	inputs, outputs, err := onnx.Signature(weights)
	if err != nil {
		return nil, err
	}
	n := &Network{inputs: sync.Pool{New: func() any { return new(input) }}}
	n.session, err = onnx.Open(weights, inputs[0], onnx.Shapes{Least: inputShape, Usual: inputShape, Most: inputShape}, outputs, options)
	return n, err
}

// Close frees it.
func (n *Network) Close() error { return n.session.Close() }

// Look gives the odds of each of an outline's points, of which there must be Lines.
func (n *Network) Look(shot *cues.Shot, outline *silhouette.Outline) ([]Odds, error) {
	in := n.inputs.Get().(*input)
	defer n.inputs.Put(in)
	in.fill(shot, outline)
	tensors, err := n.session.Run(unsafe.Slice((*byte)(unsafe.Pointer(in)), unsafe.Sizeof(*in)), inputShape)
	if err != nil {
		return nil, err
	}
	odds := make([]Odds, Lines)
	for i := range odds {
		values := tensors[0].Values[i*(Samples+1):]
		odds[i] = Odds{Edge: [Samples]float32(values), Hidden: values[Samples]}
	}
	return odds, nil
}
