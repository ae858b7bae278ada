package recording

import (
	"strings"
	"testing"

	"slue/internal/ground/wire"
)

// slightlyOff are the car's poses, as a node would estimate them.
func slightlyOff(message func(wire.PoseStamped) any) []any {
	return over(func(s float64) any { return message(poseOf(link(s, "world", "car", car(s+0.001)))) })
}

func TestOurOwnOdometryIsNoTruth(t *testing.T) {
	odometry := slightlyOff(func(p wire.PoseStamped) any {
		return wire.Odometry{Header: p.Header, ChildFrameID: "car", Pose: wire.PoseWithCovariance{Pose: p.Pose}}
	})
	states := slightlyOff(func(p wire.PoseStamped) any { return wire.State{Header: p.Header, Pose: p.Pose} })
	for name, own := range map[string]take{
		"alone":               {"/drone/slue/odometry": odometry},
		"of several":          {"/slue/car/odometry": odometry},
		"of a renamed node":   {"/eye/odometry": odometry, "/eye/ellipsoid": {wire.PoseEllipsoid{}}},
		"of several, renamed": {"/eye/car/odometry": odometry, "/eye/state": {wire.State{}}},
		"remapped":            {"/target": odometry, "/slue/state": states},
	} {
		if _, err := openFlight(t, Options{}, own); err == nil || !strings.Contains(err.Error(), "own outputs") {
			t.Errorf("%s: %v", name, err)
		}
		log := logged(t)
		source, err := openFlight(t, Options{}, own, carOnTopic)
		must(t, err)
		must(t, source.Close())
		if !strings.Contains(log.String(), "true poses come from the topic /mocap/car") {
			t.Errorf("%s: %s", name, log)
		}
	}

	log := logged(t)
	source, err := openFlight(t, Options{TruthTopics: []string{"/slue/odometry"}}, take{"/slue/odometry": odometry})
	must(t, err)
	must(t, source.Close())
	if !strings.Contains(log.String(), "it is no truth") {
		t.Error(log)
	}
}
