//go:build amd64 && !noasm

package kernel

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
