package estimate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"slue/internal/cues"
	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/uncertainty"
)

// CamerasDisagree is the cause of the doubt about an answer from which a camera was left out.
const CamerasDisagree = "cameras disagree"

// CameraName is the image's TF frame. A rectified pair shares that, so a pinhole that is off its origin adds how far.
func (o *Observation) CameraName() string {
	name := tf.Name(o.Header.FrameID)
	if o.Camera != nil && o.Camera.Origin != (geom.Vec{}) {
		name += fmt.Sprintf("%+.0fmm", 1000*o.Camera.Origin[0])
	}
	return name
}

// SumCameras makes one observation of an instance from those of one capture's cameras, which have passed the gate. If they
// disagree, it sums the most that agree.
func (j Joining) SumCameras(seen []*Observation, blind []string) Observation {
	var groups []view
	for _, o := range seen {
		own := view{j.partOf(o)}
		if i := slices.IndexFunc(groups, func(g view) bool { return j.agree(own, g) }); i >= 0 {
			groups[i] = append(groups[i], own...)
		} else {
			groups = append(groups, own)
		}
	}
	slices.SortStableFunc(groups, func(a, b view) int { return cmp.Or(len(b)-len(a), cmp.Compare(b[0].Confidence, a[0].Confidence)) })
	join := Join{Joining: j, Seen: seen, Blind: blind, views: groups[:1]}
	if len(groups) > 1 {
		join.Conflict = disagreement(groups[0][0].Observation, groups[1][0].Observation)
	}
	return join.observation()
}

func disagreement(lead, odd *Observation) *Doubt {
	return Doubtf(CamerasDisagree, "the camera %q puts the object %s from where %q does, and is left out; if this lasts, check their TF and stamps",
		odd.CameraName(), gapText(odd, lead), lead.CameraName())
}

// estrangement is nil unless another camera shares no instance with this one, though one of them looks where the other sees
// one. A wrong TF would otherwise turn one instance into two, each seen by one camera.
func estrangement(own *Observation, instances [][]*Observation) *Doubt {
	for _, other := range slices.Concat(instances...) {
		shared := slices.ContainsFunc(instances, func(seen []*Observation) bool {
			return hasCamera(seen, own.CameraName()) && hasCamera(seen, other.CameraName())
		})
		if !shared && (own.looksAt(other.middle()) || other.looksAt(own.middle())) {
			return disagreement(own, other)
		}
	}
	return nil
}

func hasCamera(seen []*Observation, name string) bool {
	return slices.ContainsFunc(seen, func(o *Observation) bool { return o.CameraName() == name })
}

// looksAt reports whether a point of the fixed frame is within the observation's image.
func (o *Observation) looksAt(point geom.Vec) bool {
	at, shown := cues.PixelOf(o.Camera, geom.Transform(geom.Invert(o.pinhole()), point))
	return shown && min(at[0], at[1]) >= 0 && at[0] < float64(o.Size.X) && at[1] < float64(o.Size.Y)
}

// A rig matches one object's instances between the cameras of each capture.
type rig struct {
	// numbers has the instance that each camera's own was part of, in the capture before.
	numbers map[ownInstance]int
}

type ownInstance struct {
	camera   string
	instance int
}

