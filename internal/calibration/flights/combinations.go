package flights

import (
	"cmp"
	"errors"
	"slices"

	"slue/internal/estimate/motion"
)

// Only is the moment as if the gate had passed no other combinations.
func (m Moment) Only(combinations ...string) Moment {
	dropped := func(e motion.Evidence) bool { return !slices.Contains(combinations, e.Combination) }
	if !slices.ContainsFunc(m.Evidence, dropped) {
		return m
	}
	all := m
	m.Evidence, m.Each = nil, nil
	m.Set, m.Covariance, m.Anchor = 0, 0, 0
	for i, e := range all.Evidence {
		if dropped(e) {
			continue
		}
		m.Evidence = append(m.Evidence, e)
		if all.Each != nil {
			m.Add(all.Each[i])
		}
	}
	return m
}

// Only is the same for every moment of some flights.
func Only(flights []Flight, combinations ...string) (kept []Flight) {
	for _, f := range flights {
		var own Flight
		for _, s := range f {
			s = slices.Clone(s)
			for i := range s {
				s[i] = s[i].Only(combinations...)
			}
			own = append(own, s)
		}
		kept = append(kept, own)
	}
	return kept
}

// A StatePortion is the scores of the predictions whose last evidence had one combination, in any situation. The only
// one of a state needs none.
type StatePortion struct {
	Combination string `json:"combination" required:""`
	// ByAge has a list for each class of age. With a window, Windows takes its place.
	ByAge   []Groups `json:"scores_by_age,omitempty"`
	Windows Groups   `json:"window_scores,omitempty"`
}

func (s *State) portion(combination string) *StatePortion {
	i := slices.IndexFunc(s.Portions, func(p StatePortion) bool { return p.Combination == combination })
	if i < 0 {
		i = len(s.Portions)
		s.Portions = append(s.Portions, StatePortion{Combination: combination, ByAge: make([]Groups, len(motion.Ages))})
	}
	return &s.Portions[i]
}

// trimPortions drops the scores that will not be used.
func (s *State) trimPortions() {
	for i := range s.Portions {
		p := &s.Portions[i]
		if s.Window > 0 || len(s.Portions) == 1 {
			p.ByAge = nil
		}
		if s.Window == 0 || len(s.Portions) == 1 {
			p.Windows = nil
		}
	}
}

// portionScales is a Proof's ByCombination.
func (s *State) portionScales(alpha, confidence float64) map[string]motion.ByAge {
	if s.Portions == nil {
		return nil
	}
	all := map[string]motion.ByAge{}
	for _, p := range s.Portions {
		var scales motion.ByAge
		for age := range scales {
			switch {
			case len(s.Portions) == 1:
			case s.Window > 0:
				scales[age] = p.Windows.quantile(alpha, confidence)
			default:
				scales[age] = p.ByAge[age].quantile(alpha, confidence)
			}
		}
		all[p.Combination] = scales
	}
	return all
}

func (s *State) checkPortions() (err error) {
	for _, p := range s.Portions {
		if len(s.Portions) > 1 && s.Window == 0 && len(p.ByAge) != len(motion.Ages) {
			return errors.New("combinations must each have the scores of every age")
		}
		err = cmp.Or(err, p.Windows.check())
		for _, scores := range p.ByAge {
			err = cmp.Or(err, scores.check())
		}
	}
	return err
}
