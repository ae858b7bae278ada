package recording

import (
	"cmp"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"slue/bags"
	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
	"slue/internal/object"
)

// A drone and a car both move steadily in a rig's world, so interpolation is exact.
func drone(s float64) geom.Pose {
	return geom.Pose{R: geom.Exp(geom.Vec{0, 0, 2 * s}), T: geom.Vec{s, 0, 2}}
}

func car(s float64) geom.Pose {
	return geom.Pose{R: geom.Exp(geom.Vec{0, -3 * s, 0}), T: geom.Vec{1, 2 * s, 0}}
}

var mount = geom.Pose{R: geom.Exp(geom.Vec{math.Pi / 2, 0.1, 0}), T: geom.Vec{0.1, 0, -0.05}}

func header(s float64, frame string) wire.Header {
	return wire.Header{Stamp: wire.TimeOf(time.Hour + time.Duration(s*1e9)), FrameID: frame}
}

func link(s float64, parent, child string, p geom.Pose) wire.TransformStamped {
	return wire.TransformStamped{Header: header(s, parent), ChildFrameID: child, Transform: wire.TransformOf(p)}
}

// take is a bag's messages, by topic.
type take map[string][]any

func poseOf(l wire.TransformStamped) wire.PoseStamped {
	return wire.PoseStamped{Header: l.Header, Pose: wire.Pose{Position: wire.Point(l.Transform.Translation), Orientation: l.Transform.Rotation}}
}

func tfMessage(links ...wire.TransformStamped) wire.TFMessage {
	return wire.TFMessage{Transforms: links}
}

// over gives a message for each time at which the rig measured.
func over(message func(s float64) any) (messages []any) {
	for _, s := range []float64{0, 0.1, 0.2, 0.9, 1} {
		messages = append(messages, message(s))
	}
	return messages
}

func carLink(s float64) wire.TransformStamped   { return link(s, "world", "car", car(s)) }
func droneLink(s float64) wire.TransformStamped { return link(s, "world", "drone", drone(s)) }

var (
	carInTF    = take{"/car/tf": over(func(s float64) any { return tfMessage(carLink(s)) })}
	carOnTopic = take{"/mocap/car": over(func(s float64) any { return poseOf(carLink(s)) })}
	odometry   = take{"/odom": over(func(s float64) any { return droneLink(s) })}
	ownOutputs = take{"/slue/ellipsoid": {wire.PoseEllipsoid{}}}
)

func imagesAt(times ...float64) take {
	var images []any
	for i, s := range times {
		images = append(images, wire.Image{Header: header(s, "camera"), Data: []byte{byte(i)}})
	}
	return take{"/image": images}
}

// openFlight opens a bag of the drone's images and TF, with some topics added or replaced.
func openFlight(t *testing.T, o Options, changes ...take) (Source, error) {
	t.Helper()
	topics := imagesAt(0.013, 0.2, 0.5, 2)
	topics["/tf_static"] = []any{tfMessage(link(0, "drone", "/camera", mount))}
	topics["/tf"] = over(func(s float64) any { return tfMessage(droneLink(s)) })
	for _, change := range changes {
		maps.Copy(topics, change)
	}
	path := filepath.Join(t.TempDir(), "flight")
	w, err := bags.Create(path)
	must(t, err)
	for _, topic := range slices.Sorted(maps.Keys(topics)) {
		if _, isTF := topics[topic][0].(wire.TFMessage); isTF {
			o.TFTopics = append(o.TFTopics, topic)
		}
		for _, message := range topics[topic] {
			must(t, w.Write(topic, 0, message))
		}
	}
	must(t, w.Commit())
	o.Object = cmp.Or(o.Object, &object.Object{Name: "car", Keypoints: [][3]float64{{}, {0.1, 0, 0}}})
	o.Labelled = true
	return Open(o, path)
}

