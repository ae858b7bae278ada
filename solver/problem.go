package solver

import "slue/solver/internal/kernel"

// Problem is one program. The solver reads it until the next Reset, and never writes to it.
type Problem struct {
	// Scale is a generous guess at the size of each entry of y. It sets the starting point, and the length of y.
	Scale []float64
	// Ties define the last len(Ties) entries of y from the entries before them all.
	Ties [][]Term
	// Cost is c, or nil.
	Cost []float64
	// Volume is G: for each packed entry, its coefficient on each entry of y. It should be near I where y is near
	// Scale. It may be nil.
	Volume   [][]float64
	Families []Family
	// Residual is the share of the starting residuals that may remain at a solution. Zero means 1e-6.
	Residual float64
}

// Term is Weight·y[Index].
type Term struct {
	Index  int
	Weight float64
}

// Family is a number of constraints that share a Pattern.
type Family struct {
	Pattern *Pattern
	// Weights has a row for each constraint, and a column for each of the pattern's generators.
	Weights []float64
	// Pairs adds the product of every two rows. The pattern's products must then be its generators.
	Pairs bool
}

// Pattern says where in y a family finds its entries. It is costly to make and safe to share.
type Pattern struct {
	size, generators int
	product          []int
	index            []kernel.Index
	first            kernel.Index // of each packed entry, for the first generator
	programs         programs
}

// NewPattern describes size×size blocks. Packed entry e stands for product[e], and y[index[p][a]] is the moment of
// product p times generator a.
func NewPattern(size int, product []int, index [][]int) *Pattern {
	p := &Pattern{size: size, generators: len(index[0]), product: product}
	for _, row := range index {
		p.index = append(p.index, kernel.NewIndex(row))
	}
	var first []int
	for _, at := range product {
		first = append(first, index[at][0])
	}
	p.first = kernel.NewIndex(first)
	return p
}

// Dual is a dual point, packed.
type Dual struct {
	// Level is the constant in the package's identity.
	Level float64
	W     []float64
	// Blocks holds, for each family, its multipliers one after another.
	Blocks [][]float64
	// Pairs holds, for each family, the multipliers of rows (m, k), ordered by m and then by k > m.
	Pairs [][]float64
}

func triangle(n int) int { return n * (n + 1) / 2 }

func packed(i, j int) int { return triangle(max(i, j)) + min(i, j) }
