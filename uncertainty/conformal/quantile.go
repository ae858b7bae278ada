package conformal

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mathext"
)

// rankSlack keeps (n+1)(1-α) from being rounded up past a whole number that it equals.
const rankSlack = 1e-9

// Quantile is the ceil((n+1)(1-α))-th smallest of n sorted scores, or +Inf past the last.
func Quantile(sorted []float64, alpha float64) float64 { return quantile(sorted, alpha, 0) }

// Needed is the fewest scores that give a finite quantile.
func Needed(alpha float64) int { return int(math.Ceil(1/alpha-rankSlack)) - 1 }

func quantile(sorted []float64, alpha, confidence float64) float64 {
	k := rank(len(sorted), alpha, confidence)
	if k > len(sorted) || sorted[k-1] >= gross {
		return math.Inf(1)
	}
	return sorted[k-1]
}

// rank is the least k such that the k-th smallest of n scores covers 1 - α on average, and with this confidence
// covers that much itself. Its coverage has the distribution Beta(k, n+1-k) (Vovk, "Conditional validity of inductive
// conformal predictors", 2012).
func rank(n int, alpha, confidence float64) int {
	average := max(1, int(math.Ceil(float64(n+1)*(1-alpha)-rankSlack)))
	if confidence == 0 || average > n {
		return average
	}
	return average + sort.Search(n+1-average, func(more int) bool {
		k := float64(average + more)
		return mathext.RegIncBeta(k, float64(n+1)-k, 1-alpha) <= 1-confidence
	})
}

// needed is the fewest scores for which the largest will do: all n fall short with probability (1 - α)ⁿ.
func needed(alpha, confidence float64) int {
	return max(Needed(alpha), int(math.Ceil(math.Log1p(-confidence)/math.Log1p(-alpha))))
}

// leastAlpha is the least α that n scores allow.
func leastAlpha(n int, confidence float64) float64 {
	return max(1/float64(n+1), 1-math.Pow(1-confidence, 1/float64(max(n, 1))))
}
