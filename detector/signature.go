package detector

import (
	"slices"

	ort "github.com/yalue/onnxruntime_go"
	"google.golang.org/protobuf/encoding/protowire"
)

// More of onnx.proto's field numbers.
const (
	graphWeights, graphInput, graphSparseWeights = 5, 11, 15
	tensorName                                   = 8
	typeShape, shapeSize, sizeValue              = 2, 1, 1
)

// signature is a model's inputs and outputs. ONNX Runtime would make a whole session to tell them, so it is asked only
// about a model that does not state them plainly.
func signature(model []byte) (inputs, outputs []ort.InputOutputInfo, err error) {
	graphs := contents(model, modelGraph)
	if len(graphs) != 1 || contents(graphs[0], graphSparseWeights) != nil {
		return ort.GetInputOutputInfoWithONNXData(model)
	}
	inputs, plainInputs := tensorsOf(graphs[0], graphInput)
	outputs, plainOutputs := tensorsOf(graphs[0], graphOutput)
	if !plainInputs || !plainOutputs {
		return ort.GetInputOutputInfoWithONNXData(model)
	}
	// Older exports list their weights among the inputs.
	for _, weights := range contents(graphs[0], graphWeights) {
		name := string(content(weights, tensorName))
		inputs = slices.DeleteFunc(inputs, func(input ort.InputOutputInfo) bool { return input.Name == name })
	}
	return inputs, outputs, nil
}

// tensorsOf fails unless each of these values of a graph is a tensor of known type and rank.
func tensorsOf(graph []byte, number protowire.Number) (tensors []ort.InputOutputInfo, ok bool) {
	for _, value := range contents(graph, number) {
		kind := content(content(value, valueType), typeTensor)
		element, sizes := integer(kind, typeElement), contents(content(kind, typeShape), shapeSize)
		if element <= 0 || sizes == nil {
			return nil, false
		}
		t := ort.InputOutputInfo{Name: string(content(value, valueName)), OrtValueType: ort.ONNXTypeTensor, DataType: ort.TensorElementDataType(element)}
		for _, size := range sizes {
			t.Dimensions = append(t.Dimensions, integer(size, sizeValue))
		}
		tensors = append(tensors, t)
	}
	return tensors, tensors != nil
}

// contents are those of all a message's fields with this number.
func contents(message []byte, number protowire.Number) (all [][]byte) {
	for _, f := range fields(message) {
		if f.number == number {
			all = append(all, f.content)
		}
	}
	return all
}

func content(message []byte, number protowire.Number) []byte {
	if all := contents(message, number); all != nil {
		return all[len(all)-1]
	}
	return nil
}

// integer is -1 if the message has no such field.
func integer(message []byte, number protowire.Number) int64 {
	for _, f := range fields(message) {
		if _, kind, tag := protowire.ConsumeTag(f.whole); f.number == number && kind == protowire.VarintType {
			value, _ := protowire.ConsumeVarint(f.whole[tag:])
			return int64(value)
		}
	}
	return -1
}
