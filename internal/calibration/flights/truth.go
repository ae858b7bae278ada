package flights

import (
	"sort"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/object/symmetry"
)

// longestGap is the most time between two labels that is bridged.
const longestGap = 150 * time.Millisecond

// A Path is one instance's true motion, from the labels of a stretch.
type Path []waypoint

type waypoint struct {
	stamp time.Duration
	pose  geom.Pose
}

// Paths has one for each instance.
func (s Stretch) Paths() (paths []Path) {
	for _, m := range s {
		for i, truth := range m.Truths {
			if i == len(paths) {
				paths = append(paths, nil)
			}
			paths[i] = append(paths[i], waypoint{m.Stamp, truth})
		}
	}
	return paths
}

// Nearest is the path that passes nearest to a place at a time. It is nil if none is known then.
func Nearest(paths []Path, stamp time.Duration, place geom.Vec) (nearest Path) {
	least := 0.0
	for _, p := range paths {
		pose, _, known := p.at(stamp, geom.Vec{})
		if distance := geom.Norm(geom.Sub(pose.T, place)); known && (nearest == nil || distance < least) {
			nearest, least = p, distance
		}
	}
	return nearest
}

// At is the pose and velocity of the equivalent whose rotation is nearest to one that is given.
func (p Path) At(stamp time.Duration, symmetries *symmetry.Group, near geom.Mat) (pose geom.Pose, velocity geom.Vec, known bool) {
	pose, velocity, known = p.at(stamp, geom.Vec{})
	if !known || symmetries == nil {
		return pose, velocity, known
	}
	move := symmetries.Nearest(pose, near)
	pose, velocity, _ = p.at(stamp, move.T)
	pose.R = geom.Mul(pose.R, move.R)
	return pose, velocity, true
}

// at follows a point of the object along the cubic through the four nearest labels. The rotation turns evenly between two.
func (p Path) at(stamp time.Duration, point geom.Vec) (pose geom.Pose, velocity geom.Vec, known bool) {
	const points = 4
	if len(p) < points || stamp < p[0].stamp || stamp > p[len(p)-1].stamp {
		return pose, velocity, false
	}
	after := max(1, sort.Search(len(p), func(i int) bool { return p[i].stamp >= stamp }))
	near := p[min(max(0, after-points/2), len(p)-points):][:points]
	var times [points]float64
	var differences [points]geom.Vec
	for i, w := range near {
		if i > 0 && w.stamp-near[i-1].stamp > longestGap {
			return pose, velocity, false
		}
		times[i] = (w.stamp - stamp).Seconds()
		differences[i] = geom.Transform(w.pose, point)
	}
	// Newton's divided differences, and then Horner's rule for the value and its slope.
	for order := 1; order < points; order++ {
		for i := points - 1; i >= order; i-- {
			differences[i] = geom.Scale(1/(times[i]-times[i-order]), geom.Sub(differences[i], differences[i-1]))
		}
	}
	for i := points - 1; i >= 0; i-- {
		velocity = geom.Add(geom.Scale(-times[i], velocity), pose.T)
		pose.T = geom.Add(geom.Scale(-times[i], pose.T), differences[i])
	}

	from, to := p[after-1], p[after]
	share := float64(stamp-from.stamp) / float64(to.stamp-from.stamp)
	pose.R = geom.Mul(geom.Exp(geom.Scale(share, geom.Log(geom.Mul(to.pose.R, geom.Transpose(from.pose.R))))), from.pose.R)
	return pose, velocity, true
}

// fastest is the greatest speed at its labels.
func (p Path) fastest() (speed float64) {
	for _, w := range p {
		_, velocity, _ := p.at(w.stamp, geom.Vec{})
		speed = max(speed, geom.Norm(velocity))
	}
	return speed
}
