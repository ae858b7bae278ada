//go:build !amd64 || noasm

package kernel

const x86 = false

const notX86 = "kernel: built without x86 code"

func crossVector(_, _, _, _, _ *float64, _ int)                         { panic(notX86) }
func spreadVector(_ *float64, _ *int32, _ int, _ float64, _ *float64)   { panic(notX86) }
func crossingVector(_, _ *float64, _ float64, _ int) int                { panic(notX86) }
func mirrorVector(_ *float64, _ int, _, _ *float64, _, _ int)           { panic(notX86) }
func combineVector(_, _ *float64, _ int, _ *[Tile]float64, _ int)       { panic(notX86) }
func dotsVector(_ *[Tile]float64, _ *float64, _ int, _ *float64, _ int) { panic(notX86) }

var wide = false

func stripWide(_, _, _ *float64, _, _, _, _, _, _ int, _ float64, _ bool) { panic(notX86) }
func axpyWide(_, _ *float64, _ float64, _ int)                            { panic(notX86) }
func dotWide(_, _ *float64, _ int) float64                                { panic(notX86) }
func lanesWide(_ *float64, _ int, _ *int32, _ int)                        { panic(notX86) }
