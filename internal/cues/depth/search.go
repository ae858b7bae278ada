package depth

import (
	"cmp"
	"math"
	"slices"

	"slue/internal/cues"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

const (
	// The mesh slides to this factor of its range, either way. No two units of depth are as near to each other.
	farthestSlide = 1.6
	// The slide, and the first steps from it, take about so many samples.
	slidSamples, roughSamples = 48, 128
	// Only so many of the slide's peaks are tried, and none at which fewer samples than this meet.
	mostPeaks, leastMet = 3, 3
	// slideCost is the support that a pose must gain, for each e-fold of its range from the start's.
	slideCost = 0.25
	// No other peak is tried after one with this much support.
	unrivalled            = 0.6
	roughSteps, fineSteps = 5, 2
	// A mesh that has turned by less than this many radians is not drawn again.
	sameSideWithin = 0.14
	// The reach follows the scatter, at so many times it.
	reachInScatters = 4
)

// A search seeks the mesh in a depth image, near a pose whose range may be far off.
type search struct {
	*Cue
	sensor *sensor
	// from is that pose, and distance is to the mesh's centre there.
	from     geom.Pose
	distance float64
	surface  []sample
	// prior is the other cues' rows, with the range left free. leastPrior is its cost at from.
	prior      []float64
	leastPrior float64
	// The reach of a match is between these. The first allows for a poor pose, and for a noisy sensor.
	widest, narrowest float64
}

func newSearch(c *Cue, sensor *sensor, from geom.Pose, prior []float64) *search {
	s := &search{Cue: c, sensor: sensor, from: from, distance: c.distanceAt(from)}
	s.surface = s.surfaceAt(from)
	s.prior = fitset.Play{Along: s.distance}.Whitened(prior, from, c.centre, 1, 1)
	s.leastPrior = fitset.Cost(s.prior, from)
	s.widest = max(0.4*c.radius, 0.02*s.distance)
	s.narrowest = max(0.04*c.radius, 0.004*s.distance)
	return s
}

func (c *Cue) distanceAt(pose geom.Pose) float64 { return geom.Norm(geom.Transform(pose, c.centre)) }

func (s *search) surfaceAt(pose geom.Pose) []sample {
	return surfaceFrom(s.object.Mesh, s.centre, geom.Transform(geom.Invert(pose), s.sensor.pinhole))
}

// run gives no matches if the mesh meets nothing.
func (s *search) run() *matching {
	rough, m := thinned(s.surface, roughSamples), &matching{matches: make([]match, 0, usualSamples)}
	var best geom.Pose
	most := math.Inf(-1)
	for _, pose := range s.slide() {
		s.align(m, rough, pose, s.widest, roughSteps)
		if s.onPlane(m) {
			continue
		}
		// The peaks are compared at one reach.
		m.match(s.sensor, rough, m.pose, s.widest/2)
		if merit := m.support() - slideCost*math.Abs(math.Log(s.distanceAt(m.pose)/s.distance)); merit > most {
			best, most = m.pose, merit
		}
		if most > unrivalled {
			break
		}
	}
	if math.IsInf(most, -1) {
		return &matching{}
	}
	surface := s.surface
	if e := geom.Offset(s.from, best); geom.Norm(geom.Vec(e[3:])) > sameSideWithin {
		surface = s.surfaceAt(best)
	}
	reach := s.align(m, thinned(surface, roughSamples), best, s.widest/2, roughSteps)
	s.align(m, surface, m.pose, reach, fineSteps)
	return m
}

// onPlane reports whether a plane fits the matched points far better than the mesh does. It has then sunk into a table or a wall.
func (s *search) onPlane(m *matching) bool {
	return m.scatter > s.usualScatter() && m.flatness() < m.scatter/2
}

// usualScatter allows for the sensor, and for the mesh.
func (s *search) usualScatter() float64 { return s.narrowest / 2 }

// A stop is a place on the slide. So many samples meet the depth image there, and merit is that less those that are seen through.
type stop struct {
	pose       geom.Pose
	met, merit float64
}

// slide moves the mesh along its line of sight, and gives the likeliest poses first. Some may be on what hides it.
func (s *search) slide() (peaks []geom.Pose) {
	samples := thinned(s.surface, slidSamples)
	var stops, tops []stop
	for distance := s.distance / farthestSlide; distance < s.distance*farthestSlide; distance += s.widest * 2 / 3 {
		stops = append(stops, s.stopAt(distance, samples))
	}
	for i, here := range stops {
		if here.met > leastMet && here.merit >= stops[max(i-1, 0)].merit && here.merit >= stops[min(i+1, len(stops)-1)].merit {
			tops = append(tops, here)
		}
	}
	slices.SortStableFunc(tops, func(a, b stop) int { return cmp.Compare(b.merit, a.merit) })
	for _, top := range tops[:min(len(tops), mostPeaks)] {
		peaks = append(peaks, top.pose)
	}
	return peaks
}

func (s *search) stopAt(distance float64, samples []sample) stop {
	sight := geom.Unit(geom.Transform(s.from, s.centre))
	here := stop{pose: geom.Pose{R: s.from.R, T: geom.Add(s.from.T, geom.Scale(distance-s.distance, sight))}}
	view := s.sensor.viewOf(here.pose)
	for i := range samples {
		ratio, _ := view.ratio(&samples[i].place)
		beyond := (ratio - 1) * distance
		here.met += nearness(beyond, s.widest)
		if beyond > s.widest {
			here.merit--
		}
	}
	here.merit += here.met
	return here
}

func thinned(all []sample, count int) []sample {
	kept := make([]sample, min(count, len(all)))
	for i := range kept {
		kept[i] = all[i*len(all)/len(kept)]
	}
	return kept
}

// align takes point-to-plane steps, as the reach narrows to the sensor's scatter. It leaves the matching at the last pose,
// and gives the last reach.
func (s *search) align(m *matching, samples []sample, pose geom.Pose, reach float64, steps int) float64 {
	const fastest, settled = 0.7, 0.02
	m.match(s.sensor, samples, pose, reach)
	for range steps {
		before := reach
		reach = min(max(reachInScatters*m.scatter, fastest*reach, s.narrowest), s.widest)
		next, moved := s.step(m, reach/reachInScatters)
		m.match(s.sensor, samples, next, reach)
		if max(moved, math.Abs(reach-before)) < settled*reach {
			break
		}
	}
	return reach
}

// step fits the matches and the prior together. It also gives how far that moves the mesh's rim.
func (s *search) step(m *matching, deviation float64) (next geom.Pose, moved float64) {
	centre, weight := geom.Transform(m.pose, s.centre), m.weight(deviation)
	var q quadratic
	for i := range m.matches {
		own := &m.matches[i]
		q.add(own.normal, geom.Cross(geom.Sub(own.at, centre), own.normal), own.off, weight*own.trust)
	}
	q.addRows(s.prior, m.pose, s.centre, credence(fitset.Cost(s.prior, m.pose)-s.leastPrior))
	step := q.least()
	shift, turn := geom.Vec(step[:3]), geom.Vec(step[3:])
	next.R = geom.Mul(geom.Exp(turn), m.pose.R)
	next.T = geom.Sub(geom.Add(centre, shift), geom.Apply(next.R, s.centre))
	return next, geom.Norm(shift) + s.radius*geom.Norm(turn)
}

// credence is the weight that a Student t leaves the other cues, at a pose that costs them so much more than their own.
func credence(excess float64) float64 { return 1 / (1 + max(excess, 0)/(cues.TailFreedom+6)) }