// join takes each camera's observations, and gives the capture's. A camera that could not look counts as absent.
func (r *rig) join(j Joining, byCamera [][]Observation) (found []Observation) {
	refusal := byCamera[0][0]
	var looked []string
	var instances [][]*Observation
	for _, own := range byCamera {
		first := &own[0]
		if !first.Looked() || first.Fixed.Camera == nil || slices.Contains(looked, first.CameraName()) {
			continue
		}
		if looked == nil {
			refusal = *first
		}
		looked = append(looked, first.CameraName())
		if first.Status == uncertainty.OK {
			instances = j.matched(instances, own)
		}
	}
	if instances == nil {
		if refusal.Status == uncertainty.OK {
			// With no place in TF there is nothing to join.
			return byCamera[0]
		}
		return []Observation{refusal}
	}

	slices.SortStableFunc(instances, func(a, b []*Observation) int { return len(b) - len(a) })
	for _, seen := range instances[:min(len(instances), refusal.Object.Instances)] {
		blind := slices.DeleteFunc(slices.Clone(looked), func(name string) bool { return hasCamera(seen, name) })
		o := j.SumCameras(seen, blind)
		o.Join.Conflict = cmp.Or(o.Join.Conflict, estrangement(seen[0], instances))
		found = append(found, o)
	}
	if j.Cameras {
		r.number(found)
	}
	slices.SortStableFunc(found, func(a, b Observation) int { return a.Instance - b.Instance })
	for i := range found {
		found[i].Further = i > 0
	}
	return found
}

// matched adds one more camera's observations to the instances, the pair that agrees best first. All the cameras that see
// a lone object mean the same one, whether they agree or not.
func (j Joining) matched(instances [][]*Observation, own []Observation) [][]*Observation {
	if instances != nil && own[0].Object.Instances == 1 {
		return [][]*Observation{append(instances[0], &own[0])}
	}
	type pair struct {
		instance, own int
		strain        float64
	}
	var pairs []pair
	for i, seen := range instances {
		var others view
		for _, o := range seen {
			others = append(others, j.partOf(o))
		}
		for k := range own {
			// Two instances cannot be in one place, so a pair that is so near is one, and SumCameras names any conflict.
			cost := strain(view{j.partOf(&own[k])}, others)
			if cost <= j.Conflict || geom.Norm(geom.Sub(own[k].middle(), seen[0].middle())) < slices.Min(own[k].Object.BoxSize[:]) {
				pairs = append(pairs, pair{i, k, cost})
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(a.strain, b.strain) })
	joined, used := map[int]bool{}, map[int]bool{}
	for _, p := range pairs {
		if !joined[p.instance] && !used[p.own] {
			joined[p.instance], used[p.own] = true, true
			instances[p.instance] = append(instances[p.instance], &own[p.own])
		}
	}
	for k := range own {
		if !used[k] {
			instances = append(instances, []*Observation{&own[k]})
		}
	}
	return instances
}

// number lets an instance keep its number for as long as any camera tracks it.
func (r *rig) number(found []Observation) {
	taken := map[int]bool{}
	var newcomers []*Observation
	for i := range found {
		number, known := r.numberOf(found[i].Join.Seen, taken)
		if !known {
			newcomers = append(newcomers, &found[i])
			continue
		}
		found[i].Instance, taken[number] = number, true
	}
	next := 0
	for _, o := range newcomers {
		for taken[next] {
			next++
		}
		o.Instance, taken[next] = next, true
	}
	r.numbers = map[ownInstance]int{}
	for i := range found {
		for _, o := range found[i].Join.Seen {
			r.numbers[ownInstance{o.CameraName(), o.Instance}] = found[i].Instance
		}
	}
}

func (r *rig) numberOf(seen []*Observation, taken map[int]bool) (int, bool) {
	for _, o := range seen {
		if number, known := r.numbers[ownInstance{o.CameraName(), o.Instance}]; known && o.Tracked && !taken[number] {
			return number, true
		}
	}
	return 0, false
}

// CameraNames are those of the present capture that are in the sum.
func (j *Join) CameraNames() (names []string) {
	for _, p := range j.views[0] {
		names = append(names, p.CameraName())
	}
	return names
}

// cameraWords say what each camera gave, in the order of their names.
func (j *Join) cameraWords() (words []string) {
	for _, p := range j.views[0] {
		words = append(words, p.CameraName()+": "+strings.Join(p.Combination().Cues, ","))
	}
	for _, name := range j.Blind {
		words = append(words, name+": nothing")
	}
	slices.Sort(words)
	return words
}
