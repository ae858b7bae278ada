// Package solver solves the max-det semidefinite programs that moment relaxations give:
//
//	maximise    c·y + log det G(y)
//	subject to  y[0] = 1, and each tied entry of y is a given sum of the others
//	            Σ_a w[k][a] · y[index[product(i,j)][a]], as a matrix over (i,j), ⪰ 0    for each row k of a Family
//	            Σ_a Σ_b w[k][a] · w[m][b] · y[index[a][b]] ≥ 0                           for k > m, if it has Pairs
//
// If y holds the moments of some monomials, those are the localising matrices of the polynomials w[k], and the
// expectations of their products. A plain linear row is a Family of size 1.
//
// The dual point is a multiplier Z ⪰ 0 for each constraint, and W ≻ 0 for G, such that for every y
//
//	c·y + <W, G(y)> + Σ <Z, constraint(y)> = constant.
//
// That constant is Dual.Level. The solver only approaches the identity, so a caller that needs a guarantee must
// check it.
//
// A symmetric matrix is packed as its lower triangle, row by row: (i,j) with j ≤ i is at i(i+1)/2 + j.
//
// The method is infeasible-start primal-dual path following with the HKM direction and Mehrotra's corrector. G is
// one more block, whose complementarity target stays at I while the others go to zero (Vandenberghe, Boyd and Wu,
// "Determinant maximization with linear matrix inequality constraints", 1998).
package solver
