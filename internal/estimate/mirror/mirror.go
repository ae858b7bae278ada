// Package mirror tells whether a camera's images are mirrored, by now and then detecting in one flipped left to right.
//
// A mirrored object is often much like the object in another pose, so it passes the gate with a wrong answer. If it is
// exactly like it, nothing can tell. No look changes a pose or a bound.
package mirror

import (
	"math"
	"slices"
)

// Look is what one comparison showed.
type Look int

// The zero Look is none.
const (
	Unclear Look = iota + 1
	Upright
	Mirrored
)

// Quality is how well a frame was seen. Misfit is +Inf if it did not pass the gate.
type Quality struct{ Confidence, Misfit float64 }

// Compare judges a frame against its mirror image. Confidence and misfit each mislead at times, but seldom together.
func Compare(given, flipped Quality) Look {
	const tellingConfidence = 0.05
	evidence := (flipped.Confidence-given.Confidence)/tellingConfidence + math.Log(given.Misfit/flipped.Misfit)
	switch {
	case evidence <= -1:
		return Upright
	case evidence >= 1:
		return Mirrored
	}
	return Unclear
}

// Flip reverses each row of RGB pixels.
func Flip(rgb []byte, width int) []byte {
	flipped := make([]byte, 0, len(rgb))
	for row := range slices.Chunk(rgb, 3*width) {
		for x := width - 1; x >= 0; x-- {
			flipped = append(flipped, row[3*x], row[3*x+1], row[3*x+2])
		}
	}
	return flipped
}

// A look costs a whole detection, so these many frames pass between two.
const shortestGap, longestGap = 2, 1000

// Schedule spaces the looks: closely while they suggest a mirror, and ever more widely while they do not. The zero
// value looks at once.
type Schedule struct {
	wait, gap int
	last      Look
}

// Due counts a frame, and reports whether to look at it.
func (s *Schedule) Due() bool {
	s.wait--
	return s.wait < 0
}

// Saw sets the wait until the next look.
func (s *Schedule) Saw(look Look) {
	switch look {
	case Mirrored:
		s.gap = shortestGap
	case Unclear:
		s.gap = min(2*s.gap+shortestGap, longestGap)
	default:
		s.gap = min(8*s.gap+20*shortestGap, longestGap)
	}
	s.wait = s.gap
	if look == Mirrored && s.last != Mirrored {
		// Answers keep their promise until a second look agrees, so that comes at once.
		s.wait = 0
	}
	s.last = look
}

// Tally keeps the last few looks.
type Tally struct{ recent []Look }

// Add takes a frame's look, if it had one.
func (t *Tally) Add(look Look) {
	const kept = 8
	if look != 0 {
		t.recent = append(t.recent[max(0, len(t.recent)+1-kept):], look)
	}
}

// Warning is what to say of a mirror.
const Warning = "the images seem to be mirrored, since the object fits better when they are flipped left to right; " +
	"poses are then wrong, so turn off the camera's mirroring"

// Convinced reports whether several looks agree on a mirror.
func (t *Tally) Convinced() bool {
	const convincing = 4
	return t.lead() >= convincing
}

// Suspects is true from the second look that shows a mirror, for as long as most do. One is not enough: of a real
// object that is nearly its own mirror image, one look in eight misleads.
func (t *Tally) Suspects() bool {
	return t.Convinced() || t.lead() >= 2 && 2*t.count(Mirrored) > len(t.recent)
}

func (t *Tally) lead() int { return t.count(Mirrored) - 2*t.count(Upright) }

func (t *Tally) count(look Look) (count int) {
	for _, other := range t.recent {
		if other == look {
			count++
		}
	}
	return count
}
