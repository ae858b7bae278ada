package network

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"slue/internal/ground/onnx"
	"slue/internal/ground/picture"
	"slue/internal/object"
)

// network is one of an object's, loaded.
type network struct {
	*model
	output    outputSpec
	keypoints int
}

// A model is a session, which the finders of several objects may share.
type model struct {
	weights []byte
	input   object.Input
	session *onnx.Session
	encode  encoder
	// buffers hold inputs, since a new one for each run would keep the collector busy.
	buffers sync.Pool
	users   atomic.Int32
}

func loadModel(spec *object.Network, options onnx.Options) (*model, error) {
	inputs, outputs, err := onnx.Signature(spec.Weights)
	if err != nil {
		return nil, err
	}
	if len(inputs) != 1 {
		return nil, fmt.Errorf("the network must take one image, and takes %v", inputs)
	}
	m := &model{weights: spec.Weights, input: spec.Input}
	m.buffers.New = func() any { return new([]byte) }
	if m.encode, err = newEncoder(&m.input, inputs[0].DataType); err != nil {
		return nil, err
	}
	want := inputShape(&m.input, m.input.Width, m.input.Height)
	if m.input.AnySize() {
		want = inputShape(&m.input, -1, -1)
	}
	if !slices.EqualFunc(inputs[0].Dimensions, want, func(has, wanted int64) bool { return has < 0 || has == wanted }) {
		return nil, fmt.Errorf("the network takes shape %v, but %s describes %v (-1 is any size)", inputs[0].Dimensions, object.File, want)
	}
	if outputs, err = chooseOutputs(spec.Output.Names(), outputs); err != nil {
		return nil, err
	}
	m.session, err = onnx.Open(spec.Weights, inputs[0], shapesOf(&m.input), outputs, options)
	return m, err
}

func chooseOutputs(names []string, outputs []onnx.Port) (chosen []onnx.Port, err error) {
	for _, name := range names {
		i := slices.IndexFunc(outputs, func(p onnx.Port) bool { return p.Name == name || name == "" && len(outputs) == 1 })
		if i < 0 || !onnx.IsTensor(outputs[i]) {
			return nil, fmt.Errorf("output.name (and name_y, for kind: simcc) must name a tensor that the network gives, and it has %v", outputs)
		}
		chosen = append(chosen, outputs[i])
	}
	return chosen, nil
}

// loadNetwork shares the model of another network, if that is the same.
func loadNetwork(spec *object.Network, keypoints int, options onnx.Options, others []*network) (n *network, err error) {
	n = &network{output: outputSpec{Output: spec.Output}, keypoints: keypoints}
	if i := slices.IndexFunc(others, func(other *network) bool { return other.runs(spec) }); i >= 0 {
		n.model = others[i].model
	} else if n.model, err = loadModel(spec, options); err != nil {
		return nil, fmt.Errorf("%s: %w", spec.File, err)
	}
	n.users.Add(1)
	if err := n.try(); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", spec.File, err), n.close())
	}
	return n, nil
}

func (n *network) runs(spec *object.Network) bool {
	return bytes.Equal(n.weights, spec.Weights) && reflect.DeepEqual(n.input, spec.Input) && slices.Equal(n.output.Names(), spec.Output.Names())
}

// try fails if the output is not as described. Only a run shows that for certain.
func (n *network) try() error {
	_, err := n.run(crop{Image: picture.Black(trialSize(&n.input))})
	return err
}

func (m *model) close() error {
	left := m.users.Add(-1)
	if left > 0 {
		return nil
	}
	return m.session.Close()
}

// run gives what the network reads in a crop.
func (n *network) run(c crop) (output, error) {
	tensors, err := n.infer(c.Image)
	if err != nil {
		return output{}, err
	}
	return n.read(tensors, c)
}

func (m *model) infer(image Image) ([]onnx.Tensor, error) {
	buffer := m.buffers.Get().(*[]byte)
	defer m.buffers.Put(buffer)
	*buffer = m.encode(image, *buffer)
	return m.session.Run(*buffer, inputShape(&m.input, image.Width, image.Height))
}

func (n *network) read(tensors []onnx.Tensor, c crop) (output, error) {
	switch n.output.Kind {
	case "coordinates":
		return readCoordinates(tensors[0], &n.output, n.keypoints, c)
	case "yolo":
		return readYOLO(tensors[0], &n.output, n.keypoints, c)
	case "simcc":
		return readSimCC(tensors, &n.output, n.keypoints, c)
	case "windows":
		return readHeatmaps(tensors[0], &n.output, 0, c)
	}
	return readHeatmaps(tensors[0], &n.output, n.keypoints, c)
}

// wrongShape is the error for a tensor that has another shape than the one described.
func wrongShape(t onnx.Tensor, described any, advice string) error {
	return fmt.Errorf("the network gives shape %v, but %s describes %v (-1 is any size); %s", t.Shape, object.File, described, advice)
}
