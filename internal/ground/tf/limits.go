package tf

import (
	"fmt"
	"math"
	"slices"
	"time"

	"slue/internal/ground/geom"
)

// Limits are what a user states of TF's error in a camera's pose.
type Limits struct {
	Slack
	// Clock is the most that an image's stamp is off from TF's time.
	Clock time.Duration
}

// Slack is the most that a true pose is from a believed one: in metres at its origin, and in radians.
type Slack struct{ Shift, Turn float64 }

func (s Slack) String() string { return fmt.Sprintf("%.3f m and %.1f°", s.Shift, s.Turn*180/math.Pi) }

func sizeOf(offset [6]float64) Slack {
	return Slack{Shift: geom.Norm(geom.Vec(offset[:3])), Turn: geom.AngleOfChord(geom.Norm(geom.Vec(offset[3:])))}
}

func gap(a, b geom.Pose) Slack { return sizeOf(geom.Offset(a, b)) }

// NewLimits takes metres, degrees and seconds. It gives nil for no numbers.
func NewLimits(numbers []float64) (*Limits, error) {
	if len(numbers) == 0 {
		return nil, nil
	}
	if len(numbers) != 3 || !geom.Finite(numbers...) || slices.Min(numbers) < 0 || numbers[0] > 1000 || numbers[1] > 180 || numbers[2] > 1 {
		return nil, fmt.Errorf("is %v, and must be three limits: up to 1000 metres, 180 degrees and 1 second, as in 0.01,0.25,0.005", numbers)
	}
	clock := time.Duration(math.Ceil(numbers[2] * float64(time.Second)))
	return &Limits{Slack: Slack{Shift: numbers[0], Turn: numbers[1] * math.Pi / 180}, Clock: clock}, nil
}

func (l *Limits) String() string {
	return fmt.Sprintf("%g m, %.6g° and %v", l.Shift, l.Turn*180/math.Pi, l.Clock)
}

// A Fix is where TF puts one frame in another, and how far off that may be.
type Fix struct {
	Pose geom.Pose
	// Slack is nil if no limits were stated, or if Unsure says why they could not be applied.
	Slack  *Slack
	Unsure error
}

// Locate is Lookup, with the slack that some limits leave. They may be nil.
func (t *Tree) Locate(target, source string, stamp time.Duration, limits *Limits) (Fix, error) {
	r, err := t.routeAt(target, source, stamp)
	if err != nil {
		return Fix{}, err
	}
	fix := Fix{Pose: r.pose()}
	switch {
	case Name(target) == Name(source):
		fix.Slack = &Slack{}
	case limits != nil:
		fix.Slack, fix.Unsure = t.slack(r, stamp, limits)
	}
	return fix, nil
}

// slack adds how far the source moves within the clock's limit. Each link gives its own shift, and swings the source
// about its child's origin.
func (t *Tree) slack(r route, stamp time.Duration, limits *Limits) (*Slack, error) {
	total := limits.Slack
	for _, child := range r.links() {
		moved, err := t.links[child].movement(stamp, limits.Clock, t.longestGap)
		if err != nil {
			return nil, err
		}
		arm, err := t.joinAt(child, r.sources[0].parent, stamp)
		if err != nil {
			return nil, err
		}
		total.Shift += moved.Shift + geom.Chord(moved.Turn)*geom.Norm(arm.pose().T)
		total.Turn += moved.Turn
	}
	return &total, nil
}

// movement is the farthest that a link gets from its pose at a stamp, within so long either side of it. Between two
// poses it goes straight, so the farthest is at one of them or at an end.
func (l *link) movement(stamp, within, longestGap time.Duration) (most Slack, err error) {
	if l.isStaticAt(stamp) {
		return most, nil
	}
	centre, err := l.at(stamp, longestGap)
	if err != nil {
		return most, err
	}
	stamps := []time.Duration{stamp - within, stamp + within}
	first, _ := l.search(stamp - within)
	end, _ := l.search(stamp + within)
	for _, s := range l.moving[first:end] {
		stamps = append(stamps, s.stamp)
	}
	for _, at := range stamps {
		s, err := l.at(at, longestGap)
		if err != nil {
			return most, err
		}
		if s.parent != centre.parent {
			return most, fmt.Errorf("%s changes its parent near %.3f s", l.child, stamp.Seconds())
		}
		moved := gap(centre.pose, s.pose)
		most.Shift = max(most.Shift, moved.Shift)
		most.Turn = max(most.Turn, moved.Turn)
	}
	// From further off, the way between two poses may pass through a half turn.
	if most.Turn > math.Pi/2 {
		most.Turn = math.Pi
	}
	return most, nil
}

// CheckIndependent fails unless TF places a label in the target frame without any link that places the camera there, and
// without a moving link above the target, which may be a correction of those. Only then do the label and the camera
// differ by all of TF's error.
func (t *Tree) CheckIndependent(target, camera, label string, stamp time.Duration) error {
	toCamera, err := t.routeAt(target, camera, stamp)
	if err != nil {
		return err
	}
	toLabel, err := t.routeAt(target, label, stamp)
	if err != nil {
		return err
	}
	for _, child := range toLabel.links() {
		if slices.Contains(toCamera.links(), child) {
			return fmt.Errorf("they are given relative to %q, whose TF also places the camera, so its error cancels", child)
		}
	}
	if above := toLabel.targets[len(toLabel.targets)-1].parent; !t.Still(target, above) {
		return fmt.Errorf("they are given below %q, which moves in %q", above, target)
	}
	return nil
}
