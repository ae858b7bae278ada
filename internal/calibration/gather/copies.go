package gather

import (
	"fmt"
	"log/slog"
	"maps"
	"slices"

	"slue/internal/calibration"
)

// sameLabel allows for labels that were rounded, or made again, in degrees and hundredths of the range.
const sameLabel = 0.2

// sameLook is the most that compression moves a look, in levels of grey.
const sameLook = 1.5

// copies reports whether an image is another one that was compressed again. Labels alone cannot tell: a robot
// repeats its path in any light.
func (i *image) copies(other *image) bool {
	own := i.first()
	for k := range other.entries {
		e := &other.entries[k]
		if !e.Unmatched && i.look.From(other.look) <= sameLook && calibration.Within(own.Object, own.Truth, e.Truth, sameLabel) {
			return true
		}
	}
	return false
}

// An original is an image that was kept, and the index of its take.
type original struct {
	*image
	take int
}

// originals finds the image that another is a copy of.
type originals struct {
	byDigest map[string]original
	// byGrey spares most comparisons. Its key is a look's mean, in steps of sameLook.
	byGrey map[int][]original
}

func greyOf(i *image) int { return int(i.look.From(make(calibration.Look, len(i.look))) / sameLook) }

func (o originals) add(kept original) {
	if kept.look != nil {
		o.byDigest[kept.first().Image] = kept
		o.byGrey[greyOf(kept.image)] = append(o.byGrey[greyOf(kept.image)], kept)
	}
}

// of takes only an exact copy from the take that is excused.
func (o originals) of(i *image, excused int) (original, bool) {
	if exact, found := o.byDigest[i.first().Image]; found || i.look == nil {
		return exact, found
	}
	grey := greyOf(i)
	for _, near := range []int{grey, grey - 1, grey + 1} {
		for _, candidate := range o.byGrey[near] {
			if candidate.take != excused && i.copies(candidate.image) {
				return candidate, true
			}
		}
	}
	return original{}, false
}

// dropCopies keeps the first of each image. Takes that share one are joined.
func dropCopies(takes []*take, films films) {
	known := originals{byDigest: map[string]original{}, byGrey: map[int][]original{}}
	for index, t := range takes {
		var kept []image
		dropped := map[int]int{}
		for k := range t.images {
			i := &t.images[k]
			// While a video goes on its frames may well be alike, and a pause keeps its weight.
			excused := -1
			if t.video && len(kept) > 0 && kept[len(kept)-1].first().ID == t.images[k-1].first().ID && follows(&t.images[k-1], i) {
				excused = index
			}
			if from, found := known.of(i, excused); found {
				dropped[from.take]++
				continue
			}
			known.add(original{i, index})
			kept = append(kept, *i)
		}
		for _, from := range slices.Sorted(maps.Keys(dropped)) {
			films.join(from, index)
			if from == index {
				slog.Warn(fmt.Sprintf("%d frames of %s are copies of its others, and count once", dropped[from], t.title()))
			} else {
				slog.Warn(fmt.Sprintf("%d frames of %s are copies of frames of %s: they count once, and the two are one recording", dropped[from], t.title(), takes[from].title()))
			}
		}
		t.images = kept
	}
}

func follows(before, after *image) bool {
	return slices.ContainsFunc(before.entries, func(e calibration.Labelled) bool {
		return !e.Unmatched && calibration.Follows(e.Object, e.Truth, after.first().Truth)
	})
}

func (t *take) title() string {
	if t.name == "." {
		return "the recording"
	}
	return t.name
}
