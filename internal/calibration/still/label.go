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
	s := Stretch{First: r.first, Last: r.last, Votes: len(r.agree), Span: spanOf(r.agree, r.pose)}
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
	s.Error = Size{math.Hypot(shared.Distance, jitter.Distance), math.Hypot(shared.Angle, jitter.Angle)}

	switch {
	case jitter.beside(s.Detector) > mostError:
		s.Refusal = fmt.Sprintf("the board fixes the object's pose only to %s, which is not small beside the detector's %s; "+
			"stand the object on the board or close to it, come nearer, or print a larger one", jitter, s.Detector)
	case r.drift(weights) > mostError:
		s.drifts = true
		s.Refusal = driftRefusal
	case !(s.Shared <= mostError):
		s.Refusal = fmt.Sprintf("two halves of the views put the labels' error at %s or more, which is %.0f%% of the detector's; the camera's poses drift, "+
			"the object or the board was nudged, the camera file is wrong, or the views are too few", shared, 100*s.Shared)
	default:
		s.Labels = r.leavingOut(views, weights)
		for i, own := range jitters {
			if own.beside(s.Detector) > 1 || own.beside(jitter) > strayJitter {
				s.Labels[i] = nil
			}
		}
	}
	return s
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

// betweenHalves estimates the pose's error as half the difference between two halves of the votes. The halves
// are unbroken in time, so that they show drift and errors that neighbours share. It also gives that error's median cost.
func (r run) betweenHalves(weights []float64) (size Size, cost float64) {
	const cuts = 4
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
		var costs []float64
		for _, s := range r.agree {
			costs = append(costs, s.cost(e))
		}
		cost += geom.Median(costs) / cuts
		size.Distance = math.Hypot(size.Distance, sizeOf(e).Distance/math.Sqrt(cuts))
		size.Angle = math.Hypot(size.Angle, sizeOf(e).Angle/math.Sqrt(cuts))
	}
	return size, cost
}

// drift is the error that a steady motion would explain, over the error that it would leave. As the camera goes round,
// much of a drift can pass for another place, which the halves then agree on.
func (r run) drift(weights []float64) float64 {
	when := func(s *vote) float64 { return float64(s.view-r.first)/float64(r.last-r.first) - 0.5 }
	// The unknowns are a step from the pose, and a velocity.
	normal, pull, whole := make([]float64, 12*12), make([]float64, 12), 0.0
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
	// Even noise gives up this share to six more unknowns.
	n := float64(len(r.agree))
	left := (whole - geom.SquaredDistance(normal, pull)) * (n - 1) / (n - 2)
	return math.Sqrt(max(0, whole/left-1))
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

// leavingOut labels each view without its own vote and its neighbours', towards whose errors the label would lean.
func (r run) leavingOut(views []View, weights []float64) (labels []*geom.Pose) {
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
		labels = append(labels, new(geom.Compose(views[view].Camera, geom.Displace(r.pose, others.step()))))
	}
	return labels
}
