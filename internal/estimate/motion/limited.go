package motion

import (
	"math"
	"slices"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/object"
)

// An Anchor is a bound on an instance's pose at an image's stamp, round the Centre of its evidence.
type Anchor struct {
	Translation geom.Mat
	MaxAngle    float64
	// Doubt says why it has no probability, if it has none.
	Doubt string
	// Uncalibrated says that its combination is the only reason.
	Uncalibrated bool
}

// Limited is the basis of stated limits. Its states hold whenever the limits and their anchors do.
type Limited struct {
	Limits Limits
	Alpha  float64
	// Probability is that all the anchors of any stretch as long as the Horizon hold, if Together is set. Otherwise it is
	// that one does, and a state rests on the last alone.
	Probability float64
	Together    bool
	// Window is as a State's.
	Window float64
}

// A pin is an anchor, at its place and time.
type pin struct {
	stamp time.Duration
	region
	rotation geom.Mat
	maxAngle float64
	doubt    string
}

// noSpread is what rounding may leave of the distance between equal origins.
const noSpread = 1e-9

// Start implements Basis.
func (l *Limited) Start(o *object.Object) Follower {
	f := &limiting{Limited: *l, object: o, trails: make([]trail, max(1, o.Instances))}
	// Each anchor may hold another equivalent, whose origin is another point of the object.
	if o.Symmetries != nil {
		f.spread = o.Symmetries.OriginSpread()
	}
	f.Together = l.Together && f.spread < noSpread
	return f
}

type limiting struct {
	Limited
	object *object.Object
	// spread is how far from the origin an equivalent's may be.
	spread  float64
	trails  []trail
	referee referee
	// last is the stamp of the moment before.
	last time.Duration
}

// A trail is an instance's recent pins, which agree with each other under the limits.
type trail struct {
	pins []pin
	// refused counts the latest anchors in a row that did not.
	refused int
	// seen is the stamp of its last evidence.
	seen time.Duration
}

func (f *limiting) Add(m Moment) (all []Forecast) {
	for _, e := range m.Evidence {
		if e.Instance < len(f.trails) {
			f.take(&f.trails[e.Instance], m.Stamp, e)
		}
	}
	f.last = m.Stamp
	for i, t := range f.trails {
		if t.pins == nil || m.Stamp-t.pins[len(t.pins)-1].stamp > forgetAfter {
			f.trails[i] = trail{}
			continue
		}
		all = append(all, &grown{limiting: f, instance: i, pins: f.usable(t.pins, m.Stamp), refuted: f.referee.doubt(m.Stamp)})
	}
	return all
}

// take starts a new trail for one of several instances that was lost, since its number may now be another's.
func (f *limiting) take(t *trail, stamp time.Duration, e Evidence) {
	if len(f.trails) > 1 && (t.seen != f.last || stamp-t.seen > longestPause) {
		*t = trail{}
	}
	t.seen = stamp
	if a := e.Anchor; a != nil && !(a.Uncalibrated && t.canDoWithout(stamp)) {
		f.extend(t, pin{stamp, region{e.Centre.T, a.Translation}, e.Centre.R, a.MaxAngle, a.Doubt})
	}
}

// canDoWithout an anchor is true soon after one with a probability. Cues drop out as an object begins to be hidden, and its
// last image would otherwise cost the promise for all the time that it is.
func (t *trail) canDoWithout(stamp time.Duration) bool {
	const fleeting = 200 * time.Millisecond
	n := len(t.pins)
	return n > 0 && t.pins[n-1].doubt == "" && stamp-t.pins[n-1].stamp <= fleeting
}

// extend adds a pin, unless the trail refutes it. A few of those in a row end the trail instead.
func (f *limiting) extend(t *trail, next pin) {
	t.pins = slices.DeleteFunc(t.pins, func(p pin) bool { return next.stamp-p.stamp > Horizon })
	if refutation := f.refute(t.pins, next); refutation != "" {
		t.refused++
		f.referee.hear(next.stamp, refutation, t.refused == convincing)
		if t.refused < convincing {
			return
		}
		t.pins = nil
	}
	// A fast camera's pins are thinned to this, so that they are few.
	const nearest = 30 * time.Millisecond
	if n := len(t.pins); n > 1 && t.pins[n-1].stamp-t.pins[n-2].stamp < nearest {
		t.pins = t.pins[:n-1]
	}
	t.pins = append(t.pins, next)
	t.refused = 0
}

// usable is a copy of the last pin, and of those before it that hold together with it.
func (f *limiting) usable(pins []pin, now time.Duration) (kept []pin) {
	last := pins[len(pins)-1]
	for _, p := range pins[:len(pins)-1] {
		if f.Together && now-p.stamp <= Horizon && (p.doubt == "" || last.doubt != "") {
			kept = append(kept, p)
		}
	}
	return append(kept, last)
}

// grown is a trail's Forecast.
type grown struct {
	*limiting
	instance int
	pins     []pin
	refuted  string
}

func (g *grown) At(stamp time.Duration) State {
	last := g.pins[len(g.pins)-1]
	s := State{Instance: g.instance, Age: stamp - last.stamp, Basis: Stated, Probability: g.Probability, Window: g.Window}
	stamp = last.stamp + min(s.Age, farthest)

	position, velocity := g.tightest(stamp)
	s.Centre.T, s.Translation = position.centre, position.shape
	s.Velocity, s.VelocityShape = velocity.centre, velocity.shape
	s.Centre.R = last.rotation
	s.MaxAngle = min(math.Pi, last.maxAngle+g.Limits.Turn*(stamp-last.stamp).Seconds())
	s.Rotation = sum(ball(geom.Chord(s.MaxAngle))).shape
	s.Shape = geom.AroundBoth(s.Translation, s.Rotation)
	s.setCovariances(sum(ball(g.Limits.Turn)).shape, g.Alpha)

	s.doubt(last.doubt)
	s.doubt(g.refuted)
	s.checkAge()
	return s
}

// speed is the limit for any equivalent's origin.
func (f *limiting) speed() float64 { return f.Limits.Speed + f.Limits.Turn*f.spread }

// tightest takes the least of the regions that one pin gives with the speed's limit, and two with the acceleration's.
//
// If x is known at two times that are Δ apart, then h after the later one
//
//	x = x₁ + (x₁ - x₀) h/Δ   to within a·h(h + Δ)/2
//	v = (x₁ - x₀)/Δ          to within a·(h + Δ/2)
func (g *grown) tightest(stamp time.Duration) (position, velocity region) {
	// Only the last few pins are worth starting from.
	const starts = 4
	velocity = sum(ball(g.speed()))
	for i := len(g.pins) - 1; i >= max(0, len(g.pins)-starts); i-- {
		late := g.pins[i]
		h := (stamp - late.stamp).Seconds()
		keepLeast(&position, late.region, ball(g.speed()*h))
		for _, early := range g.pins[:i] {
			apart := (late.stamp - early.stamp).Seconds()
			keepLeast(&position, late.times(1+h/apart), early.times(-h/apart), ball(g.Limits.Acceleration*h*(h+apart)/2))
			keepLeast(&velocity, late.times(1/apart), early.times(-1/apart), ball(g.Limits.Acceleration*(h+apart/2)))
		}
	}
	return position, velocity
}

// keepLeast replaces a region by a sum that is smaller. The zero region is none.
func keepLeast(best *region, terms ...region) {
	size := 0.0
	for _, r := range terms {
		size += r.size()
	}
	if *best == (region{}) || size < best.size() {
		*best = sum(terms...)
	}
}
