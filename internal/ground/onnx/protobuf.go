package onnx

import "google.golang.org/protobuf/encoding/protowire"

// An ONNX file is a protocol buffer. These are the numbers of the few fields that we touch, from onnx.proto.
const (
	modelGraph                                    = 7
	graphNode, graphOutput                        = 1, 12
	nodeInput, nodeOutput, nodeOperator, nodeRule = 1, 2, 4, 5
	ruleName, ruleInteger, ruleType               = 1, 3, 20
	valueName, valueType, typeTensor, typeElement = 1, 2, 1, 1
	tensorRaw, tensorExternal, tensorLocation     = 9, 13, 14
	graphWeights, graphInput, graphSparseWeights  = 5, 11, 15
	tensorName                                    = 8
	typeShape, shapeSize, sizeValue               = 2, 1, 1
	entryKey, entryValue                          = 1, 2
)

// A field is one entry of a message: all its bytes, and its content if it is a string or a message.
type field struct {
	number         protowire.Number
	whole, content []byte
}

// fields gives nothing for a malformed message, which ONNX Runtime will refuse in its own words.
func fields(message []byte) (all []field) {
	for len(message) > 0 {
		number, kind, length := protowire.ConsumeField(message)
		if length < 0 {
			return nil
		}
		f := field{number: number, whole: message[:length]}
		if kind == protowire.BytesType {
			_, _, tag := protowire.ConsumeTag(message)
			f.content, _ = protowire.ConsumeBytes(message[tag:])
		}
		all = append(all, f)
		message = message[length:]
	}
	return all
}

func withBytes(message []byte, number protowire.Number, content []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(message, number, protowire.BytesType), content)
}

func withInteger(message []byte, number protowire.Number, value uint64) []byte {
	return protowire.AppendVarint(protowire.AppendTag(message, number, protowire.VarintType), value)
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