func TestTruthIsInterpolatedToTheImagesStampAndNotAcrossGaps(t *testing.T) {
	bothOnOneTopic := take{"/bodies": append(over(func(s float64) any { return droneLink(s) }), over(func(s float64) any { return carLink(s) })...)}
	for _, c := range []struct {
		options Options
		topics  []take
		source  string
	}{
		{Options{}, []take{carInTF}, `the TF frame "car"`},
		{Options{}, []take{carOnTopic}, "the topic /mocap/car"},
		{Options{}, []take{carOnTopic, carInTF, ownOutputs}, "the topic /mocap/car"},
		{Options{}, []take{bothOnOneTopic}, `the topic /bodies, as the pose of "car"`},
		{Options{TruthFrames: []string{"car"}}, []take{carInTF, odometry}, `the TF frame "car"`},
		{Options{TruthTopics: []string{"mocap/car"}}, []take{carInTF, carOnTopic, odometry}, "the topic /mocap/car"},
	} {
		log := logged(t)
		source, err := openFlight(t, c.options, c.topics...)
		must(t, err)
		if !strings.Contains(log.String(), "true poses come from "+c.source) {
			t.Errorf("%s, want %s", log, c.source)
		}
		labelled := 0
		err = source.Each(func(frame Frame) error {
			s := (frame.Header.Stamp.SinceEpoch() - time.Hour).Seconds()
			if frame.Truths == nil {
				if s < 0.3 || !strings.Contains(frame.Unlabelled, map[float64]string{0.5: "250ms", 2: "outside"}[s]) {
					t.Errorf("at %g s: %s", s, frame.Unlabelled)
				}
				return nil
			}
			labelled++
			if e := geom.Offset(geom.Compose(geom.Invert(geom.Compose(drone(s), mount)), car(s)), frame.Truths[0]); floats.Norm(e[:], 2) > 1e-8 {
				t.Errorf("at %g s the truth is off by %v", s, e)
			}
			return nil
		})
		if err != nil || labelled != 2 || source.Close() != nil {
			t.Errorf("%d frames are labelled, %v", labelled, err)
		}
	}
}

func TestADoubtfulTruthIsRefused(t *testing.T) {
	unstamped := take{"/mocap/car": over(func(s float64) any { return poseOf(link(-3600, "camera", "", car(s))) })}
	estimates := take{"/slue/tf": over(func(s float64) any { return tfMessage(link(s+0.01, "camera", "car", car(s))) })}
	for want, topics := range map[string][]take{
		`["camera" "drone" "world"]`:                                                    nil,
		"--truth-topic /odom\n  --truth-frame car":                                      {carInTF, odometry},
		`/odom is the pose of "drone", which carries`:                                   {odometry},
		"own outputs, so its TF may be no truth":                                        {carInTF, ownOutputs},
		"/gazebo/pose (geometry_msgs/msg/Pose)":                                         {{"/gazebo/pose": {wire.Pose{}}}},
		"/mocap/car has different poses with one stamp":                                 {unstamped, imagesAt(-3600, -3600)},
		"different images have one stamp":                                               {carOnTopic, imagesAt(0.1, 0.1)},
		"from 3600.000 to 3601.000 s, while the images run from 3637.000 to 3638.000 s": {carOnTopic, imagesAt(37, 38)},
	} {
		if _, err := openFlight(t, Options{}, topics...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
	if _, err := openFlight(t, Options{TruthFrames: []string{"car"}}, carInTF, ownOutputs, estimates); err == nil || !strings.Contains(err.Error(), "mixed with the truth") {
		t.Error(err)
	}
}

func TestATruthThatCannotBeSeenNamesFramesAndUnits(t *testing.T) {
	for want, at := range map[string]geom.Vec{"3 of 3 true poses put the object behind the camera; the image's frame must be an optical": {1.5, 0, -0.2}, "too far away": {0, 0, 1500}} {
		log := logged(t)
		source, err := openFlight(t, Options{}, take{"/car": over(func(s float64) any {
			return poseOf(link(s, "camera", "", geom.Pose{R: geom.Identity, T: at}))
		})})
		must(t, err)
		itemsOf(t, source)
		if !strings.Contains(log.String(), want) || !strings.Contains(log.String(), "units") {
			t.Errorf("%s, want %q", log, want)
		}
	}
}
