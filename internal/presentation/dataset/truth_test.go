package dataset

import (
	"math"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"slue/bags"
	"slue/detector"
	"slue/internal/ground/geom"
	"slue/msgs"
	"slue/uncertainty"
)

// A drone and a car both move steadily in a rig's world, so interpolation is exact.
func drone(s float64) uncertainty.Pose {
	return uncertainty.Pose{R: geom.Exp(geom.Vec{0, 0, 2 * s}), T: geom.Vec{s, 0, 2}}
}

func car(s float64) uncertainty.Pose {
	return uncertainty.Pose{R: geom.Exp(geom.Vec{0, -3 * s, 0}), T: geom.Vec{1, 2 * s, 0}}
}

var mount = uncertainty.Pose{R: geom.Exp(geom.Vec{math.Pi / 2, 0.1, 0}), T: geom.Vec{0.1, 0, -0.05}}

func header(s float64, frame string) msgs.Header {
	return msgs.Header{Stamp: msgs.TimeOf(time.Hour + time.Duration(s*1e9)), FrameID: frame}
}

func link(s float64, parent, child string, p uncertainty.Pose) msgs.TransformStamped {
	q := geom.ToQuat(p.R)
	return msgs.TransformStamped{Header: header(s, parent), ChildFrameID: child, Transform: msgs.Transform{
		Translation: msgs.Vector3{X: p.T[0], Y: p.T[1], Z: p.T[2]}, Rotation: msgs.Quaternion{W: q[0], X: q[1], Y: q[2], Z: q[3]},
	}}
}

func flight(t *testing.T, carOnTopic bool) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "flight")
	w, err := bags.Create(path)
	write := func(topic string, message any) {
		if err == nil {
			err = w.Write(topic, 0, message)
		}
	}
	write("/tf_static", msgs.TFMessage{Transforms: []msgs.TransformStamped{link(0, "drone", "/camera", mount)}})
	for _, s := range []float64{0.013, 0.2, 0.5, 2} {
		write("/image", msgs.Image{Header: header(s, "camera")})
	}
	for _, s := range []float64{0, 0.1, 0.2, 0.9, 1} {
		tf := []msgs.TransformStamped{link(s, "world", "drone", drone(s)), link(s, "world", "car", car(s))}
		if carOnTopic {
			pose := msgs.Pose{Position: msgs.Point(tf[1].Transform.Translation), Orientation: tf[1].Transform.Rotation}
			write("/mocap/car", msgs.PoseStamped{Header: tf[1].Header, Pose: pose})
			tf = tf[:1]
		}
		write("/tf", msgs.TFMessage{Transforms: tf})
	}
	if err != nil || w.Commit() != nil {
		t.Fatal(err)
	}
	return path
}

func TestTruthIsInterpolatedToTheImagesStampAndNotAcrossGaps(t *testing.T) {
	for _, carOnTopic := range []bool{false, true} {
		source, err := Open(flight(t, carOnTopic), Options{Object: &detector.Object{Name: "car"}, Labelled: true})
		if err != nil {
			t.Fatal(err)
		}
		labelled := 0
		err = source.Each(func(item Item) error {
			s := (item.Header.Stamp.SinceEpoch() - time.Hour).Seconds()
			if item.Truth == nil {
				if s < 0.3 || !strings.Contains(item.Unlabelled, "250ms") {
					t.Errorf("at %g s: %s", s, item.Unlabelled)
				}
				return nil
			}
			labelled++
			if e := geom.Offset(geom.Compose(geom.Invert(geom.Compose(drone(s), mount)), car(s)), *item.Truth); floats.Norm(e[:], 2) > 1e-8 {
				t.Errorf("at %g s the truth is off by %v", s, e)
			}
			return nil
		})
		if err != nil || labelled != 2 || source.Close() != nil {
			t.Errorf("%d frames are labelled, %v", labelled, err)
		}
	}
}

func TestAMissingTruthListsTheFrames(t *testing.T) {
	_, err := Open(flight(t, false), Options{Object: &detector.Object{Name: "boat"}, Labelled: true})
	if err == nil || !strings.Contains(err.Error(), `["camera" "car" "drone" "world"]`) {
		t.Error(err)
	}
}
