package network

import (
	"testing"

	"slue/internal/ground/onnx"
)

func TestABoxOfAnotherClassIsNoCandidateEvenIfClassesIsLeftOut(t *testing.T) {
	table, err := newYOLOTable(onnx.Tensor{Shape: []int64{1, 2, 8}, Values: []float32{
		0, 0, 9, 9, 0.75, 2, 5, 5,
		0, 0, 9, 9, 0.5, 0, 5, 5,
	}}, 1, 1)
	if err != nil {
		t.Fatal(err)
	}
	if other, own := table.score(0, &outputSpec{}), table.score(1, &outputSpec{}); other != 0 || own != 0.5 {
		t.Error(other, own)
	}
}
