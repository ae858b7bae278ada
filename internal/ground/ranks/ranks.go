// Package ranks takes quantiles of values that come in groups, such as the frames of recordings.
package ranks

import (
	"cmp"
	"math"
	"slices"
)

// Quantile is a value that a random member of a new group is at most, with probability 1 - α or more, however alike
// the members of one group are. Each of K groups has the weight 1/(K+1), spread evenly over its members, and one more
// such weight lies at +Inf (Lee, Barber and Willett, arXiv 2306.06342). No group may be empty.
func Quantile(groups [][]float64, alpha float64) float64 {
	// This keeps a sum from falling short of a whole number that it equals.
	const slack = 1e-9
	wanted := (1-alpha)*float64(len(groups)+1) - slack
	sum := 0.0
	for _, m := range sorted(groups) {
		sum += m.weight
		if sum >= wanted {
			return m.value
		}
	}
	return math.Inf(1)
}

type member struct{ value, weight float64 }

// sorted gives each group a weight of 1 in all.
func sorted(groups [][]float64) (all []member) {
	for _, group := range groups {
		for _, value := range group {
			all = append(all, member{value, 1 / float64(len(group))})
		}
	}
	slices.SortFunc(all, func(a, b member) int { return cmp.Compare(a.value, b.value) })
	return all
}
