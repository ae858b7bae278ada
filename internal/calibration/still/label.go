package still

import (
	"fmt"
	"math"

	"slue/internal/ground/geom"
)

const (
	fewestVotes = 10
	// Views within leastSpan of each other share their errors, so that no test of theirs can show them.
	leastSpan = 30 * degree
	// mostError is the largest share of the detector's error that the labels' may be.
	mostError = 0.6
	// A label leaves out the votes within this share of the run on either side.
	neighbourhood = 1.0 / 12
	// A view whose camera is this many times less certain than most has few markers, and one of them partly hidden.
	strayJitter = 3
	// No board is flat, nor any camera known, to better than this.
	boardTilt = 0.15 * degree
)

const driftRefusal = "the object seems to move steadily, by an amount that is not small beside the detector's error; " +
	"the camera's poses drift, their stamps are off, or the views are too few"

func (r run) label(views []View) Stretch {
	s := Stretch{First: r.first, Last: r.last, Votes: len(r.agree), Span: spanOf(r.agree, r.pose), run: r}
	switch {
	case s.Span < leastSpan:
		s.Refusal = fmt.Sprintf("the span of views is too narrow: %.0f°, and at least %.0f° is needed; walk round the object", s.Span/degree, leastSpan/degree)
		return s
	case s.Votes < fewestVotes:
		s.Refusal = fmt.Sprintf("the object is seen in %d frames, and at least %d are needed", s.Votes, fewestVotes)
		return s
	}
	weights, typicalCost := weigh(r.agree, r.pose)
	s.Detector, s.Scale = r.detectorError()
	shared, sharedCost := r.betweenHalves(weights)
	s.Shared = math.Sqrt(sharedCost / typicalCost)
	var jitters []Size
	for _, v := range views[r.first : r.last+1] {
		jitters = append(jitters, r.jitter(v))
	}
	jitter := medianSize(jitters)
	s.Error, s.jitter = shared.plus(jitter), jitter
	for _, own := range jitters {
		s.strays = append(s.strays, own.beside(s.Detector) > 1 || own.beside(jitter) > strayJitter)
	}

	switch {
	case jitter.beside(s.Detector) > mostError:
		s.Refusal = fmt.Sprintf("the board fixes the object's pose only to %s, which is not small beside the detector's %s; "+
			"stand the object on the board or close to it, come nearer, or print a larger one", jitter, s.Detector)
	case r.drift(weights) > mostError:
		s.drifts, s.unsteady = true, true
		s.Refusal = driftRefusal
	case !(s.Shared <= mostError):
		s.unsteady = true
		s.Refusal = fmt.Sprintf("two halves of the views put the labels' error at %s or more, which is %.0f%% of the detector's; the camera's poses drift, "+
			"the object or the board was nudged, the camera file is wrong, or the views are too few", shared, 100*s.Shared)
	default:
		s.place(views, r.leavingOut(weights))
	}
	return s
}

// place takes the object's pose in the fixed frame for each view.
func (s *Stretch) place(views []View, poses []geom.Pose) {
	s.Labels = make([]*geom.Pose, len(poses))
	for i, pose := range poses {
		if !s.strays[i] {
			s.Labels[i] = new(geom.Compose(views[s.First+i].Camera, pose))
		}
	}
}

func (s Size) String() string {
	return fmt.Sprintf("%.1f mm and %.2f°", 1000*s.Distance, s.Angle/degree)
}

func (r run) detectorError() (median Size, scale float64) {
	var sizes []Size
	var scales []float64
	for _, s := range r.agree {
		sizes = append(sizes, sizeOf(geom.Offset(r.pose, s.pose)))
		scales = append(scales, geom.Norm(geom.Sub(s.pose.T, s.eye))/geom.Norm(geom.Sub(r.pose.T, s.eye)))
	}
	return medianSize(sizes), geom.Median(scales)
}

// cuts is how many ways the votes are halved.
const cuts = 4

