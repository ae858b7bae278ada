//go:build (amd64 || arm64) && !noasm

package kernel

import "golang.org/x/sys/cpu"

var vector = cpu.X86.HasAVX2 && cpu.X86.HasFMA || cpu.ARM64.HasASIMD

//go:noescape
func stripVector(c, a, b *float64, cStride, aRow, aCol, bStride, n, k int, scale float64, add bool)

//go:noescape
func axpyVector(y, x *float64, a float64, n int)

//go:noescape
func dotVector(x, y *float64, n int) float64

//go:noescape
func lanesVector(data *float64, lanes int, code *int32, words int)

// scatterVector is scalar. It is in assembly to be rid of the bounds checks, which would double its time.
//
//go:noescape
func scatterVector(h *float64, stride int, rows, columns *int32, n int, weight float64, values *float64)
