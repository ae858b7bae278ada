package detector

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"

	ort "github.com/yalue/onnxruntime_go"

	"slue/internal/ground/picture"
)

// network is a loaded networkSpec.
type network struct {
	*networkSpec
	*model
	keypoints int
}

// A model is a session, which the finders of several objects may share.
type model struct {
	mutex   sync.Mutex
	session *ort.DynamicAdvancedSession
	encode  encoder
	outputs int
	users   int
}

// A tensor is one of a network's outputs.
type tensor struct {
	values []float32
	shape  ort.Shape
}

func loadNetwork(spec *networkSpec, keypoints int, options *ort.SessionOptions) (*network, error) {
	inputs, outputs, err := signature(spec.weights)
	if err != nil {
		return nil, fmt.Errorf("not a usable ONNX model: %w", err)
	}
	if len(inputs) != 1 {
		return nil, fmt.Errorf("the network must take one image, and takes %v", inputs)
	}
	n, in := &network{networkSpec: spec, model: &model{users: 1}, keypoints: keypoints}, &spec.Input
	if n.encode, err = newEncoder(in, inputs[0].DataType); err != nil {
		return nil, err
	}
	want := in.shape(in.Width, in.Height)
	if in.anySize() {
		want = in.shape(-1, -1)
	}
	if !slices.EqualFunc(inputs[0].Dimensions, want, func(has, wanted int64) bool { return has < 0 || has == wanted }) {
		return nil, fmt.Errorf("the network takes shape %v, but %s describes %v (-1 is any size)", inputs[0].Dimensions, ObjectFile, want)
	}
	graph, names, err := chooseOutputs(spec, outputs)
	if err != nil {
		return nil, err
	}
	if n.session, err = ort.NewDynamicAdvancedSessionWithONNXData(graph, []string{inputs[0].Name}, names, options); err != nil {
		return nil, fmt.Errorf("not a usable ONNX model: %w", err)
	}
	n.outputs = len(names)
	return n.tried()
}

// sharedWith is a finder that uses this one's model, or nil if it cannot.
func (n *network) sharedWith(spec *networkSpec, keypoints int) (*network, error) {
	same := bytes.Equal(n.weights, spec.weights) && reflect.DeepEqual(n.Input, spec.Input) && slices.Equal(n.Output.names(), spec.Output.names())
	if !same {
		return nil, nil
	}
	n.users++
	return (&network{networkSpec: spec, model: n.model, keypoints: keypoints}).tried()
}

// tried closes a network whose output is not as described. Only a run shows that for certain.
func (n *network) tried() (*network, error) {
	in := &n.Input
	width, height := in.Width, in.Height
	if in.anySize() {
		height = roundUp(in.ShortSide, in.Multiple)
		if in.Resize == "pyramid" {
			height = roundUp(coarsestSide, in.Multiple)
		}
		width = height + in.Multiple
	}
	if _, err := n.run(view{Image: picture.Black(width, height)}); err != nil {
		return nil, errors.Join(err, n.close())
	}
	return n, nil
}

func (m *model) close() error {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.users--
	if m.users > 0 {
		return nil
	}
	return m.session.Destroy()
}

// chooseOutputs names the outputs to read, in a model that gives them as float32.
func chooseOutputs(spec *networkSpec, outputs []ort.InputOutputInfo) (model []byte, names []string, err error) {
	model = spec.weights
	for _, wanted := range spec.Output.names() {
		chosen := slices.IndexFunc(outputs, func(o ort.InputOutputInfo) bool {
			return o.Name == wanted || wanted == "" && len(outputs) == 1
		})
		if chosen < 0 || outputs[chosen].OrtValueType != ort.ONNXTypeTensor {
			return nil, nil, fmt.Errorf("output.name (and name_y, for kind: simcc) must name a tensor that the network gives, and it has %v", outputs)
		}
		name := outputs[chosen].Name
		if outputs[chosen].DataType != ort.TensorElementDataTypeFloat {
			model, name = withFloatOutput(model, name)
		}
		names = append(names, name)
	}
	return model, names, nil
}

// run gives what the network reads in a view.
func (n *network) run(v view) (reading, error) {
	tensors, err := n.infer(v.Image)
	if err != nil {
		return reading{}, err
	}
	return n.read(tensors, v)
}

func (m *model) infer(image Image) (tensors []tensor, err error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	input, err := m.encode(image)
	if err != nil {
		return nil, err
	}
	defer input.Destroy()
	outputs := make([]ort.Value, m.outputs)
	if err := m.session.Run([]ort.Value{input}, outputs); err != nil {
		return nil, fmt.Errorf("the network failed on shape %v: %w", input.GetShape(), err)
	}
	for _, output := range outputs {
		defer output.Destroy()
		if t, ok := output.(*ort.Tensor[float32]); ok {
			tensors = append(tensors, tensor{slices.Clone(t.GetData()), t.GetShape()})
		}
	}
	if len(tensors) < len(outputs) {
		return nil, errors.New("the network's output is not a float32 tensor")
	}
	return tensors, nil
}

func (n *network) read(tensors []tensor, v view) (reading, error) {
	switch n.Output.Kind {
	case "coordinates":
		return readCoordinates(tensors[0], &n.Output, n.keypoints, v)
	case "yolo":
		return readYOLO(tensors[0], &n.Output, n.keypoints, v)
	case "simcc":
		return readSimCC(tensors, &n.Output, n.keypoints, v)
	case "windows":
		return readHeatmaps(tensors[0], &n.Output, 0, v)
	}
	return readHeatmaps(tensors[0], &n.Output, n.keypoints, v)
}

// is tells whether the tensor has this shape, in which -1 is any size.
func (t tensor) is(shape ...int) bool {
	return slices.EqualFunc(t.shape, shape, func(has int64, wanted int) bool { return has == int64(wanted) || wanted < 0 && has > 0 })
}

// misfit is the error for a tensor that has another shape than the one described.
func (t tensor) misfit(described any, advice string) error {
	return fmt.Errorf("the network gives shape %v, but %s describes %v (-1 is any size); %s", t.shape, ObjectFile, described, advice)
}
