package onnx

import (
	"errors"
	"fmt"
	"slices"

	ort "github.com/yalue/onnxruntime_go"
)

// Element is the type of a tensor's numbers.
type Element = ort.TensorElementDataType

// The elements that an image may be given in.
const (
	Float16 = ort.TensorElementDataTypeFloat16
	Float32 = ort.TensorElementDataTypeFloat
	Float64 = ort.TensorElementDataTypeDouble
	Uint8   = ort.TensorElementDataTypeUint8
	Int8    = ort.TensorElementDataTypeInt8
	Int32   = ort.TensorElementDataTypeInt32
	Int64   = ort.TensorElementDataTypeInt64
)

// A Tensor is one of a model's outputs.
type Tensor struct {
	Values []float32
	Shape  []int64
}

// Is tells whether the tensor has this shape, in which -1 is any size.
func (t Tensor) Is(shape ...int) bool {
	return slices.EqualFunc(t.Shape, shape, func(has int64, wanted int) bool { return has == int64(wanted) || wanted < 0 && has > 0 })
}

// A Session runs a model with one input. It is safe for concurrent use.
type Session struct {
	session *ort.DynamicAdvancedSession
	element Element
	outputs int
}

// Open takes ports from the model's Signature. The outputs come as float32, whatever their own type is.
func Open(model []byte, input Port, shapes Shapes, outputs []Port, options Options) (*Session, error) {
	var names []string
	for _, output := range outputs {
		name := output.Name
		if output.DataType != Float32 {
			model, name = withFloatOutput(model, name)
		}
		names = append(names, name)
	}
	settings, err := options.session(job{model, input, shapes})
	if err != nil {
		return nil, err
	}
	defer settings.Destroy()
	session, err := ort.NewDynamicAdvancedSessionWithONNXData(model, []string{input.Name}, names, settings)
	if err != nil {
		return nil, unusable(err)
	}
	return &Session{session: session, element: input.DataType, outputs: len(outputs)}, nil
}

// Close frees the model.
func (s *Session) Close() error { return s.session.Destroy() }

// Run takes the bytes of the input's elements.
func (s *Session) Run(data []byte, shape []int64) (tensors []Tensor, err error) {
	input, err := ort.NewCustomDataTensor(shape, data, s.element)
	if err != nil {
		return nil, err
	}
	defer input.Destroy()
	outputs := make([]ort.Value, s.outputs)
	if err := s.session.Run([]ort.Value{input}, outputs); err != nil {
		return nil, fmt.Errorf("the network failed on shape %v: %w", shape, err)
	}
	for _, output := range outputs {
		defer output.Destroy()
		if t, ok := output.(*ort.Tensor[float32]); ok {
			tensors = append(tensors, Tensor{slices.Clone(t.GetData()), t.GetShape()})
		}
	}
	if len(tensors) < len(outputs) {
		return nil, errors.New("the network's output is not a float32 tensor")
	}
	return tensors, nil
}

// withFloatOutput adds an output that is another cast to float32, and gives its name. Protocol buffers merge when
// they are joined, so the model needs no rewriting.
func withFloatOutput(model []byte, output string) ([]byte, string) {
	const float32Element, integerRule = 1, 2
	name := output + ".float32"
	rule := withBytes(nil, ruleName, []byte("to"))
	rule = withInteger(rule, ruleInteger, float32Element)
	rule = withInteger(rule, ruleType, integerRule)
	node := withBytes(nil, nodeInput, []byte(output))
	node = withBytes(node, nodeOutput, []byte(name))
	node = withBytes(node, nodeOperator, []byte("Cast"))
	node = withBytes(node, nodeRule, rule)
	value := withBytes(nil, valueName, []byte(name))
	value = withBytes(value, valueType, withBytes(nil, typeTensor, withInteger(nil, typeElement, float32Element)))
	graph := withBytes(withBytes(nil, graphNode, node), graphOutput, value)
	return withBytes(model[:len(model):len(model)], modelGraph, graph), name
}
