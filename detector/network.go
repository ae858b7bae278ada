package detector

import (
	"errors"
	"fmt"
	"slices"

	ort "github.com/yalue/onnxruntime_go"
)

// network is a loaded networkSpec.
type network struct {
	*networkSpec
	keypoints int
	session   *ort.DynamicAdvancedSession
	encode    encoder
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
	n, in := &network{networkSpec: spec, keypoints: keypoints}, &spec.Input
	if n.encode, err = newEncoder(in, inputs[0].DataType); err != nil {
		return nil, err
	}
	want, trial := in.shape(in.Width, in.Height), Image{Width: in.Width, Height: in.Height}
	if in.anySize() {
		side := roundUp(in.ShortSide, in.Multiple)
		if in.Resize == "pyramid" {
			side = roundUp(coarsestSide, in.Multiple)
		}
		want, trial = in.shape(-1, -1), Image{Width: side + in.Multiple, Height: side}
	}
	if !slices.EqualFunc(inputs[0].Dimensions, want, func(has, wanted int64) bool { return has < 0 || has == wanted }) {
		return nil, fmt.Errorf("the network takes shape %v, but %s describes %v (-1 is any size)", inputs[0].Dimensions, ObjectFile, want)
	}
	model, names, err := chooseOutputs(spec, outputs)
	if err != nil {
		return nil, err
	}
	if n.session, err = ort.NewDynamicAdvancedSessionWithONNXData(model, []string{inputs[0].Name}, names, options); err != nil {
		return nil, fmt.Errorf("not a usable ONNX model: %w", err)
	}
	// Only a run shows the output's shape for certain.
	trial.RGB = make([]byte, 3*trial.Width*trial.Height)
	if _, err := n.run(view{Image: trial}); err != nil {
		return nil, errors.Join(err, n.session.Destroy())
	}
	return n, nil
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
	input, err := n.encode(v.Image)
	if err != nil {
		return reading{}, err
	}
	defer input.Destroy()
	outputs := make([]ort.Value, len(n.Output.names()))
	if err := n.session.Run([]ort.Value{input}, outputs); err != nil {
		return reading{}, fmt.Errorf("the network failed on shape %v: %w", input.GetShape(), err)
	}
	var tensors []tensor
	for _, output := range outputs {
		defer output.Destroy()
		if t, ok := output.(*ort.Tensor[float32]); ok {
			tensors = append(tensors, tensor{t.GetData(), t.GetShape()})
		}
	}
	if len(tensors) < len(outputs) {
		return reading{}, errors.New("the network's output is not a float32 tensor")
	}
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
