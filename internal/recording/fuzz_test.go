package recording

import (
	"testing"

	"slue/camera"
	"slue/internal/capture"
	"slue/internal/ground/geom"
)

func FuzzSceneTables(f *testing.F) {
	f.Add([]byte(`{"0": [{"obj_id": 1, "cam_R_m2c": [1,0,0,0,1,0,0,0,1], "cam_t_m2c": [0, 0, 500]}], "1": [{"obj_id": NaN}]}`))
	f.Add([]byte(`{"7": {"cam_K": [500,0,320,0,500,240,0,0,1], "cam_dist": [0.1,0,0,0,0], "cam_R_w2c": [1,0,0,0,1,0,0,0,1], "cam_t_w2c": [1,2,3]}}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		table, _ := parseTable(text)
		for _, entry := range table {
			truths, _ := bopTruthsOf(entry, 1)
			for _, pose := range truths {
				if !geom.Finite(pose.R[:]...) || !geom.Finite(pose.T[:]...) {
					t.Errorf("accepted the label %v", pose)
				}
			}
			if lens, err := bopCamera(entry, camera.Options{}); err == nil && !(geom.Finite(lens.K[:]...) && lens.K[0] > 0) {
				t.Errorf("accepted K = %v", lens.K)
			}
			locateInWorld(&capture.Capture{}, entry, capture.Target{Frame: worldFrame})
		}
	})
}

func FuzzLabelling(f *testing.F) {
	f.Add([]byte(`{"format": 1, "object": "car", "obj_id": 1, "method": "", "moves": {"frames": [[1, 2]], "frames_passed": 3, "frames_unsure": 2},
		"stretches": [{"shared_error": 0.5, "frames": [0, 1], "times": [1, 1.5]}, {"shared_error": 0, "frames": [2], "times": [2]}]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		l, err := parseLabelling(text)
		for id := 0; err == nil && id < 4; id++ {
			var frame Frame
			l.describe(id, &frame)
			if said := frame.Labelling; !(said.Error >= 0) || said.Unsure < 0 || said.Unsure > said.Passed {
				t.Errorf("accepted %+v", said)
			}
		}
	})
}
