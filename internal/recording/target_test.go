package recording

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"slue/internal/capture"
	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/internal/object"
)

func gapBetween(a, b geom.Pose) float64 {
	e := geom.Offset(a, b)
	return floats.Norm(e[:], 2)
}

func TestABagsFramesArePlacedAsTheNodeWouldPlaceThem(t *testing.T) {
	target := capture.Target{Frame: "world", Limits: &tf.Limits{Clock: 20 * time.Millisecond}}
	source, err := openFlight(t, Options{Target: target, NoCamera: true}, carOnTopic, imagesAt(0.013, 0.1, 0.2, 0.5, 2))
	must(t, err)
	must(t, source.Each(func(f Frame) error {
		s := (f.Header.Stamp.SinceEpoch() - time.Hour).Seconds()
		switch {
		case s > 0.3:
			if f.Fixed.Camera != nil || f.Fault == nil {
				t.Errorf("in TF's gap, or after its end: %+v, %v", f.Fixed, f.Fault)
			}
		case f.Fixed.Camera == nil || gapBetween(*f.Fixed.Camera, geom.Compose(drone(s), mount)) > 1e-6:
			t.Errorf("at %g s: %+v", s, f.Fixed)
		case (f.Fixed.Unsure == nil) != (s == 0.1) || s == 0.1 && f.Fixed.Slack.Turn < 0.0399:
			t.Errorf("at %g s the slack is %v: %v", s, f.Fixed.Slack, f.Fixed.Unsure)
		}
		return nil
	}))
}

func TestLabelsThatHideTFsErrorAreRefused(t *testing.T) {
	labelsIn := func(frame string) take {
		return take{"/mocap/car": over(func(s float64) any { return poseOf(link(s, frame, "car", car(s))) })}
	}
	others := take{
		"/room/tf_static": {tfMessage(link(0, "world", "room", mount))},
		"/map/tf":         over(func(s float64) any { return tfMessage(link(s, "map", "world", car(s))) }),
	}
	for _, c := range []struct{ target, labels, want string }{
		{"world", "world", ""},
		{"world", "room", ""},
		{"world", "camera", "cancels"},
		{"world", "drone", "cancels"},
		{"drone", "camera", "cancels"},
		{"map", "world", "cancels"},
		{"world", "map", "moves"},
		{"odom", "world", "has only the frames"},
	} {
		_, err := openFlight(t, Options{Target: capture.Target{Frame: c.target}}, others, labelsIn(c.labels))
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("labels in %s, for %s: %v", c.labels, c.target, err)
		}
	}
}

func TestASceneIsLabelledInItsWorldOnlyIfTheObjectStandsStill(t *testing.T) {
	for speed, still := range map[float64]bool{0: true, 0.0001: true, 0.002: false} {
		folder := t.TempDir()
		tables := map[bopTable]map[int]any{bopCameras: {}, bopTruths: {}}
		for id := range 3 {
			world := geom.Invert(drone(float64(id)))
			label := geom.Compose(world, car(speed*float64(id)))
			tables[bopCameras][id] = map[string]any{
				"cam_K": geom.Mat{500, 0, 320, 0, 500, 240, 0, 0, 1}, "cam_R_w2c": world.R, "cam_t_w2c": geom.Scale(1000, world.T),
			}
			tables[bopTruths][id] = []any{map[string]any{"obj_id": 1, "cam_R_m2c": label.R, "cam_t_m2c": geom.Scale(1000, label.T)}}
		}
		for table, entries := range tables {
			text, _ := json.Marshal(entries)
			must(t, os.WriteFile(filepath.Join(folder, table.file("")), text, 0o600))
		}
		o := Options{Object: &object.Object{BOPID: 1, Keypoints: [][3]float64{{}, {0.1}}}, Labelled: true, Target: capture.Target{Frame: "world"}}
		source, err := Open(o, folder)
		if !still {
			if err == nil || !strings.Contains(err.Error(), "does not stand still") {
				t.Errorf("a moving object: %v", err)
			}
			continue
		}
		must(t, err)
		must(t, source.Each(func(f Frame) error {
			if gapBetween(f.Fixed.Place(f.Truths[0]), car(0)) > 1e-9 {
				t.Errorf("frame %s puts it at %v", f.ID, f.Fixed.Place(f.Truths[0]))
			}
			return nil
		}))
	}
}
