package network

import (
	"cmp"
	"math"
	"slices"

	"slue/internal/cues"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
)

// Instance is one of the object in a frame.
type Instance struct {
	Detection
	// ID counts from 0, and holds for as long as the instance is tracked.
	ID int
	// Tracked says that it was found from its window in the frame before.
	Tracked bool
}

// Stored calibrations of folders with several instances rest on these numbers.
const (
	// Two detections are of one instance if their windows' centres are within this share of a side, at about one size.
	sameCentre, sameLogSide = 0.2, 0.5
	// So are two whose keypoints are typically within this share of a side.
	sameKeypoints = 0.12
)

// Find gives the instances in a frame by rising id, up to the object's Instances. There is always one, with low
// confidences if the object is absent. held are those of the frame before, and are nil for a still.
func (d *Detector) Find(s *Scans, held []Instance, effort cues.Effort) ([]Instance, error) {
	if err := picture.Check(s.frame); err != nil {
		return nil, err
	}
	if d.instances == 1 {
		var last Detection
		if held != nil {
			last = held[0].Detection
		}
		found, tracked, err := d.followOne(s, last)
		return []Instance{{Detection: found, Tracked: tracked}}, err
	}

	all, err := d.followAll(s, held)
	if err != nil {
		return nil, err
	}
	sure := slices.DeleteFunc(slices.Clone(all), func(i Instance) bool { return !d.isSure(i.Detection) })
	if len(sure) < len(held) || len(sure) == 0 {
		effort = cues.Sweep
	}
	news, err := d.newcomers(s, sure, effort)
	for _, found := range news {
		all = d.admit(all, found)
	}
	slices.SortFunc(all, func(a, b Instance) int { return cmp.Compare(a.ID, b.ID) })
	return all, err
}

// followAll looks where each instance was. Where two are drawn to one, as when one hides the other, it is the one
// that is sure and moved less.
func (d *Detector) followAll(s *Scans, held []Instance) (all []Instance, err error) {
	moved := map[int]float64{}
	for _, last := range held {
		h := hunt{Detector: d, frame: s.frame}
		found, err := h.follow(last.next)
		if err != nil {
			return nil, err
		}
		moved[last.ID] = math.Inf(1)
		if d.isSure(found) {
			moved[last.ID] = keypointGap(found, last.Detection)
		}
		all = append(all, Instance{Detection: found, ID: last.ID, Tracked: true})
	}
	slices.SortStableFunc(all, func(a, b Instance) int { return cmp.Compare(moved[a.ID], moved[b.ID]) })
	var distinct []Instance
	for _, instance := range all {
		if !slices.ContainsFunc(distinct, instance.same) {
			distinct = append(distinct, instance)
		}
	}
	return distinct, nil
}

// newcomers are what a search finds besides the known instances. With none known, the first is that of a plain
// search, however doubtful. Any more must be sure.
func (d *Detector) newcomers(s *Scans, known []Instance, effort cues.Effort) (news []Detection, err error) {
	if len(known) == 0 {
		first, err := d.search(s)
		if err != nil || first.MeanConfidence() < promising {
			return []Detection{first}, err
		}
		news, known = []Detection{first}, []Instance{{Detection: first}}
	}
	if effort == cues.Hold || len(known) >= d.instances {
		return news, nil
	}
	waiting, err := d.allProposals(s, effort)
	if err != nil {
		return nil, err
	}
	var tried []window
	for _, p := range waiting {
		if len(known) >= d.instances || len(tried) == triesEach+len(news) || p.confidence < eagerProposal {
			break
		}
		if slices.ContainsFunc(tried, p.shows) || slices.ContainsFunc(known, func(k Instance) bool { return k.next.shows(p.window) }) {
			continue
		}
		tried = append(tried, p.window)
		found, err := d.examine(s.frame, p.window)
		if err != nil {
			return nil, err
		}
		if d.isSure(found) && !slices.ContainsFunc(known, Instance{Detection: found}.same) {
			news = append(news, found)
			known = append(known, Instance{Detection: found})
		}
	}
	return news, nil
}

// allProposals are those of every layer that the effort covers, likeliest first.
func (d *Detector) allProposals(s *Scans, effort cues.Effort) (all []proposal, err error) {
	scan, err := s.scanOf(d.finder)
	if err != nil {
		return nil, err
	}
	sides := scan.sides
	if effort == cues.Glance {
		sides = sides[:len(sides)-1]
	}
	for _, side := range sides {
		found, err := scan.proposals(d.finder, side)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	slices.SortStableFunc(all, byConfidence)
	return all, nil
}

// examine reads a window as a search does.
func (d *Detector) examine(frame Image, w window) (found Detection, err error) {
	h := hunt{Detector: d, frame: frame}
	if h.best, err = h.follow(w); err != nil || h.best.MeanConfidence() < d.gate.MeanConfidence {
		return h.best, err
	}
	return h.confirmed()
}

// admit adds a newcomer. It takes the id of a doubtful detection of itself, or else of the nearest instance that was
// lost, or else the lowest that is free.
func (d *Detector) admit(all []Instance, found Detection) []Instance {
	newcomer := Instance{Detection: found}
	heir := slices.IndexFunc(all, newcomer.same)
	if heir < 0 {
		heir = d.nearestLost(all, found)
	}
	if heir >= 0 {
		if found.MeanConfidence() >= all[heir].MeanConfidence() {
			newcomer.ID = all[heir].ID
			all[heir] = newcomer
		}
		return all
	}
	for slices.ContainsFunc(all, func(i Instance) bool { return i.ID == newcomer.ID }) {
		newcomer.ID++
	}
	if newcomer.ID >= d.instances {
		return all
	}
	return append(all, newcomer)
}

// nearestLost is -1 if none is lost.
func (d *Detector) nearestLost(all []Instance, to Detection) int {
	nearest, least := -1, math.Inf(1)
	for i, instance := range all {
		gap := distance(instance.next.centre, to.next.centre)
		if instance.MeanConfidence() < max(promising, d.gate.MeanConfidence) && gap < least {
			nearest, least = i, gap
		}
	}
	return nearest
}

func (i Instance) same(other Instance) bool {
	return i.next.shows(other.next) || keypointGap(i.Detection, other.Detection) < sameKeypoints*i.next.side
}

// shows tells whether two windows are about the same place and size.
func (w window) shows(other window) bool {
	return distance(w.centre, other.centre) < sameCentre*min(w.side, other.side) && math.Abs(math.Log(other.side/w.side)) < sameLogSide
}

func keypointGap(a, b Detection) float64 {
	gaps := make([]float64, len(a.Pixels))
	for i := range gaps {
		gaps[i] = distance(a.Pixels[i], b.Pixels[i])
	}
	return geom.Median(gaps)
}
