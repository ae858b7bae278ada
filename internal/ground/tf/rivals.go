package tf

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"slue/internal/ground/geom"
)

// A transform does not say who sent it, so two publishers of one link are told by their poses. Those of the slower one
// are spikes: each leaves the path and comes back, all to one side and at a steady rate, and without them the path is
// smooth. Noise leaves it rough, a tracker's glitches keep no rate, and a localiser's corrections do not come back.
const (
	rivalWindow = 5 * time.Second // either side of a stamp
	leastSpikes = 3
	// contrast is how many times smoother than the spikes the rest must be.
	contrast = 8
)

// A part is the translation or the rotation of an offset. Each is judged alone, lest one's noise hide the other's spikes.
type part struct {
	start      int
	leastSpike float64
}

// Motion capture can flicker by 0.7° for seconds on end.
var parts = []part{{start: 0, leastSpike: 0.008}, {start: 3, leastSpike: 0.015}}

func (p part) of(offset [6]float64) geom.Vec { return geom.Vec(offset[p.start : p.start+3]) }

func (p part) distance(a, b sample) float64 { return geom.Norm(p.of(geom.Offset(a.pose, b.pose))) }

func farApart(a, b sample) bool {
	return slices.ContainsFunc(parts, func(p part) bool { return p.distance(a, b) > p.leastSpike })
}

// strayOf is how far a sample is off the way between its neighbours. It is zero unless they have one parent.
func strayOf(samples []sample, i int) (stray [6]float64) {
	if i <= 0 || i >= len(samples)-1 {
		return stray
	}
	before, s, after := samples[i-1], samples[i], samples[i+1]
	if before.parent != s.parent || after.parent != s.parent {
		return stray
	}
	return geom.Offset(between(before, after, s.stamp).pose, s.pose)
}

// checkOnePublisher fails if a link seems to have two around a stamp.
func (l *link) checkOnePublisher(stamp time.Duration) error {
	const cure = "as when two nodes publish it; stop one of them"
	first, _ := l.search(stamp - rivalWindow)
	end, _ := l.search(stamp + rivalWindow)
	for _, p := range parts {
		if jump, found := p.rival(l.moving[first:end], stamp); found {
			return fmt.Errorf("%s jumps to and fro by %v in %s, %s", l.child, jump.size, jump.parent, cure)
		}
	}
	at, _ := l.search(stamp)
	overruled := 0
	for _, s := range l.moving[max(at-leastSpikes, 0):min(at+1, len(l.moving))] {
		if s.overruled {
			overruled++
		}
	}
	if overruled >= leastSpikes {
		return fmt.Errorf("%s keeps getting two poses for each stamp, %s", l.child, cure)
	}
	return nil
}

type jump struct {
	size   Slack
	parent string
}

// rival tries each of the spikes that are nearest to a stamp as one of a second publisher's.
func (p part) rival(samples []sample, stamp time.Duration) (jump, bool) {
	const mostTried = 4
	var spikes []int
	for i := range samples {
		if p.isSpike(samples, i) {
			spikes = append(spikes, i)
		}
	}
	tried := slices.SortedFunc(slices.Values(spikes), func(i, j int) int {
		return cmp.Compare((samples[i].stamp - stamp).Abs(), (samples[j].stamp - stamp).Abs())
	})
	for _, i := range tried[:min(len(tried), mostTried)] {
		stray := p.of(samples[i].stray)
		kin := slices.DeleteFunc(slices.Clone(spikes), func(j int) bool {
			return geom.Norm(geom.Sub(p.of(samples[j].stray), stray)) > geom.Norm(stray)/2
		})
		if len(kin) >= leastSpikes && keepTime(samples, kin, stamp) && p.smoothWithout(samples, kin, geom.Norm(stray)/contrast) {
			return jump{sizeOf(samples[i].stray), samples[i].parent}, true
		}
	}
	return jump{}, false
}

// isSpike wants a detour too, since a late stamp or a repeated pose strays only along the path.
func (p part) isSpike(samples []sample, i int) bool {
	height := geom.Norm(p.of(samples[i].stray))
	if height < p.leastSpike || i == 0 || i == len(samples)-1 {
		return false
	}
	before, s, after := samples[i-1], samples[i], samples[i+1]
	return p.distance(before, s)+p.distance(s, after)-p.distance(before, after) > height/4
}

// keepTime reports whether some spikes come at a steady rate, and are doing so at a stamp.
func keepTime(samples []sample, spikes []int, stamp time.Duration) bool {
	var gaps []time.Duration
	for k := 1; k < len(spikes); k++ {
		gaps = append(gaps, samples[spikes[k]].stamp-samples[spikes[k-1]].stamp)
	}
	slices.Sort(gaps)
	period := gaps[len(gaps)/2]
	// This is the time that they fill. It leaves out the gaps where the publisher was lost, or its poses were no spikes.
	var steady time.Duration
	for _, gap := range gaps {
		if (gap - period).Abs() < period/2 {
			steady += gap
		}
	}
	first, last := samples[spikes[0]].stamp, samples[spikes[len(spikes)-1]].stamp
	whole := samples[len(samples)-1].stamp - samples[0].stamp
	lasting := steady >= (leastSpikes-1)*period*3/4 && steady >= min(time.Second/2, whole/3) && steady > (last-first)/2
	return lasting && first-3*period <= stamp && stamp <= last+3*period
}

// smoothWithout reports whether most other samples stray by less than a limit, both beside the spikes and all along.
func (p part) smoothWithout(samples []sample, spikes []int, limit float64) bool {
	var rest []sample
	var beside []int
	for i, s := range samples {
		if _, isSpike := slices.BinarySearch(spikes, i); isSpike {
			beside = append(beside, len(rest)-1, len(rest))
		} else {
			rest = append(rest, s)
		}
	}
	// An end has only one neighbour, so it shows nothing.
	beside = slices.DeleteFunc(beside, func(i int) bool { return i == 0 || i == len(rest)-1 })
	var all []int
	for i := 1; i < len(rest)-1; i++ {
		all = append(all, i)
	}
	mostlySmooth := func(indices []int) bool {
		smooth := 0
		for _, i := range indices {
			if geom.Norm(p.of(strayOf(rest, i))) < limit {
				smooth++
			}
		}
		return 2*smooth > len(indices)
	}
	return mostlySmooth(beside) && mostlySmooth(all)
}
