// Package ranks takes quantiles of values that come in groups, such as the frames of recordings.
package ranks

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// slack keeps a sum from falling short of a number that it equals.
const slack = 1e-9

// Quantile is a value that a random member of a new group is at most, with probability 1 - α or more, however alike
// the members of one group are. Each of K groups has the weight 1/(K+1), spread evenly over its members, and one more
// such weight lies at +Inf (Lee, Barber and Willett, arXiv 2306.06342). No group may be empty.
func Quantile(groups [][]float64, alpha float64) float64 { return New(groups).Quantile(alpha, 0) }

// A Ranking is the members of some groups in rising order, for those who take many quantiles.
type Ranking struct {
	groups  float64
	members []member
}

type member struct {
	value float64
	group int
	// upTo is the weight of this member and those before it. Each group has 1 in all.
	upTo float64
}

// New ranks the members of groups.
func New(groups [][]float64) Ranking {
	var all []member
	for i, group := range groups {
		for _, value := range group {
			all = append(all, member{value: value, group: i})
		}
	}
	slices.SortStableFunc(all, func(a, b member) int { return cmp.Compare(a.value, b.value) })
	sum := 0.0
	for i, m := range all {
		sum += 1 / float64(len(groups[m.group]))
		all[i].upTo = sum
	}
	return Ranking{groups: float64(len(groups)), members: all}
}

// Groups gives each member's, by its index.
func (r Ranking) Groups() (indices []int) {
	for _, m := range r.members {
		indices = append(indices, m.group)
	}
	return indices
}

// Quantile with no confidence is that of the function Quantile, which covers 1 - α on average over the groups that
// might have been drawn. With one, this very value covers that much, unless the draw was as unlucky as 1 - confidence.
func (r Ranking) Quantile(alpha, confidence float64) float64 {
	wanted := (1 - alpha) * (r.groups + 1)
	if confidence > 0 {
		share, possible := mostAbove(r.groups, alpha, confidence)
		if !possible {
			return math.Inf(1)
		}
		wanted = max(wanted, (1-share)*r.groups)
	}
	i := sort.Search(len(r.members), func(i int) bool { return r.members[i].upTo >= wanted-slack })
	if i == len(r.members) {
		return math.Inf(1)
	}
	return r.members[i].value
}

// mostAbove is the greatest mean share of the groups' members that may lie above the quantile. The K shares are
// independent and lie in [0, 1]. So if they expect α, their mean is as low as m with probability exp(-K·KL(m‖α)) at
// most, whatever their distribution (Hoeffding, 1963).
func mostAbove(groups, alpha, confidence float64) (share float64, possible bool) {
	wanted := -math.Log1p(-confidence) / groups
	if -math.Log1p(-alpha) < wanted*(1-slack) {
		return 0, false
	}
	low, high := 0.0, alpha
	for high-low > slack {
		m := (low + high) / 2
		if m*math.Log(m/alpha)+(1-m)*math.Log((1-m)/(1-alpha)) >= wanted {
			low = m
		} else {
			high = m
		}
	}
	return low, true
}
