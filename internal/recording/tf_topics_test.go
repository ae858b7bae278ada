package recording

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"slue/bags"
	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
	"slue/internal/object"
)

type sent struct {
	topic   string
	message any
}

// bagOf keeps the messages' order.
func bagOf(t *testing.T, messages ...sent) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "bag")
	w, err := bags.Create(path)
	must(t, err)
	for _, m := range messages {
		must(t, w.Write(m.topic, 0, m.message))
	}
	must(t, w.Commit())
	return path
}

func TestOnePairOfTFTopicsIsChosen(t *testing.T) {
	for _, c := range []struct{ topics, images, flags, want string }{
		{"/r1/tf /r1/tf_static /r2/tf /r2/tf_static /tf", "/r1/cam/image", "", "/r1/tf /r1/tf_static"},
		{"/r1/tf /r10/tf /r2/tf_static", "/r1/image", "", "/r1/tf"},
		{"/r1/tf /tf /tf_static", "r1/image", "", "/r1/tf /tf_static"},
		{"/r2/tf /r2/tf_static", "/image", "", "/r2/tf /r2/tf_static"},
		{"/poses", "/image", "", "/poses"},
		{"/r1/tf /r2/tf", "/image", "", ""},
		{"/r2/tf /r2/tf_static /tf", "/image", "r2/tf", "/r2/tf /r2/tf_static"},
		{"/mocap /r2/tf /tf /tf_static", "/image", "/tf /mocap", "/tf /tf_static /mocap"},
		{"/tf", "/image", "/r3/tf", "there is no TF topic /r3/tf"},
	} {
		var topics []bags.Topic
		for name := range strings.FieldsSeq(c.topics) {
			topics = append(topics, bags.Topic{Name: name, Type: tfType, Encoding: "cdr"})
		}
		chosen, err := chooseTF(topics, c.images, strings.Fields(c.flags))
		got := joinNames(chosen.taken, " ")
		if err != nil {
			got, _, _ = strings.Cut(err.Error(), ";")
		}
		if got != c.want {
			t.Errorf("%+v: %s", c, got)
		}
	}
}

func TestABagsLabelsRestOnItsOwnRobotsStaticPosesInForce(t *testing.T) {
	carAt := func(topic string, z float64) sent {
		return sent{topic, tfMessage(link(0, "camera", "car", geom.Pose{R: geom.Identity, T: geom.Vec{0, 0, z}}))}
	}
	image := func(s float64) sent { return sent{"/r1/image", wire.Image{Header: header(s, "camera")}} }
	o := Options{Object: &object.Object{Name: "car", Keypoints: [][3]float64{{}, {0.1}}}, Labelled: true}
	source, err := Open(o, bagOf(t, image(1), carAt("/r1/tf_static", 1), carAt("/r2/tf_static", 9), image(2), carAt("/r1/tf_static", 2), image(3), carAt("/r1/tf_static", 3)))
	must(t, err)
	var depths []float64
	for _, frame := range itemsOf(t, source) {
		depths = append(depths, frame.Truths[0].T[2])
	}
	if fmt.Sprint(depths) != "[1 1 2]" {
		t.Error(depths)
	}

	_, err = Open(o, bagOf(t, sent{"/r1/tf", tfMessage(droneLink(1))}, carAt("/r2/tf_static", 9), image(1)))
	if err == nil || !strings.Contains(err.Error(), "/r1/tf_static is absent") || !strings.Contains(err.Error(), "not from /r2/tf_static; --tf-topic") {
		t.Error(err)
	}
}
