package network

import (
	"cmp"
	"math"
	"slices"

	"slue/internal/object"
)

// Stored calibrations of folders with a pyramid rest on these numbers, so other values need keys in object.yaml.
const (
	// Only this many layers, the finest, cost more than a look. The others are searched together.
	dearLayers = 2
	// A proposal this confident is tried before the next layer is searched, which costs four times the last.
	eagerProposal = 0.35
	// The proposals that are tried after each search. This caps the cost of a frame without the object.
	triesEach = 2
	// A detection with this mean confidence is worth another look, if its window was off.
	promising = 0.15
	// A detection with this mean confidence, and the gate's, ends the search.
	certain = 0.7
	// closerLook is the side of the last look, over that of the window that the refiner asks for.
	closerLook = 0.92
	// A window is right if the object's centre and log side are within these shares of it.
	rightCentre, rightSide = 0.08, 0.15
)

var earlyRound = object.Round{Tries: triesEach, LeastConfidence: eagerProposal}

// windowsEach is how many proposals a layer gives to the search for one instance.
func (out *outputSpec) windowsEach() int { return max(mostWindows, out.Tries) }

// A hunt is one frame's search.
type hunt struct {
	*Detector
	frame   Image
	waiting []proposal
	tried   []window
	best    Detection
}

// search goes over the pyramid from coarse to fine, and stops as soon as the refiner is sure.
func (d *Detector) search(s *Scans) (Detection, error) {
	layers, err := s.scanOf(d.finder)
	if err != nil {
		return Detection{}, err
	}
	h := hunt{Detector: d, frame: s.frame}
	h.best = Detection{Pixels: make([][2]float64, d.finder.keypoints), Confidences: make([]float64, d.finder.keypoints), Zoom: 1}
	for i, side := range layers.sides {
		found, err := layers.proposals(d.finder, side)
		if err != nil {
			return Detection{}, err
		}
		h.waiting = append(h.waiting, found[:min(len(found), d.finder.output.windowsEach())]...)

		finer := len(layers.sides) - 1 - i
		if finer > dearLayers {
			continue
		}
		next := earlyRound
		if finer == 0 {
			next = d.finder.output.LastRound()
		}
		if err := h.try(next); err != nil {
			return Detection{}, err
		}
		if h.done() {
			break
		}
	}
	return h.confirmed()
}

// confirmed averages the best detection with one more, of a slightly closer window. Part of the refiner's error changes
// with the framing, and what it only imagines seldom survives that.
func (h *hunt) confirmed() (Detection, error) {
	closer := h.best.next
	if closer.side == 0 || h.best.MeanConfidence() < promising {
		return h.best, nil
	}
	closer.side *= closerLook
	again, err := h.refine(h.frame, closer)
	if err != nil {
		return Detection{}, err
	}
	return merge(h.best, again.Detection), nil
}

func (h *hunt) done() bool { return h.isSure(h.best) }

func (d *Detector) isSure(found Detection) bool {
	return found.MeanConfidence() >= max(certain, d.gate.MeanConfidence)
}

func byConfidence(a, b proposal) int { return cmp.Compare(b.confidence, a.confidence) }

// try follows the best of the waiting proposals.
func (h *hunt) try(r object.Round) error {
	slices.SortStableFunc(h.waiting, byConfidence)
	tries := 0
	for tries < r.Tries && len(h.waiting) > 0 && h.waiting[0].confidence >= r.LeastConfidence && !h.done() {
		next := h.waiting[0].window
		h.waiting = h.waiting[1:]
		if slices.ContainsFunc(h.tried, func(w window) bool { return w.frames(next, 2) }) {
			continue
		}
		tries++
		found, err := h.follow(next)
		if err != nil {
			return err
		}
		if found.MeanConfidence() > h.best.MeanConfidence() {
			h.best = found
		}
	}
	return nil
}

// follow looks at a window. If the refiner sees the object there, but badly framed, it looks again where it says.
func (h *hunt) follow(w window) (Detection, error) {
	h.tried = append(h.tried, w)
	first, err := h.refine(h.frame, w)
	if err != nil || len(first.proposals) == 0 || first.MeanConfidence() < promising {
		return first.Detection, err
	}
	better := first.proposals[0].window
	if w.frames(better, 1) {
		return first.Detection, nil
	}
	h.tried = append(h.tried, better)
	second, err := h.refine(h.frame, better)
	return second.Detection, err
}

// frames tells whether two windows agree, to within so many times what counts as right.
func (w window) frames(other window, slack float64) bool {
	return distance(w.centre, other.centre) < slack*rightCentre*w.side && math.Abs(math.Log(other.side/w.side)) < slack*rightSide
}
