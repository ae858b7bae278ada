package motion

import (
	"fmt"
	"math"
	"time"

	"slue/internal/ground/geom"
)

// refute says which limit a new pin cannot keep along with the earlier ones, if there is one.
func (f *limiting) refute(pins []pin, next pin) string {
	const degrees = 180 / math.Pi
	var speed, turn, acceleration float64
	for i, early := range pins {
		apart := (next.stamp - early.stamp).Seconds()
		speed = max(speed, (least(next.region, early.times(-1))-f.spread)/apart)
		turn = max(turn, f.leastTurn(early, next)/apart)
		if middle := pins[(i+len(pins))/2]; middle.stamp > early.stamp && f.spread < noSpread {
			acceleration = max(acceleration, leastAcceleration(early, middle, next))
		}
	}
	switch {
	case speed > f.speed():
		return fmt.Sprintf("a speed of %.3g m/s or more, and the limit is %g", speed, f.Limits.Speed)
	case turn > f.Limits.Turn:
		return fmt.Sprintf("a turn of %.3g degrees a second or more, and the limit is %.4g", degrees*turn, degrees*f.Limits.Turn)
	case acceleration > f.Limits.Acceleration:
		return fmt.Sprintf("an acceleration of %.3g m/s² or more, and the limit is %g", acceleration, f.Limits.Acceleration)
	}
	return ""
}

func (f *limiting) leastTurn(a, b pin) float64 {
	turned := geom.Mul(b.rotation, f.object.Symmetries.Nearest(geom.Pose{R: b.rotation}, a.rotation).R)
	return geom.Norm(geom.Log(geom.Mul(turned, geom.Transpose(a.rotation)))) - a.maxAngle - b.maxAngle
}

// leastAcceleration is twice the second divided difference, which is a mean of the acceleration.
func leastAcceleration(a, b, c pin) float64 {
	first, second := (b.stamp - a.stamp).Seconds(), (c.stamp - b.stamp).Seconds()
	return 2 / (first + second) * least(a.times(1/first), b.times(-1/first-1/second), c.times(1/second))
}

// A referee tells a wrong anchor, which is soon forgotten, from wrong limits, which are refuted again and again.
type referee struct {
	refutation string
	// The doubt lasts until a stamp, and lasted so long after the last trail that was ended.
	until, lasted time.Duration
}

func (r *referee) hear(stamp time.Duration, refutation string, endsTrail bool) {
	const briefly, atFirst, growth, atMost = 100 * time.Millisecond, 500 * time.Millisecond, 4, time.Minute
	if stamp > r.until+forgetAfter {
		r.lasted = 0
	}
	r.refutation = refutation
	r.until = max(r.until, stamp+briefly)
	if endsTrail {
		r.lasted = min(max(atFirst, growth*r.lasted), atMost)
		r.until = max(r.until, stamp+r.lasted)
	}
}

func (r *referee) doubt(stamp time.Duration) string {
	if r.refutation == "" || stamp > r.until {
		return ""
	}
	return "the frames refute the limits, or one of their bounds was wrong: they need " + r.refutation
}
