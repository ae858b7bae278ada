package estimate

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"slue/internal/ground/geom"
	"slue/uncertainty"
)

const (
	// Two views are distinct if their cameras are this share of the range apart, which is 10° round the object.
	distinctBeyond = 0.175
	// mostTrails is more than the combinations of any real rig.
	mostTrails = 16
)

// ViewsDisagree is the cause of the doubt about an answer from which earlier views were dropped.
const ViewsDisagree = "views disagree"

// A Survey remembers the views of a still object's instances.
type Survey struct {
	Joining
	// sites are in the order in which they were last seen.
	sites []*site
	stamp time.Duration
}

// A site is where one instance stands. Views are summed only with others of the same combination, so each has a trail.
type site struct {
	middle geom.Vec
	trails map[string]*trail
	// late is nil unless other sites were known first. This one may then be a false detection.
	late *Doubt
}

// A trail is one combination's views. Those that were dropped are kept aside until enough new ones agree, since the view
// that disagreed with them may have been the wrong one.
type trail struct{ held, aside run }

// A run is some distinct views that agree, the oldest first.
type run struct {
	stations []station
	// conflict is nil unless it began with one, and is not yet full.
	conflict *Doubt
}

// A station is where the camera first was, and its latest view from about there.
type station struct {
	at   geom.Vec
	view view
}

// Add takes one capture's observations, whose cameras are summed already. It puts the earlier views into each.
func (s *Survey) Add(found []Observation) {
	if !s.SumsViews() {
		return
	}
	stamp := found[0].Header.Stamp.SinceEpoch()
	if found[0].Looked() {
		if stamp < s.stamp {
			// A bag has begun again.
			s.sites = nil
		}
		s.stamp = stamp
	}
	free, first := slices.Clone(s.sites), len(s.sites) == 0
	for i := range found {
		o := &found[i]
		// A capture whose cameras disagree is no evidence to keep.
		if o.Status != uncertainty.OK || o.Join == nil || o.Join.Conflict != nil {
			continue
		}
		place := nearestSite(free, o)
		if place == nil {
			place = s.newSite(first)
		}
		isPlace := func(other *site) bool { return other == place }
		free = slices.DeleteFunc(free, isPlace)
		s.sites = append(slices.DeleteFunc(s.sites, isPlace), place)
		s.sites = s.sites[max(0, len(s.sites)-2*o.Object.Instances):]

		join := *o.Join
		join.views, join.Conflict = place.add(s.Joining, o)
		o.rejoin(join)
	}
}

// nearestSite goes by the place, since a search of stills numbers the instances afresh. A lone object has only one.
func nearestSite(sites []*site, o *Observation) *site {
	if len(sites) == 0 {
		return nil
	}
	distance := func(s *site) float64 { return geom.Norm(geom.Sub(s.middle, o.middle())) }
	nearest := slices.MinFunc(sites, func(a, b *site) int { return cmp.Compare(distance(a), distance(b)) })
	if o.Object.Instances > 1 && distance(nearest) > geom.Norm(o.Object.BoxSize)/2 {
		return nil
	}
	return nearest
}

func (s *Survey) newSite(first bool) *site {
	place := &site{trails: map[string]*trail{}}
	if !first {
		place.late = Doubtf(ViewsDisagree, "no earlier view showed an instance here, so there is no promise until %d views agree", s.Views)
	}
	return place
}

// add gives the views to sum, the present one first.
func (s *site) add(j Joining, o *Observation) ([]view, *Doubt) {
	s.middle = o.middle()
	key := o.Combination().String()
	if s.trails[key] == nil {
		if len(s.trails) == mostTrails {
			clear(s.trails)
		}
		s.trails[key] = &trail{held: run{conflict: s.late}}
	}
	own := s.trails[key]
	views := own.add(j, o.Join.views[0])
	if own.held.conflict != nil && len(views) > 1 {
		// Two views say that the object has moved, so the other combinations' are out of date too.
		maps.DeleteFunc(s.trails, func(other string, _ *trail) bool { return other != key })
	}
	if len(views) == j.Views {
		own.held.conflict, own.aside, s.late = nil, run{}, nil
	}
	return views, own.held.conflict
}

func (t *trail) add(j Joining, v view) []view {
	switch {
	case t.held.stations == nil || j.agree(v, t.held.views()...):
	case t.aside.stations != nil && j.agree(v, t.aside.views()...):
		t.held, t.aside = t.aside, run{}
	default:
		last := t.held.views()[0]
		if len(t.held.stations) >= len(t.aside.stations) {
			t.aside = t.held
		}
		t.held = run{conflict: Doubtf(ViewsDisagree, "a view put the object %s from the one before, so it was moved, or TF or a detection is wrong; "+
			"the earlier views are dropped, and there is no promise until %d agree", gapText(v[0].Observation, last[0].Observation), j.Views)}
	}
	t.held.add(v, j.Views)
	return t.held.views()
}

// add puts a view last. One that is not distinct takes the place of the nearest.
func (r *run) add(v view, most int) {
	next := station{at: v[0].pinhole().T, view: v}
	distance := func(s station) float64 { return geom.Norm(geom.Sub(s.at, next.at)) }
	if len(r.stations) > 0 {
		nearest := slices.MinFunc(r.stations, func(a, b station) int { return cmp.Compare(distance(a), distance(b)) })
		if !areDistinct(nearest.at, next.at, v[0].middle()) {
			next.at = nearest.at
			r.stations = slices.DeleteFunc(r.stations, func(s station) bool { return s.at == nearest.at })
		}
	}
	r.stations = append(r.stations[max(0, len(r.stations)+1-most):], next)
}

func areDistinct(earlier, camera, middle geom.Vec) bool {
	return geom.Norm(geom.Sub(earlier, camera)) >= distinctBeyond*geom.Norm(geom.Sub(middle, camera))
}

// views has the latest first.
func (r *run) views() (all []view) {
	for _, s := range slices.Backward(r.stations) {
		all = append(all, s.view)
	}
	return all
}