// halves estimates the pose's error as half the difference between two halves of the votes, once for each cut. The
// halves are unbroken in time, so that they show drift and errors that neighbours share.
func (r run) halves(weights []float64) (errors [][6]float64) {
	n := len(r.agree)
	for cut := range cuts {
		var halves [2]evidence
		for i, s := range r.agree {
			halves[(i+cut*n/(2*cuts))%n*2/n].add(s, r.pose, weights[i])
		}
		e, other := halves[0].step(), halves[1].step()
		for i := range e {
			e[i] = (e[i] - other[i]) / 2
		}
		errors = append(errors, e)
	}
	return errors
}

// betweenHalves is the size of the halves' error, and its median cost.
func (r run) betweenHalves(weights []float64) (size Size, cost float64) {
	for _, e := range r.halves(weights) {
		var costs []float64
		for _, s := range r.agree {
			costs = append(costs, s.cost(e))
		}
		cost += geom.Median(costs) / cuts
		size = size.plus(sizeOf(scaled(1/math.Sqrt(cuts), e)))
	}
	return size, cost
}

// drift is the error that a steady motion would explain, over the error that it would leave. As the camera goes round,
// much of a drift can pass for another place, which the halves then agree on.
func (r run) drift(weights []float64) float64 {
	normal, pull, whole := r.steadyMotion(weights)
	// Even noise gives up this share to six more unknowns.
	n := float64(len(r.agree))
	left := (whole - geom.SquaredDistance(normal, pull)) * (n - 1) / (n - 2)
	return math.Sqrt(max(0, whole/left-1))
}

// steadyMotion gives the normal equations for a step from the pose and a motion over the whole run, and the cost without them.
func (r run) steadyMotion(weights []float64) (normal, pull []float64, whole float64) {
	when := func(s *vote) float64 { return float64(s.view-r.first)/float64(r.last-r.first) - 0.5 }
	normal, pull = make([]float64, 12*12), make([]float64, 12)
	for k, s := range r.agree {
		e, factors := geom.Offset(r.pose, s.pose), [2]float64{1, when(s)}
		whole += weights[k] * s.cost(e)
		own := times(&s.information, e)
		for i := range pull {
			pull[i] += weights[k] * factors[i/6] * own[i%6]
			for j := range pull {
				normal[12*i+j] += weights[k] * factors[i/6] * factors[j/6] * s.information[6*(i%6)+j%6]
			}
		}
	}
	return normal, pull, whole
}

// jitter is the error that a camera's own pose gives its label. It is zero where that is not known.
func (r run) jitter(v View) Size {
	if v.Covariance == nil {
		return Size{}
	}
	// The object moves by d + ρ × arm.
	arm, variance := geom.Apply(v.Camera.R, r.pose.T), 0.0
	for axis := range 3 {
		along := geom.Row(geom.Identity, axis)
		lever := geom.Cross(arm, along)
		slope := [6]float64{along[0], along[1], along[2], lever[0], lever[1], lever[2]}
		for i, x := range times(v.Covariance, slope) {
			variance += x * slope[i]
		}
	}
	turn := geom.Block(*v.Covariance, 3, 3)
	return Size{math.Hypot(math.Sqrt(variance), boardTilt*geom.Norm(arm)), math.Sqrt(turn[0] + turn[4] + turn[8])}
}

// leavingOut gives each view the pose without its own vote and its neighbours', towards whose errors its label would lean.
func (r run) leavingOut(weights []float64) (poses []geom.Pose) {
	reach := int(math.Ceil(neighbourhood * float64(len(r.agree))))
	var others evidence
	for i, s := range r.agree {
		others.add(s, r.pose, weights[i])
	}
	// The votes from low up to high are left out, and next is the first that is not before the view.
	low, high, next := 0, 0, 0
	for view := r.first; view <= r.last; view++ {
		for next < len(r.agree) && r.agree[next].view < view {
			next++
		}
		for ; high <= min(next+reach, len(r.agree)-1); high++ {
			others.add(r.agree[high], r.pose, -weights[high])
		}
		for ; low < next-reach; low++ {
			others.add(r.agree[low], r.pose, weights[low])
		}
		poses = append(poses, geom.Displace(r.pose, others.step()))
	}
	return poses
}
