package motion

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"slue/internal/ground/geom"
	"slue/internal/object"
)

// Ages are the ends of the classes of age that are calibrated apart. Stored scores depend on them.
var Ages = [...]time.Duration{
	50 * time.Millisecond, 100 * time.Millisecond, 150 * time.Millisecond, 200 * time.Millisecond,
	300 * time.Millisecond, 500 * time.Millisecond, 750 * time.Millisecond, Horizon,
}

// ClassOf is the last for an age past the horizon.
func ClassOf(age time.Duration) int {
	// A stamp that was a float may be a little late.
	const rounding = time.Microsecond
	class, _ := slices.BinarySearch(Ages[:], age-rounding)
	return min(class, len(Ages)-1)
}

// Filtered is the basis of a filter's predictions.
type Filtered struct {
	Tuning Tuning
	Alpha  float64
	// Proof is nil if no flights were scored.
	Proof *Proof
}

// ByAge has a scale for each class of age.
type ByAge [len(Ages)]float64

// Proof is what labelled flights have shown of a filter, at one α.
type Proof struct {
	// Scales multiply the shapes of a Prediction. One is +Inf if too few flights had its situation.
	Scales [Situations][len(Ages)]float64
	// ByCombination has the least scales for a track whose last evidence had each. It is nil if there can be only one.
	ByCombination map[string]ByAge
	// Window is as a State's.
	Window float64
	// The flights were in this Frame, as a Moment names it. Their images were at most Period apart, as a rule, and the
	// object's speed was at most Speed.
	Frame  string
	Period time.Duration
	Speed  float64
}

// NoProof is the doubt of a state that has earned nothing.
const NoProof = "nothing is known of how the object moves; calibrate on labelled flights, or state its limits with limits or --limits"

// Start implements Basis.
func (f *Filtered) Start(o *object.Object) Follower {
	return &filtering{Filtered: f, tracks: NewTracks(o, f.Tuning)}
}

type filtering struct {
	*Filtered
	tracks *Tracks
	pace   Pace
}

func (f *filtering) Add(m Moment) (all []Forecast) {
	period := f.pace.Add(m.Stamp)
	for _, t := range f.tracks.Add(m) {
		all = append(all, &predicted{Filtered: f.Filtered, track: t, doubt: f.Proof.doubt(m.Frame, period, t)})
	}
	return all
}

// Pace is the usual time between the last few images.
type Pace struct{ stamps []time.Duration }

// Add gives their median, or 0 until there are enough.
func (p *Pace) Add(stamp time.Duration) time.Duration {
	const kept, fewest = 10, 3
	p.stamps = append(p.stamps[max(0, len(p.stamps)+1-kept):], stamp)
	if len(p.stamps) < fewest {
		return 0
	}
	var periods []time.Duration
	for i, later := range p.stamps[1:] {
		periods = append(periods, later-p.stamps[i])
	}
	slices.Sort(periods)
	return periods[(len(periods)-1)/2]
}

// doubt says how a track is unlike those of the flights, if it is.
func (p *Proof) doubt(frame string, period time.Duration, t *Track) string {
	const slower, faster = 3.5, 1.5
	name := func(frame string) string { return cmp.Or(frame, "the camera's frame") }
	switch speed := geom.Norm(t.filter.velocity); {
	case p == nil:
		return NoProof
	case frame != p.Frame:
		return fmt.Sprintf("the state was calibrated in %s, and not in %s; choose that with target_frame or --target-frame, or state limits", name(p.Frame), name(frame))
	case period.Seconds() > slower*p.Period.Seconds():
		return fmt.Sprintf("images are used at %.1f Hz, and the state was calibrated at %.1f Hz", 1/period.Seconds(), 1/p.Period.Seconds())
	case t.run >= settled && speed-geom.LongestAxis(geom.Block(t.filter.block(velocity), 0, 0)) > faster*p.Speed:
		return fmt.Sprintf("the object moves at %.2f m/s, and reached only %.2f m/s in the calibration", speed, p.Speed)
	}
	return ""
}

