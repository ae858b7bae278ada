// Package chance says how far a share that was counted may lie from the true one, where the trials are not independent.
package chance

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"
)

// A Share has a 95% interval.
type Share struct {
	Value float64 `json:"value" required:""`
	Low   float64 `json:"low" required:""`
	High  float64 `json:"high" required:""`
}

// Wilson gives a share of so many independent trials its interval.
func Wilson(p float64, trials int) Share {
	const z = 1.96
	n := float64(max(trials, 1))
	middle := (p + z*z/(2*n)) / (1 + z*z/n)
	half := z * math.Sqrt(p*(1-p)/n+z*z/(4*n*n)) / (1 + z*z/n)
	return Share{p, max(0, middle-half), min(1, middle+half)}
}

// Least is the coverage that exchangeable trials fall below only one time in forty. Both the calibration and the test
// are samples, so the number covered is beta-binomial.
func Least(stated float64, calibrated, tested int) float64 {
	a := stated * float64(calibrated+1)
	b, n := float64(calibrated+1)-a, float64(tested)
	if !(a > 0) {
		return 0
	}
	for hits, sum := 0.0, 0.0; hits < n; hits++ {
		sum += math.Exp(combin.LogGeneralizedBinomial(n, hits) + mathext.Lbeta(hits+a, n-hits+b) - mathext.Lbeta(a, b))
		if sum > 0.025 {
			return hits / n
		}
	}
	return 1
}

// A Group is the trials of one recording. It has at least one.
type Group struct {
	Hits, Trials int
	// Worth is how many independent trials they are worth, if what the whole recording shares is left aside.
	Worth float64
	// Weight is its part in an average, relative to the other groups'.
	Weight float64
}

func (g Group) share() float64 { return float64(g.Hits) / float64(g.Trials) }

// Groups are independent of each other.
type Groups []Group

// Mean is the weighted share of hits.
func (all Groups) Mean() float64 {
	var sum, weight float64
	for _, g := range all {
		sum += g.Weight * g.share()
		weight += g.Weight
	}
	return sum / weight
}

// leastLikeness is taken where the groups show less, since a few of them can agree by luck.
const leastLikeness = 0.2

// Likeness is the correlation of two trials of one group, as the spread of the groups' shares shows it. At 1, a group
// is a single trial.
func (all Groups) Likeness() float64 {
	var shares, noise []float64
	for _, g := range all {
		shares = append(shares, g.share())
		noise = append(noise, 1/max(g.Worth, 1))
	}
	if len(all) < 2 {
		return leastLikeness
	}
	p, variance := stat.MeanVariance(shares, nil)
	own := floats.Sum(noise) / float64(len(all))
	if variance == 0 || own == 1 {
		return leastLikeness
	}
	return min(1, max(leastLikeness, (variance/(p*(1-p))-own)/(1-own)))
}

// Worth is how many independent trials would give a mean as steady as Mean.
func (all Groups) Worth(likeness float64) int {
	var variance, weight float64
	for _, g := range all {
		variance += g.Weight * g.Weight * (likeness + (1-likeness)/max(g.Worth, 1))
		weight += g.Weight
	}
	if weight == 0 {
		return 0
	}
	return int(math.Round(weight * weight / variance))
}
