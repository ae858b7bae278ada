package gather

import (
	"fmt"
	"log/slog"
	"time"

	"slue/internal/calibration"
)

// films has, for each take, the index of the first take of its recording.
type films []int

func (f films) join(a, b int) {
	first, other := min(f[a], f[b]), max(f[a], f[b])
	for i := range f {
		if f[i] == other {
			f[i] = first
		}
	}
}

// distinct gives each image once, with the takes that are one recording together and under one name.
func distinct(takes []*take) (frames []calibration.Labelled) {
	films := make(films, len(takes))
	for i := range films {
		films[i] = i
	}
	pieces := piecesOf(takes)
	dropCopies(takes, films)
	for _, p := range pieces {
		if films[p.before] != films[p.after] {
			slog.Warn(fmt.Sprintf("%s starts where %s ends, so the two are one recording", takes[p.after].name, takes[p.before].name))
			films.join(p.before, p.after)
		}
	}
	byFilm := make([][]calibration.Labelled, len(takes))
	for index, t := range takes {
		film := films[index]
		for _, i := range t.images {
			for _, entry := range i.entries {
				entry.Video = t.video
				if film != index {
					entry.PartOf = takes[film].name
				}
				byFilm[film] = append(byFilm[film], entry)
			}
		}
	}
	for _, own := range byFilm {
		frames = append(frames, own...)
	}
	return frames
}

// A cut lies between two takes of one film.
type cut struct{ before, after int }

func piecesOf(takes []*take) (cuts []cut) {
	for before, a := range takes {
		for after, b := range takes {
			if before != after && (b.startsAsEnds(a) || b.startsWhereEnds(a)) {
				cuts = append(cuts, cut{before, after})
			}
		}
	}
	return cuts
}

// end is a take's last image, and the one before that if it has one.
func (t *take) end() (last, beforeLast *image) {
	n := len(t.images)
	return &t.images[n-1], &t.images[max(0, n-2)]
}

// startsAsEnds goes by the stamps. Made-up ones tell nothing: those of a BOP split run on from scene to scene.
func (t *take) startsAsEnds(other *take) bool {
	const longestCut = time.Second
	if t.unstamped || other.unstamped {
		return false
	}
	stamp := func(i *image) time.Duration { return i.first().Header.Stamp.SinceEpoch() }
	last, beforeLast := other.end()
	gap := stamp(&t.images[0]) - stamp(last)
	return gap > 0 && gap <= longestCut+min(stamp(last)-stamp(beforeLast), longestCut)
}

// startsWhereEnds goes by the pose. The image too must change little more than it does from frame to frame, since
// a path may end where it starts, and be taken again in another light.
func (t *take) startsWhereEnds(other *take) bool {
	const steps = 2
	last, beforeLast := other.end()
	first, second := &t.images[0], &t.images[min(1, len(t.images)-1)]
	if !t.video || !other.video || !follows(last, first) {
		return false
	}
	return first.look.From(last.look) <= sameLook+steps*max(last.look.From(beforeLast.look), first.look.From(second.look))
}
