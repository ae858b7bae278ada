// Package natural orders file names as people number them.
package natural

import (
	"cmp"
	"regexp"
	"strings"
)

var digits = regexp.MustCompile(`\d+`)

// Compare puts "a_9" before "a_10".
func Compare(a, b string) int {
	padded := func(name string) string {
		return digits.ReplaceAllStringFunc(name, func(number string) string { return strings.Repeat("0", max(0, 24-len(number))) + number })
	}
	return cmp.Or(strings.Compare(padded(a), padded(b)), strings.Compare(a, b))
}
