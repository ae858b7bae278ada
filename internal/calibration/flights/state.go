package flights

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"slue/internal/estimate/motion"
	"slue/internal/object"
)

// State is the scores of a filter's predictions, with what held throughout their flights.
type State struct {
	Source string        `json:"source"`
	Tuning motion.Tuning `json:"tuning" required:""`
	// Frame is empty for the camera's own.
	Frame   string  `json:"target_frame"`
	Period  float64 `json:"period_s" required:""`
	Speed   float64 `json:"speed_m_s" required:""`
	Flights int     `json:"flights" required:""`
	// Classes are by situation, and then by age.
	Classes []Class `json:"classes,omitempty"`
	// With a Window, in seconds, one score stands for all the predictions that are made in it.
	Window  float64 `json:"window_s,omitempty"`
	Windows Groups  `json:"window_scores,omitempty"`
	// Portions are nil if there can be only one combination.
	Portions []StatePortion `json:"combinations,omitempty"`
	// Images are the digests of a few from each flight, where the calibration's recordings do not name those flights.
	Images []string `json:"images,omitempty"`
}

// A Class is predictions that are calibrated apart. Age, in seconds, is the oldest of them.
type Class struct {
	Situation string  `json:"situation" required:""`
	Age       float64 `json:"age_s" required:""`
	Scores    Groups  `json:"scores,omitempty"`
}

func emptyClasses() (all []Class) {
	for situation := range motion.Situations {
		for _, age := range motion.Ages {
			all = append(all, Class{Situation: situation.String(), Age: age.Seconds()})
		}
	}
	return all
}

func (s *State) class(situation motion.Situation, age int) *Class {
	return &s.Classes[int(situation)*len(motion.Ages)+age]
}

// A trial is a track after one moment, with the truth that it is scored by.
type trial struct {
	*motion.Track
	moment *Moment
	// path is nil if the track's last evidence has no label.
	path Path
}

// eachTrial runs the filter as the estimator does, and visits each moment's tracks.
func (s Stretch) eachTrial(o *object.Object, tuning motion.Tuning, visit func(index int, t trial)) {
	paths, tracks := s.Paths(), motion.NewTracks(o, tuning)
	for i := range s {
		for _, t := range tracks.Add(s[i].Moment) {
			visit(i, trial{Track: t, moment: &s[i], path: Nearest(paths, t.Seen, t.Predict(0).Centre.T)})
		}
	}
}

// score is unknown where the labels end.
func (t trial) score(o *object.Object, p *motion.Prediction, age time.Duration) float64 {
	pose, velocity, known := t.path.At(t.Seen+age, o.Symmetries, p.Centre.R)
	if !known {
		return unknown
	}
	if score := t.moment.Caution * p.Score(pose, velocity); score < gross {
		return score
	}
	return gross
}

// classScores has the worst score at any age of each class that is yet to come, so that it holds for each of them.
func (t trial) classScores(o *object.Object) (scores motion.ByAge) {
	const step = 25 * time.Millisecond
	age := t.moment.Stamp - t.Seen
	for class, end := range motion.Ages {
		scores[class] = nothing
		for ; age <= end; age = min(end, age+step) {
			p := t.Predict(age)
			score := t.score(o, &p, age)
			if score == unknown {
				scores[class] = unknown
				age = max(age, end)
				break
			}
			scores[class] = max(scores[class], score)
			if age == end {
				break
			}
		}
	}
	return scores
}

// ScoreState scores the flights that have stamps, and is nil if none has. If enough of them are long enough, a window
// that is not 0 is honoured.
func ScoreState(o *object.Object, tuning motion.Tuning, flights []Flight, window time.Duration, enough int) (*State, error) {
	s := &State{Tuning: tuning, Classes: emptyClasses()}
	for _, f := range Stamped(flights) {
		if frame := f[0][0].Frame; s.Flights > 0 && frame != s.Frame {
			return nil, fmt.Errorf("the flights are in different frames, %q and %q", s.Frame, frame)
		}
		s.add(o, f, window)
	}
	switch {
	case s.Flights == 0:
		return nil, nil
	case window > 0 && len(s.Windows) >= enough:
		s.Window = window.Seconds()
		s.Classes = nil
	default:
		s.Windows = nil
	}
	s.trimPortions()
	return s, nil
}

// Stamped leaves out the flights whose times are made up, and those with no moment.
func Stamped(flights []Flight) []Flight {
	return slices.DeleteFunc(slices.Clone(flights), func(f Flight) bool {
		return len(f) == 0 || slices.ContainsFunc(f, func(s Stretch) bool { return s[0].Unstamped })
	})
}

