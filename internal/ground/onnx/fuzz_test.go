package onnx

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func FuzzModel(f *testing.F) {
	folder := f.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "data"), []byte("0123456789"), 0o600); err != nil {
		f.Fatal(err)
	}
	location := withBytes(withBytes(nil, entryKey, []byte("location")), entryValue, []byte("data"))
	weights := withInteger(withBytes(nil, tensorExternal, location), tensorLocation, 1)
	tensor := withBytes(withInteger(nil, typeElement, 1), typeShape, withBytes(nil, shapeSize, withInteger(nil, sizeValue, 3)))
	input := withBytes(nil, valueType, withBytes(nil, typeTensor, tensor))
	f.Add(withBytes(nil, modelGraph, withBytes(withBytes(nil, graphWeights, weights), graphInput, input)))
	f.Fuzz(func(t *testing.T, model []byte) {
		if inputs, plain := tensorsOf(content(model, modelGraph), graphInput); plain && len(inputs) == 0 {
			t.Error("a graph states no inputs, plainly")
		}
		g := gatherer{folder: folder, room: largestModel}
		whole, err := g.gather("model", model, 0)
		if err != nil {
			return
		}
		// With no folder, any weights that were still elsewhere would fail.
		g.folder = filepath.Join(folder, "none")
		if again, err := g.gather("model", whole, 0); err != nil || !bytes.Equal(again, whole) {
			t.Errorf("the gathered model is not whole: %v", err)
		}
	})
}
