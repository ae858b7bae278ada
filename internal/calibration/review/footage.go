package review

import (
	"maps"
	"slices"
	"time"

	"slue/internal/calibration/flights"
	"slue/internal/ground/tf"
)

// footage is a test's videos, with every frame that the estimator saw. A frame that thinning left out has only its moment.
type footage struct {
	videos []video
	// thinned says that some labelled frames have no trials, and partial that some trials have no moment.
	thinned, partial bool
}

// A video is one recording.
type video struct {
	trials []Trial
	clips  []clip
}

// A clip is a stretch, with an image for each of its moments.
type clip struct {
	flights.Stretch
	images []image
}

// An image has the trials of a moment if it was kept, and otherwise those of the last one that was.
type image struct {
	trials []Trial
	kept   bool
}

func footageOf(trials []Trial) (f footage) {
	for _, own := range byRecording(trials) {
		if own = slices.DeleteFunc(own, func(t Trial) bool { return !t.Video }); len(own) > 0 {
			f.add(own)
		}
	}
	return f
}

func (f *footage) add(trials []Trial) {
	var moments []flights.Moment
	var images []image
	for _, own := range byImage(trials) {
		first, found := own[0], false
		for i, m := range first.Moments {
			kept := i == 0 && first.Looked()
			found = found || kept
			f.thinned = f.thinned || !kept && m.Truths != nil
			moments = append(moments, m)
			images = append(images, image{own, kept})
		}
		f.partial = f.partial || !found
	}
	v := video{trials: trials}
	for _, stretch := range flights.Cut(moments) {
		v.clips = append(v.clips, clip{stretch, images[:len(stretch)]})
		images = images[len(stretch):]
	}
	f.videos = append(f.videos, v)
}

func byImage(trials []Trial) (images [][]Trial) {
	for _, t := range trials {
		if !t.Further || images == nil {
			images = append(images, nil)
		}
		images[len(images)-1] = append(images[len(images)-1], t)
	}
	return images
}

func (f footage) clips() (all []clip) {
	for _, v := range f.videos {
		all = append(all, v.clips...)
	}
	return all
}

// unjudged says why it is not known of each frame whether its bounds hold, if it is not.
func (f footage) unjudged() string {
	const remedy = "; give --every 1"
	if f.clips() == nil {
		return "not every frame was looked at" + remedy
	}
	if !f.thinned {
		return ""
	}
	for _, v := range f.videos {
		for _, t := range v.trials {
			if slack := t.Fixed.Slack; slack != nil && *slack != (tf.Slack{}) {
				return "only some frames were kept, and the others' scores do not allow for --tf-error" + remedy
			}
			if t.Margin == 0 {
				return "only some frames were kept, and the others' boxes are not known" + remedy
			}
		}
	}
	return ""
}

// grades are all by the pose set if any frame was left out, since a mixture would cut the runs into pieces.
func (f footage) grades(c clip) (all []flights.Grade) {
	for i := range c.Stretch {
		switch m := &c.Stretch[i]; {
		case len(m.Evidence) == 0:
			all = append(all, flights.Nothing)
		case m.Truths == nil:
			all = append(all, flights.Unknown)
		case f.thinned:
			all = append(all, c.images[i].trials[0].gradeByScores(m))
		default:
			all = append(all, c.images[i].grade())
		}
	}
	return all
}

// gradeByScores is for a moment under the same calibration as the trial.
func (t Trial) gradeByScores(m *flights.Moment) flights.Grade {
	if t.Margins == nil {
		return gradeOf(m.Set / m.Caution / t.Margin)
	}
	worst := flights.Nothing
	for combination, margin := range t.Margins {
		if own := m.Only(combination); len(own.Evidence) > 0 {
			worst = max(worst, gradeOf(own.Set/m.Caution/margin))
		}
	}
	return worst
}

// gradeOf takes a squared distance that is 1 on the bound.
func gradeOf(squared float64) flights.Grade {
	switch {
	case squared <= 1:
		return flights.Held
	case squared <= 4:
		return flights.Wrong
	}
	return flights.Far
}

func (i image) grade() flights.Grade {
	worst := flights.Nothing
	for _, t := range i.trials {
		switch {
		case !t.Bounded:
		case t.Far:
			worst = flights.Far
		case !t.InBound:
			worst = max(worst, flights.Wrong)
		case !t.InSet:
			worst = max(worst, flights.OutsideSet)
		default:
			worst = max(worst, flights.Held)
		}
	}
	return worst
}

// lacks reports whether some label of a moment has no bound.
func (c clip) lacks(moment int) bool {
	i, m := c.images[moment], c.Stretch[moment]
	if i.kept {
		return slices.ContainsFunc(i.trials, func(t Trial) bool { return !t.Unmatched && !t.Bounded })
	}
	if margins := i.trials[0].Margins; margins != nil {
		m = m.Only(slices.Collect(maps.Keys(margins))...)
	}
	return len(m.Evidence) < len(m.Truths)
}

func (v video) duration() (sum time.Duration) {
	for _, c := range v.clips {
		sum += c.Duration()
	}
	return sum
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
