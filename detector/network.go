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
	// normalised maps each plane's bytes to the network's input.
	normalised [3][256]float32
	input      []float32
}

func loadNetwork(spec *networkSpec, keypoints int, options *ort.SessionOptions) (*network, error) {
	inputs, outputs, err := ort.GetInputOutputInfoWithONNXData(spec.weights)
	if err != nil {
		return nil, fmt.Errorf("not a usable ONNX model: %w", err)
	}
	if len(inputs) != 1 || inputs[0].DataType != ort.TensorElementDataTypeFloat {
		return nil, fmt.Errorf("the network must take one float32 tensor, and takes %v", inputs)
	}
	chosen := slices.IndexFunc(outputs, func(o ort.InputOutputInfo) bool {
		return o.Name == spec.Output.Name || spec.Output.Name == "" && len(outputs) == 1
	})
	if chosen < 0 || outputs[chosen].DataType != ort.TensorElementDataTypeFloat {
		return nil, fmt.Errorf("output.name must name a float32 output, and the network has %v", outputs)
	}

	n, in := &network{networkSpec: spec, keypoints: keypoints}, &spec.Input
	want, trial := n.inputShape(in.Width, in.Height), Image{Width: in.Width, Height: in.Height}
	if in.Resize == "fit" {
		side := (in.ShortSide + in.Multiple - 1) / in.Multiple * in.Multiple
		want, trial = n.inputShape(-1, -1), Image{Width: side + in.Multiple, Height: side}
	}
	if !slices.EqualFunc(inputs[0].Dimensions, want, func(has, wanted int64) bool { return has < 0 || has == wanted }) {
		return nil, fmt.Errorf("the network takes shape %v, but %s describes %v (-1 is any size)", inputs[0].Dimensions, ObjectFile, want)
	}
	for plane := range in.planes() {
		for value := range 256 {
			n.normalised[plane][value] = float32((float64(value) - in.Mean[plane]) / in.Std[plane])
		}
	}
	if n.session, err = ort.NewDynamicAdvancedSessionWithONNXData(spec.weights, []string{inputs[0].Name}, []string{outputs[chosen].Name}, options); err != nil {
		return nil, err
	}
	// Only a run shows the output's shape for certain.
	trial.RGB = make([]byte, 3*trial.Width*trial.Height)
	if _, err := n.run(view{Image: trial}); err != nil {
		return nil, errors.Join(err, n.session.Destroy())
	}
	return n, nil
}

func tensorShape(layout string, planes, width, height int) ort.Shape {
	if layout == "nhwc" {
		return ort.NewShape(1, int64(height), int64(width), int64(planes))
	}
	return ort.NewShape(1, int64(planes), int64(height), int64(width))
}

func (n *network) inputShape(width, height int) ort.Shape {
	return tensorShape(n.Input.Layout, n.Input.planes(), width, height)
}

func (n *network) fill(img Image) {
	pixels, planes := img.Width*img.Height, n.Input.planes()
	n.input = slices.Grow(n.input[:0], pixels*planes)[:pixels*planes]
	if planes == 1 {
		for i := range n.input {
			rgb := img.RGB[3*i:]
			n.input[i] = n.normalised[0][(299*int(rgb[0])+587*int(rgb[1])+114*int(rgb[2])+500)/1000]
		}
		return
	}
	for plane := range planes {
		from, to, step := img.RGB[plane:], n.input[plane*pixels:], 1
		if n.Input.Channels == "bgr" {
			from = img.RGB[2-plane:]
		}
		if n.Input.Layout == "nhwc" {
			to, step = n.input[plane:], planes
		}
		for i := range pixels {
			to[i*step] = n.normalised[plane][from[3*i]]
		}
	}
}

// run gives what the network reads in a view.
func (n *network) run(v view) (reading, error) {
	n.fill(v.Image)
	input, err := ort.NewTensor(n.inputShape(v.Width, v.Height), n.input)
	if err != nil {
		return reading{}, err
	}
	defer input.Destroy()
	outputs := []ort.Value{nil}
	if err := n.session.Run([]ort.Value{input}, outputs); err != nil {
		return reading{}, fmt.Errorf("the network failed on shape %v: %w", input.GetShape(), err)
	}
	defer outputs[0].Destroy()
	tensor, ok := outputs[0].(*ort.Tensor[float32])
	if !ok {
		return reading{}, errors.New("the network's output is not a float32 tensor")
	}

	shape, maps := tensor.GetShape(), n.keypoints
	if n.Output.WindowUnit > 0 {
		maps += 2
	}
	want := tensorShape(n.Output.Layout, maps, -1, -1)
	if n.Output.Kind == "coordinates" {
		if want = ort.NewShape(1, int64(n.keypoints), 2); len(shape) == 2 {
			want = ort.NewShape(1, 2*int64(n.keypoints))
		}
	}
	if !slices.EqualFunc(shape, want, func(has, wanted int64) bool { return has == wanted || wanted < 0 && has > 0 }) {
		return reading{}, fmt.Errorf("the network gives shape %v, but %s describes %v (-1 is any size)", shape, ObjectFile, want)
	}
	if n.Output.Kind == "coordinates" {
		return readCoordinates(tensor.GetData(), n.Output.Range, v), nil
	}
	return newHeatmaps(tensor.GetData(), shape, &n.Output, v).read(n.keypoints), nil
}
