package network

import (
	"fmt"

	"slue/internal/ground/onnx"
)

// A yoloTable is the candidates of a YOLO-pose network. Each starts with four numbers of a box, and ends with its
// keypoints.
type yoloTable struct {
	values                   []float32
	candidates               int
	candidateStep, fieldStep int
	// firstKeypoint is a field's index, and perKeypoint is 2 for (x, y) or 3 for (x, y, visibility).
	firstKeypoint, perKeypoint int
	// selected is set if the network has chosen each candidate's class. The box is then followed by its score and its
	// class, and otherwise by a score for each class.
	selected bool
}

const yoloBox = 4

func newYOLOTable(t onnx.Tensor, classes, keypoints int) (yoloTable, error) {
	for _, each := range []int{3, 2} {
		raw, selected := yoloBox+classes+each*keypoints, yoloBox+2+each*keypoints
		y := yoloTable{values: t.Values, perKeypoint: each}
		switch {
		case t.Is(1, raw, -1):
			y.candidates = int(t.Shape[2])
			y.candidateStep, y.fieldStep = 1, y.candidates
			y.firstKeypoint = yoloBox + classes
			return y, nil
		case t.Is(1, -1, selected):
			y.candidates = int(t.Shape[1])
			y.candidateStep, y.fieldStep = selected, 1
			y.firstKeypoint = yoloBox + 2
			y.selected = true
			return y, nil
		}
	}
	described := fmt.Sprintf("[1 %d -1] or [1 -1 %d]", yoloBox+classes+3*keypoints, yoloBox+2+3*keypoints)
	return yoloTable{}, wrongShape(t, described, "check the number of keypoints, and output.classes")
}

func (y yoloTable) at(candidate, field int) float32 {
	return y.values[candidate*y.candidateStep+field*y.fieldStep]
}

func (y yoloTable) score(candidate int, spec *outputSpec) float64 {
	switch {
	case !y.selected:
		return spec.confidence(y.at(candidate, yoloBox+spec.Class))
	case y.at(candidate, yoloBox+1) != float32(spec.Class):
		return 0
	}
	return spec.confidence(y.at(candidate, yoloBox))
}

// readYOLO reads the best candidate of the object's class. A keypoint's confidence is the candidate's score, times
// the keypoint's visibility.
func readYOLO(t onnx.Tensor, spec *outputSpec, keypoints int, c crop) (output, error) {
	table, err := newYOLOTable(t, max(spec.Classes, 1), keypoints)
	if err != nil {
		return output{}, err
	}
	best, most := 0, 0.0
	for candidate := range table.candidates {
		if score := table.score(candidate, spec); score > most {
			best, most = candidate, score
		}
	}
	o := newOutput(c)
	for keypoint := range keypoints {
		field, confidence := table.firstKeypoint+keypoint*table.perKeypoint, most
		if table.perKeypoint == 3 {
			confidence *= spec.confidence(table.at(best, field+2))
		}
		o.add(spec.toFrame(table.at(best, field), table.at(best, field+1), c), confidence)
	}
	return o, nil
}
