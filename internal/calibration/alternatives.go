package calibration

import (
	"slices"

	"slue/internal/cues/keypoints"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/uncertainty"
)

// comparedViews are the numbers that a comparison tries, besides the model's own.
var comparedViews = []int{1, 2, 4, 8}

// An Alternative is other evidence that the same frames could have been answered with. It needs no image.
type Alternative struct {
	Cues []string
	// Camera is empty unless it is the only one of several.
	Camera string
	Views  int

	model estimate.Model
	want  want
}

// Alternatives has each run of the model's cues from the first, since each measures near those before it. It crosses them
// with each camera alone, and with numbers of views if the frames show an object that stands still in a fixed frame.
func Alternatives(model estimate.Model, frames []Labelled) (all []Alternative) {
	views := []int{1}
	if standsStill(frames) {
		views = append(slices.Clone(comparedViews), max(model.Fullest().Views, 1))
		slices.Sort(views)
		views = slices.Compact(views)
	}
	names := cameraNames(frames)
	cameras := []string{""}
	if model.Joining.SumsCameras() && len(names) > 1 {
		cameras = append(slices.Clone(names), "")
	}
	for count := range model.Cues {
		fewer := model
		fewer.Cues = model.Cues[:count+1]
		for _, camera := range cameras {
			others := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return camera == "" || name == camera })
			for _, n := range views {
				a := Alternative{Cues: fewer.Fullest().Cues, Camera: camera, Views: n, model: fewer, want: want{cameras: others}}
				if model.Joining != nil || len(views) > 1 {
					a.model = fewer.WithViews(n)
				}
				all = append(all, a)
			}
		}
	}
	return all
}

// standsStill allows for the jitter of motion capture.
func standsStill(frames []Labelled) bool {
	const mostShift, mostTurn = 0.003, 0.02
	passed := firstInstance(passing(frames))
	for _, own := range byFolder(passed) {
		first := own[0].Fixed.Place(own[0].Truth)
		for _, f := range own {
			e := geom.Offset(first, nearest(f.Object, f.Fixed.Place(f.Truth), first))
			if f.Fixed.Camera == nil || geom.Norm(geom.Vec(e[:3])) > mostShift || geom.Norm(geom.Vec(e[3:])) > mostTurn {
				// Stills number several instances afresh, so only the user can vouch for those.
				return sumsViews(frames)
			}
		}
	}
	return len(passed) > 0
}

// Of is some frames, in their order, as they would have been observed by one who saw no others.
func (a Alternative) Of(frames []Labelled) []Labelled {
	joining := a.model.Joining
	frames = slices.Clone(frames)
	for i, f := range frames {
		if f.Status != uncertainty.OK {
			continue
		}
		if joining == nil {
			frames[i] = f.as(a.observed(f.Observation))
			continue
		}
		if f.Join == nil {
			f.Join = &estimate.Join{Seen: []*estimate.Observation{new(f.Observation)}}
		}
		frames[i] = a.want.ofFrame(*joining, f, a.observed)
	}
	if joining == nil {
		return frames
	}
	return surveyed(*joining, frames)
}

func (a Alternative) observed(o estimate.Observation) estimate.Observation {
	if len(a.Cues) == 1 && o.Term(keypoints.Name) == nil {
		// It was carried by another cue.
		o.Status = uncertainty.Invalid
		return o
	}
	return a.model.WithOwnCues(o)
}
