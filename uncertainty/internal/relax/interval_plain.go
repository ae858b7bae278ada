//go:build !amd64 || noasm

package relax

var vector = false

func addScaledVector(_, _ *interval, _ int, _, _, _ float64) {
	panic("relax: built without vector code")
}
