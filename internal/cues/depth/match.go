package depth

import (
	"math"
	"slices"

	"slue/internal/ground/geom"
)

// A match pairs a sample with the point that was measured on its ray. Its vectors but place are in the camera's axes.
type match struct {
	place, at, normal, measured geom.Vec
	// off is how far the sample is from that point, along the normal.
	off float64
	// trust falls from 1 to 0 as that nears the reach.
	trust float64
}

// A matching is what the depth image says of some samples at one pose.
type matching struct {
	pose    geom.Pose
	matches []match
	// Of those in view, so many are trusted. Through so many, something was seen beyond the mesh.
	inView, trusted, through float64
	// scatter is the root mean square of the matches' distances.
	scatter float64
}

// match ignores whatever is nearer or farther than the reach, as things are that hide the object or lie under it.
func (m *matching) match(s *sensor, samples []sample, pose geom.Pose, reach float64) {
	*m = matching{pose: pose, matches: m.matches[:0]}
	view, squares := s.viewOf(pose), 0.0
	for i := range samples {
		ratio, inView := view.ratio(&samples[i].place)
		if inView {
			m.inView++
		}
		if ratio == 0 {
			continue
		}
		at := geom.Transform(pose, samples[i].place)
		ray, normal := geom.Sub(at, s.pinhole), geom.Apply(pose.R, samples[i].normal)
		beyond, off := (ratio-1)*geom.Norm(ray), (1-ratio)*geom.Dot(normal, ray)
		// Along a slanting face's ray, a point may be far off and still near its plane.
		trust := nearness(max(math.Abs(off), math.Abs(beyond)/2), reach)
		if trust > 0 {
			m.matches = append(m.matches, match{samples[i].place, at, normal, geom.Add(s.pinhole, geom.Scale(ratio, ray)), off, trust})
			m.trusted += trust
			squares += trust * off * off
		} else if beyond > 0 {
			m.through++
		}
	}
	if m.trusted > 0 {
		m.scatter = math.Sqrt(squares / m.trusted)
	}
}

// nearness is Tukey's biweight.
func nearness(distance, reach float64) float64 {
	if left := 1 - distance*distance/(reach*reach); left > 0 {
		return left * left
	}
	return 0
}

// support is the share of the samples that speak for the pose, less those that speak against it. A hidden one says nothing.
func (m *matching) support() float64 {
	const throughCost = 1.5
	return (m.trusted - throughCost*m.through) / max(m.inView, 1)
}

// flatness is the root mean square of the measured points' distances from the plane that fits them best.
func (m *matching) flatness() float64 {
	var mean geom.Vec
	for i := range m.matches {
		mean = geom.Add(mean, geom.Scale(m.matches[i].trust/m.trusted, m.matches[i].measured))
	}
	var spread geom.Mat
	for i := range m.matches {
		arm, share := geom.Sub(m.matches[i].measured, mean), m.matches[i].trust/m.trusted
		for e := range spread {
			spread[e] += share * arm[e/3] * arm[e%3]
		}
	}
	variances, _ := geom.Eigen(spread)
	return math.Sqrt(max(0, slices.Min(variances[:])))
}

// weight is the square of a trusted match's scale, at a deviation. Neighbouring pixels err alike, so all the samples
// together count as only a few.
func (m *matching) weight(deviation float64) float64 {
	const worth = 40
	return min(1, worth/m.inView) / (deviation * deviation)
}
