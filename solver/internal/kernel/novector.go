//go:build !(amd64 || arm64) || noasm

package kernel

var vector = false

const noVector = "kernel: built without vector code"

func stripVector(_, _, _ *float64, _, _, _, _, _, _ int, _ float64, _ bool)      { panic(noVector) }
func axpyVector(_, _ *float64, _ float64, _ int)                                 { panic(noVector) }
func dotVector(_, _ *float64, _ int) float64                                     { panic(noVector) }
func lanesVector(_ *float64, _ int, _ *int32, _ int)                             { panic(noVector) }
func scatterVector(_ *float64, _ int, _, _ *int32, _ int, _ float64, _ *float64) { panic(noVector) }
