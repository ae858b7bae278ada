// Package relax bounds a pose set by a moment relaxation, and checks the certificate. docs/method.md has the proofs.
//
// The variables are a unit quaternion q̂ = (ŵ, v̂) and a shift d̂. A substitution relates them to the pose, and is
// chosen so that they are small and nearly uncorrelated over the set. A form is a polynomial in the few monomials,
// called generators, in which the pose's entries are linear.
//
// All that differs between boxes and a fit set is behind the interface Set.
package relax