// least is a combination's own scale, so that a cue that drops out does not leave the scale that it earned behind.
func (p *Proof) least(combination string, class int) float64 {
	scales, flown := p.ByCombination[combination]
	if !flown && p.ByCombination != nil {
		return math.Inf(1)
	}
	return scales[class]
}

// Covers reports whether the flights gave a combination a scale of its own. A nil proof covers none.
func (p *Proof) Covers(combination string) bool {
	return p != nil && p.ByCombination != nil && !math.IsInf(p.least(combination, 0), 1)
}

// predicted is a track's Forecast.
type predicted struct {
	*Filtered
	track *Track
	doubt string
}

func (f *predicted) At(stamp time.Duration) State {
	age := stamp - f.track.Seen
	p := f.track.Predict(age)
	s := State{
		Instance: f.track.Instance, Age: age, Centre: p.Centre, Velocity: p.Velocity, Spin: p.Spin,
		Shape: p.Shape, Translation: p.Translation, VelocityShape: p.VelocityShape,
	}
	// With nothing to go by, the filter is taken at its word.
	scale := distuv.ChiSquared{K: 3}.Quantile(1 - f.Alpha)
	if f.Proof != nil {
		s.Basis = Learnt
		s.Probability = 1 - f.Alpha
		s.Window = f.Proof.Window
		switch proved := f.scale(age, &p); {
		case !math.IsInf(proved, 1):
			scale = proved
		case math.IsInf(f.Proof.least(f.track.Combination, ClassOf(age)), 1):
			s.doubt(fmt.Sprintf("too few of the calibration's flights had the combination %q for alpha %g", f.track.Combination, f.Alpha))
		default:
			s.doubt(fmt.Sprintf("too few of the calibration's flights had the object %s for alpha %g", f.track.Situation(), f.Alpha))
		}
	}
	for _, shape := range [][]float64{s.Shape[:], s.Translation[:], s.VelocityShape[:], p.spinShape[:]} {
		floats.Scale(scale, shape)
	}
	s.Rotation = geom.Block(s.Shape, 3, 3)
	s.MaxAngle = geom.AngleOfChord(geom.LongestAxis(s.Rotation))
	s.setCovariances(p.spinShape, f.Alpha)

	s.doubt(f.doubt)
	s.doubt(f.track.doubt.reason)
	s.checkAge()
	return s
}

// scale is that of the class, or more if the bound would otherwise shrink as it gets older or the object is lost.
func (f *predicted) scale(age time.Duration, p *Prediction) float64 {
	of := func(class int) float64 {
		scale := max(f.Proof.Scales[f.track.Situation()][class], f.Proof.least(f.track.Combination, class))
		if f.track.hidden {
			scale = max(scale, f.Proof.Scales[Steady][class]/(f.Tuning.Hidden*f.Tuning.Hidden))
		}
		return scale
	}
	scale := of(ClassOf(age))
	for class, end := range Ages[:ClassOf(age)] {
		if earlier := of(class); earlier > scale && !math.IsInf(earlier, 1) {
			ratio := geom.LongestAxis(f.track.Predict(end).Translation) / geom.LongestAxis(p.Translation)
			scale = max(scale, earlier*ratio*ratio)
		}
	}
	return scale
}

// setCovariances gives each the χ² ellipsoid at 1 - α that the bounds have.
func (s *State) setCovariances(spinShape geom.Mat, alpha float64) {
	s.Covariance = s.Shape
	floats.Scale(1/distuv.ChiSquared{K: 6}.Quantile(1-alpha), s.Covariance[:])
	s.TwistCovariance = geom.Diagonal(s.VelocityShape, spinShape)
	floats.Scale(1/distuv.ChiSquared{K: 3}.Quantile(1-alpha), s.TwistCovariance[:])
}
