package onnx

import (
	"fmt"
	"slices"

	ort "github.com/yalue/onnxruntime_go"
	"google.golang.org/protobuf/encoding/protowire"
)

// A Port is one of a model's inputs or outputs.
type Port = ort.InputOutputInfo

// Signature is a model's inputs and outputs. ONNX Runtime would make a whole session to tell them, so it is asked only
// about a model that does not state them plainly.
func Signature(model []byte) (inputs, outputs []Port, err error) {
	if err := startRuntime(); err != nil {
		return nil, nil, err
	}
	graphs := contents(model, modelGraph)
	if len(graphs) != 1 || contents(graphs[0], graphSparseWeights) != nil {
		return askRuntime(model)
	}
	inputs, plainInputs := tensorsOf(graphs[0], graphInput)
	outputs, plainOutputs := tensorsOf(graphs[0], graphOutput)
	if !plainInputs || !plainOutputs {
		return askRuntime(model)
	}
	// Older exports list their weights among the inputs.
	for _, weights := range contents(graphs[0], graphWeights) {
		name := string(content(weights, tensorName))
		inputs = slices.DeleteFunc(inputs, func(input Port) bool { return input.Name == name })
	}
	return inputs, outputs, nil
}

func askRuntime(model []byte) (inputs, outputs []Port, err error) {
	if inputs, outputs, err = ort.GetInputOutputInfoWithONNXData(model); err != nil {
		return nil, nil, unusable(err)
	}
	return inputs, outputs, nil
}

func unusable(err error) error { return fmt.Errorf("not a usable ONNX model: %w", err) }

// IsTensor tells a tensor from a sequence or a map.
func IsTensor(p Port) bool { return p.OrtValueType == ort.ONNXTypeTensor }

// tensorsOf fails unless each of these values of a graph is a tensor of known type and rank.
func tensorsOf(graph []byte, number protowire.Number) (tensors []Port, ok bool) {
	for _, value := range contents(graph, number) {
		kind := content(content(value, valueType), typeTensor)
		element, sizes := integer(kind, typeElement), contents(content(kind, typeShape), shapeSize)
		if element <= 0 || sizes == nil {
			return nil, false
		}
		t := Port{Name: string(content(value, valueName)), OrtValueType: ort.ONNXTypeTensor, DataType: ort.TensorElementDataType(element)}
		for _, size := range sizes {
			t.Dimensions = append(t.Dimensions, integer(size, sizeValue))
		}
		tensors = append(tensors, t)
	}
	return tensors, tensors != nil
}
