package calibration

import (
	"slices"

	"slue/internal/estimate"
	"slue/uncertainty"
)

// withJoinedSpares is withSpares for a model that joins. It also calibrates for cameras that drop out, and for the first
// few views of an object. Of the strands of one combination, it keeps the one with the most frames.
func (r Request) withJoinedSpares(strands []strand) []strand {
	joining := *r.Model.Joining
	offer := func(frames []Labelled, wanted func(strand) bool) {
		for _, s := range strandsOf(frames) {
			s.spare = true
			i := slices.IndexFunc(strands, func(other strand) bool { return other.Is(s.Combination) })
			switch {
			case s.Conflict || !wanted(s):
			case i < 0:
				strands = append(strands, s)
			case s.passed > strands[i].passed:
				strands[i] = s
			}
		}
	}
	for i, w := range r.wants() {
		frames := w.of(r.Model, r.unthinned)
		if i > 0 {
			offer(surveyed(joining, frames), func(s strand) bool { return s.Views == 0 || s.Views == joining.Views })
		}
		for _, few := range fromEachStart(joining, frames) {
			offer(few, func(strand) bool { return true })
		}
	}
	return strands
}

// A want is some sensors that give nothing.
type want struct {
	depth   bool
	cameras []string
}

// wants begins with none. Of the cameras, either one drops out or one is left.
func (r Request) wants() []want {
	names := cameraNames(r.unthinned)
	all := []want{{}}
	for i := 0; r.Model.Joining.Cameras && len(names) > 1 && i < len(names); i++ {
		all = append(all, want{cameras: names[i : i+1]})
		if len(names) > 2 {
			all = append(all, want{cameras: slices.Delete(slices.Clone(names), i, i+1)})
		}
	}
	if r.Model.UsesDepth() {
		for _, w := range all {
			all = append(all, want{depth: true, cameras: w.cameras})
		}
	}
	return all
}

func cameraNames(frames []Labelled) (names []string) {
	for _, f := range singles(passing(frames)) {
		names = append(names, f.CameraName())
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// of is what each frame's own capture would have given.
func (w want) of(model estimate.Model, frames []Labelled) []Labelled {
	observed := func(o estimate.Observation) estimate.Observation { return o }
	if w.depth {
		observed = model.AsIfNoDepth
	}
	frames = slices.Clone(frames)
	for i, f := range frames {
		if f.Join != nil {
			frames[i] = w.ofFrame(*model.Joining, f, observed)
		}
	}
	return frames
}

// ofFrame sums the cameras that are left, each as it is then observed.
func (w want) ofFrame(joining estimate.Joining, f Labelled, observed func(estimate.Observation) estimate.Observation) Labelled {
	gone := func(camera string) bool { return slices.Contains(w.cameras, camera) }
	var seen []*estimate.Observation
	for _, own := range f.Join.Seen {
		if o := observed(*own); o.Status == uncertainty.OK && !gone(o.CameraName()) {
			seen = append(seen, &o)
		}
	}
	if seen == nil {
		f.Status, f.Join = uncertainty.TooFewKeypoints, nil
		return f
	}
	return f.as(joining.SumCameras(seen, slices.DeleteFunc(slices.Clone(f.Join.Blind), gone)))
}

// surveyed adds the earlier views to each frame, as the estimator does.
func surveyed(joining estimate.Joining, frames []Labelled) (all []Labelled) {
	for _, own := range byFolder(frames) {
		survey := estimate.Survey{Joining: joining}
		for _, image := range byImage(own) {
			all = append(all, addTo(&survey, image)...)
		}
	}
	return all
}

func byImage(frames []Labelled) [][]Labelled {
	return Grouped(frames, func(f *Labelled) string { return f.ID })
}

func addTo(survey *estimate.Survey, image []Labelled) []Labelled {
	image = slices.Clone(image)
	found := make([]estimate.Observation, len(image))
	for i := range image {
		found[i] = image[i].Observation
	}
	survey.Add(found)
	for i := range image {
		image[i].Observation = found[i]
	}
	return image
}

// fromEachStart has the frames with one view, then those with two, and so on, short of the full number. They are what a
// user would get who began to look at some frame, and each frame stands at most once for each number.
func fromEachStart(joining estimate.Joining, frames []Labelled) (byViews [][]Labelled) {
	// On video, a start at every frame would only repeat the sums of its neighbours.
	const mostStarts = 200
	byViews = make([][]Labelled, joining.Views-1)
	for _, own := range byFolder(frames) {
		images := byImage(own)
		// reached is the last image that each number of views has.
		reached := slices.Repeat([]int{-1}, len(byViews))
		for start := 0; start < len(images) && joining.SumsViews(); start += len(images)/mostStarts + 1 {
			survey := estimate.Survey{Joining: joining}
			for i := start; i < len(images); i++ {
				passed := passing(addTo(&survey, images[i]))
				few := slices.DeleteFunc(slices.Clone(passed), func(f Labelled) bool {
					return f.Join == nil || f.Join.Conflict != nil || f.Join.Count() == joining.Views
				})
				if len(few) == 0 && len(passed) > 0 {
					break
				}
				before := slices.Clone(reached)
				for _, f := range few {
					if k := f.Join.Count() - 1; i > before[k] {
						byViews[k], reached[k] = append(byViews[k], f), i
					}
				}
				if reached[0] == len(images)-1 {
					// The camera never moved again, so later starts have nothing to add.
					start = len(images)
				}
			}
		}
	}
	return byViews
}
