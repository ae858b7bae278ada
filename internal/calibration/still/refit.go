package still

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/cues/outline"
	"slue/internal/ground/geom"
)

const (
	// More views of one stretch than this would tell no more.
	mostTraced = 200
	// The outline is drawn again until a pass moves the pose by less than this, in radii.
	settled    = 0.003
	mostPasses = 5
	// Edges are sought so far from the first pose, and then from the fitted one, in radii.
	firstSlack, laterSlack = 0.04, 0.012
	// A camera's pose that states no error is taken to misplace the object by this much, in radii.
	unstatedError = 0.02
)

// A Look reads the recording once, and traces the outline in some views, by their indices. It may leave any out.
type Look func(guesses map[int]outline.Guess) (map[int]*outline.Trace, error)

// Outlined is what became of a stretch's outline.
type Outlined struct {
	// Views showed it. If they are not 0, the labels are fitted to it.
	Views int
	// Failure is why they are not.
	Failure string
	// Unfixed is the error in motions that no outline shows, such as a bottle's spin. The keypoints decide those.
	Unfixed Size
}

// A refit is one stretch's, while it is under way.
type refit struct {
	*Stretch
	joint
	// moved is the last pass's step.
	moved [6]float64
}

// Refit fits the pose of each of Label's stretches to the outline in all its views. One that shows too little keeps its labels.
func (o Object) Refit(views []View, stretches []Stretch, look Look) error {
	var open []*refit
	for i := range stretches {
		// A detector whose bias differs from side to side looks unsteady, and the outline can tell.
		if s := &stretches[i]; s.Labels != nil || s.unsteady && len(stretches) == 1 {
			open = append(open, &refit{Stretch: s, joint: joint{box: o.Box, pose: s.run.pose}})
		}
	}
	for pass, slack := 1, firstSlack; len(open) > 0; pass, slack = pass+1, laterSlack {
		guesses := map[int]outline.Guess{}
		for _, r := range open {
			r.guess(guesses, views, slack)
		}
		traces, err := look(guesses)
		if err != nil {
			return err
		}
		var unsettled []*refit
		for _, r := range open {
			if r.Outline.Failure = r.advance(views, traces); r.Outline.Failure != "" {
				continue
			}
			if moved := r.inRadii(r.moved); floats.Norm(moved[:], 2) > settled && pass < mostPasses {
				unsettled = append(unsettled, r)
				continue
			}
			r.Outline.Failure = r.conclude(views, o)
		}
		open = unsettled
	}
	return nil
}

// traced are the views to look at. Whether the detector found the object in one does not matter.
func (r *refit) traced() (views []int) {
	for i, stray := range r.strays {
		if !stray {
			views = append(views, r.First+i)
		}
	}
	return spread(views, mostTraced)
}

func (r *refit) guess(guesses map[int]outline.Guess, views []View, slack float64) {
	for _, i := range r.traced() {
		v := views[i]
		g := outline.Guess{Pose: geom.Compose(v.Camera, r.pose), Slack: slack}
		if v.Covariance != nil {
			g.Covariance = geom.Levered(*v.Covariance, geom.Apply(v.Camera.R, r.pose.T))
		} else {
			g.Slack += unstatedError
			for k, deviation := range r.inMetres([6]float64(slices.Repeat([]float64{unstatedError}, 6))) {
				g.Covariance[7*k] = deviation * deviation
			}
		}
		guesses[i] = g
	}
}

// advance fits the pose to one pass's traces, or says why it cannot.
func (r *refit) advance(views []View, traces map[int]*outline.Trace) (failure string) {
	r.traces = nil
	var directions []geom.Vec
	for _, i := range r.traced() {
		if t := traces[i]; t != nil {
			r.add(i, views[i].Camera, t)
			directions = append(directions, geom.Sub(geom.Invert(views[i].Camera).T, r.pose.T))
		}
	}
	if len(directions) < fewestVotes {
		return fmt.Sprintf("it shows in %d views, and at least %d are needed", len(directions), fewestVotes)
	}
	if span := geom.Span(directions); span < leastSpan {
		return fmt.Sprintf("it shows over %.0f° of viewpoint, and at least %.0f° is needed", span/degree, leastSpan/degree)
	}
	before := r.pose
	r.fit(r.run.pose)
	r.moved = geom.Offset(before, r.pose)
	if 2*len(agreeing(r.run.agree, r.pose, mostTolerance)) < len(r.run.agree) {
		return "it fits far from where the keypoints put the object"
	}
	return ""
}

// conclude gives the stretch its new labels and errors, or says why the old ones stay.
func (r *refit) conclude(views []View, o Object) (failure string) {
	traced := run{first: r.First, last: r.Last, pose: r.pose, agree: r.votes()}
	weights, _ := weigh(traced.agree, r.pose)
	seen := traced.unsteadiness(weights)
	if r.unsteady {
		seen.add(traced.driftError(weights)...)
	}
	if !(seen.beside(r.run) <= mostError) {
		return fmt.Sprintf("its views agree only to %s", seen.size(traced))
	}

	unfixed := r.unfixed().without(o.Symmetries, r.pose)
	shared := r.unseen()
	shared.add(seen.errors...)
	shared.add(r.moved)
	shared = shared.without(o.Symmetries, r.pose)
	shared.add(unfixed.errors...)

	r.Outline = Outlined{Views: len(r.traces), Unfixed: unfixed.size(traced)}
	r.Refusal, r.drifts = "", false
	r.Scale = 1 / (1 + r.stretch/stretchFound)
	r.Error = shared.size(traced).plus(r.scatter())
	r.Shared = shared.beside(r.run)
	if both := sharpest(r.run, traced); len(both.agree) > 0 {
		r.Detector, _ = both.detectorError()
		// Tuning centres those errors on the labels, so the labels' own adds to them in squares.
		r.Shared = max(r.Shared, math.Hypot(1, shared.beside(both))-1)
	}

	poses := traced.leavingOut(weights)
	keypointWeights, _ := weigh(r.run.agree, r.run.pose)
	for i, byKeypoints := range r.run.leavingOut(keypointWeights) {
		poses[i] = r.follow(poses[i], r.run.pose, byKeypoints)
	}
	r.place(views, poses)
	return ""
}