func (s *State) add(o *object.Object, f Flight, window time.Duration) {
	var byClass [motion.Situations][len(motion.Ages)][]float64
	var all tally
	byCombination := map[string]*tally{}
	for _, stretch := range f {
		stretch.eachTrial(o, s.Tuning, func(i int, t trial) {
			scores := t.classScores(o)
			for class, score := range scores {
				if score >= 0 {
					byClass[t.Situation()][class] = append(byClass[t.Situation()][class], score)
				}
			}
			if byCombination[t.Combination] == nil {
				byCombination[t.Combination] = &tally{}
			}
			all.add(stretch, i, scores)
			byCombination[t.Combination].add(stretch, i, scores)
		})
		all.end(stretch, window)
		for _, own := range byCombination {
			own.end(stretch, window)
		}
	}
	if byClass[motion.Steady][0] == nil && byClass[motion.New][0] == nil {
		return
	}

	s.Flights++
	s.Frame = f[0][0].Frame
	s.Windows.add(all.windows)
	for _, combination := range slices.Sorted(maps.Keys(byCombination)) {
		own, p := byCombination[combination], s.portion(combination)
		p.Windows.add(own.windows)
		for age, scores := range own.byAge {
			p.ByAge[age].add(scores)
		}
	}
	for situation := range motion.Situations {
		for age, scores := range byClass[situation] {
			s.class(situation, age).Scores.add(scores)
		}
	}
	for _, stretch := range f {
		if period := stretch.period(); period <= longestGap {
			s.Period = max(s.Period, period.Seconds())
		}
		for _, path := range stretch.Paths() {
			s.Speed = max(s.Speed, path.fastest())
		}
	}
}

// A tally has the scores of some of a flight's trials.
type tally struct {
	byAge   [len(motion.Ages)][]float64
	windows []float64
	// worst has a score for each moment of the present stretch, or is nil until that has a trial.
	worst []float64
}

func (t *tally) add(s Stretch, moment int, scores motion.ByAge) {
	if t.worst == nil {
		t.worst = slices.Repeat([]float64{nothing}, len(s))
	}
	for class, score := range scores {
		if score >= 0 {
			t.byAge[class] = append(t.byAge[class], score)
		}
		t.worst[moment] = worseOf(t.worst[moment], score)
	}
}

func (t *tally) end(s Stretch, window time.Duration) {
	if window > 0 && t.worst != nil {
		t.windows = append(t.windows, s.worst(window, true, t.worst)...)
	}
	t.worst = nil
}

// worseOf is unknown if either is.
func worseOf(a, b float64) float64 {
	if a == unknown || b == unknown {
		return unknown
	}
	return max(a, b)
}

// Basis is the state at an α.
func (s *State) Basis(alpha, confidence float64) *motion.Filtered {
	proof := &motion.Proof{Window: s.Window, Frame: s.Frame, Period: time.Duration(s.Period * float64(time.Second)), Speed: s.Speed}
	proof.ByCombination = s.portionScales(alpha, confidence)
	whole := s.Windows.quantile(alpha, confidence)
	for situation := range motion.Situations {
		for age := range motion.Ages {
			proof.Scales[situation][age] = whole
			if s.Window == 0 {
				proof.Scales[situation][age] = s.class(situation, age).Scores.quantile(alpha, confidence)
			}
		}
	}
	return &motion.Filtered{Tuning: s.Tuning, Alpha: alpha, Proof: proof}
}

// Unproved lists the situations that earn nothing at an α.
func (s *State) Unproved(alpha, confidence float64) (names []string) {
	// A hidden object is at least a frame old, so the youngest classes may be empty for no want of flights.
	for situation, scales := range s.Basis(alpha, confidence).Proof.Scales {
		if math.IsInf(scales[motion.ClassOf(longestGap)], 1) {
			names = append(names, motion.Situation(situation).String())
		}
	}
	return names
}

// Check passes nil.
func (s *State) Check() error {
	if s == nil {
		return nil
	}
	if !(s.Period >= 0 && s.Period <= longestGap.Seconds() && s.Speed >= 0 && s.Window >= 0) {
		return errors.New("period_s, speed_m_s or window_s is out of range")
	}
	sameClass := func(a, b Class) bool { return a.Situation == b.Situation && a.Age == b.Age }
	if s.Window == 0 && !slices.EqualFunc(s.Classes, emptyClasses(), sameClass) {
		return errors.New("classes must have each situation and age, in their order")
	}
	err := cmp.Or(s.Tuning.Check(), s.Windows.check(), s.checkPortions())
	for _, class := range s.Classes {
		err = cmp.Or(err, class.Scores.check())
	}
	return err
}
