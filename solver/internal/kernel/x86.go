//go:build amd64 && !noasm

package kernel

import "golang.org/x/sys/cpu"

// These kernels have no NEON twins. They run only where vector is set too.
const x86 = true

//go:noescape
func crossVector(dst, zi, zj, si, sj *float64, rows int)

//go:noescape
func spreadVector(sum *float64, at *int32, n int, weight float64, values *float64)

//go:noescape
func crossingVector(x, dx *float64, step float64, n int) int

//go:noescape
func mirrorVector(dst *float64, dstStride int, across, down *float64, stride, n int)

//go:noescape
func combineVector(y, rows *float64, stride int, a *[Tile]float64, n int)

//go:noescape
func dotsVector(sums *[Tile]float64, rows *float64, stride int, x *float64, n int)

// wide asks for VBMI2 too, to leave out the first processors with AVX-512, which slow their clocks for it.
var wide = vector && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VBMI2

//go:noescape
func stripWide(c, a, b *float64, cStride, aRow, aCol, bStride, n, k int, scale float64, add bool)

//go:noescape
func axpyWide(y, x *float64, a float64, n int)

//go:noescape
func dotWide(x, y *float64, n int) float64

//go:noescape
func lanesWide(data *float64, lanes int, code *int32, words int)
