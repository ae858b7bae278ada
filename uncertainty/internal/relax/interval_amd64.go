//go:build !noasm

package relax

import "golang.org/x/sys/cpu"

var vector = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func addScaledVector(sum, x *interval, n int, value, size, spread float64)
