// Package p3p finds the poses that put three points on three rays.
//
// With depths s, s·u and s·v along the rays, the law of cosines gives two conics in (u, v). Eliminating u leaves a
// quartic in v (Grunert, 1841). The points must not be collinear.
package p3p

import (
	"math"
	"math/cmplx"

	"slue/internal/ground/geom"
)

// Poses appends up to four solutions to dst.
func Poses(dst []geom.Pose, k geom.Mat, points [3]geom.Vec, pixels [3][2]float64) []geom.Pose {
	var rays [3]geom.Vec
	unproject := geom.Inverse(k)
	for i, at := range pixels {
		rays[i] = geom.Unit(geom.Apply(unproject, geom.Vec{at[0], at[1], 1}))
	}
	squared := func(i, j int) float64 { d := geom.Sub(points[i], points[j]); return geom.Dot(d, d) }
	b := squared(0, 2)
	a, c := squared(1, 2)/b, squared(0, 1)/b
	// Distant objects have cosines and depth ratios near 1, so work with the small differences: e = 1 - cos,
	// u = 1 + y and v = 1 + x.
	gap := func(i, j int) float64 { d := geom.Sub(rays[i], rays[j]); return geom.Dot(d, d) / 2 }
	ea, eb, ec := gap(1, 2), gap(0, 2), gap(0, 1)

	// The conics are y² + 2·ec·(1+y) = c·side and (x-y)² + 2·ea·(1+x)(1+y) = a·side. Their difference gives y = top/bottom.
	side := [3]float64{2 * eb, 2 * eb, 1}
	top := [3]float64{(a-c)*side[0] + 2*ec - 2*ea, (a-c)*side[1] - 2*ea, a - c - 1}
	bottom := [3]float64{2*ea - 2*ec, 2*ea - 2}
	var quartic [5]float64
	bottomSquared := [3]float64{bottom[0] * bottom[0], 2 * bottom[0] * bottom[1], bottom[1] * bottom[1]}
	for i := range 3 {
		for j := range 3 {
			quartic[i+j] += top[i]*top[j] + 2*ec*top[i]*bottom[j] - c*side[i]*bottomSquared[j]
		}
		quartic[i] += 2 * ec * bottomSquared[i]
	}

	for _, root := range roots(quartic, math.Sqrt(eb)) {
		x := real(root)
		y := (top[0] + x*(top[1]+x*top[2])) / (bottom[0] + x*bottom[1])
		if math.Abs(imag(root)) > 1e-6*cmplx.Abs(root) || !(x > -1 && y > -1) {
			continue
		}
		depth := math.Sqrt(b / (side[0] + x*(side[1]+x)))
		placed := [3]geom.Vec{geom.Scale(depth, rays[0]), geom.Scale(depth*(1+y), rays[1]), geom.Scale(depth*(1+x), rays[2])}
		r := geom.Mul(axesOf(placed), geom.Transpose(axesOf(points)))
		if geom.Finite(r[:]...) {
			dst = append(dst, geom.Pose{R: r, T: geom.Sub(placed[0], geom.Apply(r, points[0]))})
		}
	}
	return dst
}

func axesOf(triangle [3]geom.Vec) geom.Mat {
	along := geom.Unit(geom.Sub(triangle[1], triangle[0]))
	normal := geom.Unit(geom.Cross(along, geom.Sub(triangle[2], triangle[0])))
	return geom.FromColumns(along, normal, geom.Cross(along, normal))
}

// roots finds a quartic's roots, which are about size, by the Durand-Kerner iteration.
func roots(c [5]float64, size float64) [4]complex128 {
	z := [4]complex128{0.4 + 0.9i, -0.9 + 0.5i, -0.3 - 1.1i, 1 - 0.35i}
	for i := range z {
		z[i] *= complex(size, 0)
	}
	for range 60 {
		settled := true
		for i, x := range z {
			value, slope := complex(c[4], 0), complex(c[4], 0)
			for j := range z {
				value = value*x + complex(c[3-j], 0)
				if j != i {
					slope *= x - z[j]
				}
			}
			step := value * cmplx.Conj(slope) * complex(1/real(slope*cmplx.Conj(slope)), 0)
			z[i] -= step
			settled = settled && real(step*cmplx.Conj(step)) < 1e-18*size*size
		}
		if settled {
			break
		}
	}
	return z
}
