package gather

import (
	"slices"

	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/internal/estimate/playback"
	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
	"slue/uncertainty"
)

const (
	// mostHeld keeps memory from growing with a video's length. It is far more than the longest is worth.
	mostHeld = 3000
	// A recording with fewer images than this is not thinned, since it has as much weight as a long one.
	fewImages = 64
	// mostMoments is twenty minutes of a recording at 30 Hz.
	mostMoments = 36000
)

// An image is one frame's entries, and what it is known again by.
type image struct {
	entries []calibration.Labelled
	look    calibration.Look
}

// first is the entry of the first label.
func (i *image) first() *calibration.Labelled { return &i.entries[0] }

// A take is one bag, film or scene. It holds one in every step of the images that it was offered.
type take struct {
	name          string
	images        []image
	step, offered int
	video         bool
	unstamped     bool
	// moments is the index of the next one.
	moments int
	// digests has those of the images that a later sum may hold, by their stamps.
	digests map[wire.Time]string
}

func (t *take) withSummed(i image) image {
	for k := range i.entries {
		f := &i.entries[k]
		if f.Join == nil || !f.Join.SumsViews() {
			continue
		}
		for _, part := range f.Join.Parts() {
			if digest, known := t.digests[part.Header.Stamp]; known {
				f.Summed = append(f.Summed, digest)
			}
		}
	}
	for _, f := range i.entries {
		if f.Join != nil && f.Join.SumsViews() {
			t.digests[f.Header.Stamp] = f.Image
		}
	}
	return i
}

func (t *take) halve() {
	for i := 1; i < len(t.images); i += 2 {
		kept := t.images[i-1].first()
		kept.Moments = append(kept.Moments, t.images[i].first().Moments...)
	}
	t.images = calibration.Thin(t.images, 2)
	t.step *= 2
}

// A keeper holds the frames that it is offered. If it may, it thins long takes to one step.
type keeper struct {
	mayThin bool
	// seesAll says that the estimator skips no labelled frame, so that its moments are those that it would have in use.
	seesAll  bool
	step     int
	takes    []*take
	unusable map[string]int
	lapses   lapseCounts
}

// inFrameOfFirst restates the labels of a frame whose first observation is another camera's.
func inFrameOfFirst(f *playback.Frame) *playback.Frame {
	moved := *f
	moved.Truths = slices.Clone(f.Truths)
	for i, truth := range f.Truths {
		moved.Truths[i] = f.Observations[0].InFrameOf(&estimate.Observation{Fixed: f.Fixed}, truth)
	}
	return &moved
}

func (k *keeper) add(f *playback.Frame) error {
	if first := f.Observations[0]; first.Status == uncertainty.Invalid || first.Status == uncertainty.Failed {
		k.unusable[first.Reason]++
	}
	k.lapses.add(f.Observations[0].Lapses)
	if name := f.Recording; len(k.takes) == 0 || k.takes[len(k.takes)-1].name != name {
		k.takes = append(k.takes, &take{name: name, step: 1, unstamped: f.Unstamped, digests: map[wire.Time]string{}})
	}
	t := k.takes[len(k.takes)-1]
	if t.offered%t.step == 0 {
		var last *geom.Pose
		if len(t.images) > 0 {
			last = &t.images[len(t.images)-1].first().Truth
		}
		t.images = append(t.images, t.withSummed(imageOf(inFrameOfFirst(f), last)))
	}
	t.offered++
	k.pass(f)
	if k.mayThin {
		k.thin()
	}
	return nil
}

// pass gives a frame's moment to the last image that was kept of its take.
func (k *keeper) pass(f *playback.Frame) {
	if !k.seesAll || len(k.takes) == 0 || !f.Observations[0].Looked() {
		return
	}
	t := k.takes[len(k.takes)-1]
	if t.name != f.Recording || t.moments >= mostMoments {
		return
	}
	if f.AfterSkip {
		t.moments++
	}
	if taught(f) {
		t.moments++
		return
	}
	f = inFrameOfFirst(f)
	var entries []calibration.Labelled
	if f.Truths != nil {
		entries = entriesOf(f, f.Truths)
	}
	kept := t.images[len(t.images)-1].first()
	kept.Moments = append(kept.Moments, calibration.MomentOf(t.moments, f.Observations, entries, f.Truths))
	t.moments++
}

// imageOf takes the first label of the image before, if there is one.
func imageOf(f *playback.Frame, last *geom.Pose) image {
	entries := entriesOf(f, inOrderOf(last, f.Truths))
	digest, look := calibration.Digest(f.Image), calibration.LookOf(f.Image)
	for i := range entries {
		entries[i].Image = digest
		entries[i].Look = look
	}
	return image{entries: entries, look: look}
}

func entriesOf(f *playback.Frame, truths []geom.Pose) []calibration.Labelled {
	entries := match(f.Observations, truths)
	for i := range entries {
		entries[i].ID = f.ID
		entries[i].Labelling = calibration.Labelling(f.Labelling).Under(entries[i].Object)
	}
	return entries
}

func (k *keeper) thin() {
	held := 0
	for _, t := range k.takes {
		if len(t.images) >= fewImages {
			held += len(t.images)
		}
	}
	if held >= mostHeld {
		k.step *= 2
	}
	for _, t := range k.takes {
		if len(t.images) >= fewImages && t.step < k.step {
			t.halve()
		}
	}
}
