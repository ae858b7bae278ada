package still

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"slue/internal/cues/outline"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

const (
	width    = outline.TraceWidth
	unknowns = width - 1
	// A motion is free if it moves the outline by less than this share of itself. A round mesh's facets give half of that.
	leastReach = 0.06
	// These only keep the equations regular: a step of the pose, a stretch and a spread are seldom larger, in radii.
	usualStep, usualStretch, usualSpread = 0.25, 0.03, 0.01
	// Blur and the network's bias spread an edge by at most this. More comes of a mesh with the wrong proportions, and a
	// stretch the other way would make up for it, and so say nothing of the size.
	mostSpread = 0.0015
)

// A joint is one pose, fitted to the outline in many views. The mesh's size and the edges' spread are fitted too, as
// either would pass for a shift wherever the views are more on one side.
//
// Its vectors have the unknowns of an outline.Trace, in the fixed frame's axes, with lengths in radii of the box.
type joint struct {
	box             geom.Vec
	pose            geom.Pose
	stretch, spread float64
	// freeSpread is what the spread would be without its limit.
	freeSpread float64
	traces     []trace
	// free are unit motions that no outline shows.
	free [][6]float64
}

// A trace is an outline.Trace in a joint's axes and units.
type trace struct {
	view        int
	eye         geom.Vec
	pose        geom.Pose
	rows, reach []float64
	misfit      float64
}

func (j *joint) radius() float64 { return geom.Norm(j.box) / 2 }

func (j *joint) inRadii(e [6]float64) [6]float64 {
	floats.Scale(1/j.radius(), e[:3])
	return e
}

func (j *joint) inMetres(x [6]float64) [6]float64 {
	floats.Scale(j.radius(), x[:3])
	return x
}

func (j *joint) add(view int, camera geom.Pose, t *outline.Trace) {
	back := geom.Invert(camera)
	restated := func(rows []float64) (all []float64) {
		for row := range slices.Chunk(rows, width) {
			shift, turn := geom.Scale(j.radius(), geom.Apply(back.R, geom.Vec(row))), geom.Apply(back.R, geom.Vec(row[3:]))
			all = append(all, slices.Concat(shift[:], turn[:], row[outline.StretchAt:])...)
			all[len(all)-width+outline.SpreadAt] *= j.radius()
		}
		return all
	}
	reach := restated(t.Reach)
	floats.Scale(1/j.radius(), reach)
	j.traces = append(j.traces, trace{view, back.T, geom.Compose(back, t.Pose), restated(t.Rows), reach, t.Misfit / j.radius()})
}

// reach has rows whose squares add up to the mean square of the outline's motion, over all the views.
func (j *joint) reach() (rows []float64) {
	for _, t := range j.traces {
		rows = append(rows, t.reach...)
	}
	floats.Scale(1/math.Sqrt(float64(len(j.traces))), rows)
	return rows
}

// principal gives the unit vectors over some rows' first columns along which their squares add up least and most, and the
// root of each sum.
func principal(rows []float64, columns int) (vectors [][]float64, sizes []float64) {
	var factors mat.SVD
	if !factors.Factorize(mat.NewDense(len(rows)/width, width, rows).Slice(0, len(rows)/width, 0, columns), mat.SVDThinV) {
		return nil, nil
	}
	var v mat.Dense
	factors.VTo(&v)
	for i := range columns {
		vectors = append(vectors, mat.Col(nil, i, &v))
	}
	return vectors, factors.Values(nil)
}

// freePart is that of a motion which no outline shows.
func (j *joint) freePart(x [6]float64) (part [6]float64) {
	for _, v := range j.free {
		floats.AddScaled(part[:], floats.Dot(v[:], x[:]), v[:])
	}
	return part
}

// fixedPart is the rest.
func (j *joint) fixedPart(x [6]float64) [6]float64 {
	free := j.freePart(x)
	floats.Sub(x[:], free[:])
	return x
}

// follow makes the free part of the motion from one pose to another.
func (j *joint) follow(pose, from, to geom.Pose) geom.Pose {
	return geom.Displace(pose, j.inMetres(j.freePart(j.inRadii(geom.Offset(from, to)))))
}

// blind is a copy of some rows that says nothing of the free motions.
func (j *joint) blind(rows []float64) []float64 {
	rows = slices.Clone(rows)
	for row := range slices.Chunk(rows, width) {
		fixed := j.fixedPart([6]float64(row))
		copy(row, fixed[:])
	}
	return rows
}

// rowsOf are a trace's, over a step from the present fit.
func (j *joint) rowsOf(t *trace) []float64 {
	e := j.inRadii(geom.Offset(t.pose, j.pose))
	at := append(e[:], j.stretch, j.spread, 1)
	rows := j.blind(t.rows)
	for row := range slices.Chunk(rows, width) {
		row[unknowns] = floats.Dot(row, at)
	}
	return rows
}

// regular has a row for each unknown, which keeps it to its usual size.
func (j *joint) regular() []float64 {
	rows := make([]float64, unknowns*width)
	for i := range 6 {
		rows[i*width+i] = 1 / usualStep
	}
	stretch, spread := rows[outline.StretchAt*width:], rows[outline.SpreadAt*width:]
	stretch[outline.StretchAt], stretch[unknowns] = 1/usualStretch, j.stretch/usualStretch
	spread[outline.SpreadAt], spread[unknowns] = 1/usualSpread, j.spread/usualSpread
	return rows
}

// fit is robust to views that are far off. The free motions are taken from the keypoints' pose.
func (j *joint) fit(byKeypoints geom.Pose) {
	j.free = nil
	vectors, reaches := principal(j.reach(), 6)
	for i, v := range vectors {
		if reaches[i] < leastReach {
			j.free = append(j.free, [6]float64(v))
		}
	}
	const steps = 8
	for range steps {
		j.pose = j.follow(j.pose, j.pose, byKeypoints)
		x := j.step()
		j.pose = geom.Displace(j.pose, j.inMetres([6]float64(x)))
		j.stretch += x[outline.StretchAt]
		j.spread += x[outline.SpreadAt]
	}
}

// weighted stacks all the rows, under a Cauchy loss on each view.
func (j *joint) weighted() []float64 {
	blocks, costs := make([][]float64, len(j.traces)), make([]float64, len(j.traces))
	for i := range j.traces {
		blocks[i] = j.rowsOf(&j.traces[i])
		for row := range slices.Chunk(blocks[i], width) {
			costs[i] += row[unknowns] * row[unknowns]
		}
	}
	weights, _ := cauchy(costs)
	for i, block := range blocks {
		floats.Scale(math.Sqrt(weights[i]), block)
	}
	return slices.Concat(append(blocks, j.regular())...)
}

// step has the least weighted sum of squares. The spread is the last unknown, so it is limited before the others are found.
func (j *joint) step() []float64 {
	upper, x := fitset.Triangle(j.weighted(), width), make([]float64, width)
	x[unknowns] = 1
	for i := unknowns - 1; i >= 0; i-- {
		row := upper[i*width:][:width]
		x[i] = -floats.Dot(row, x) / row[i]
		if i == outline.SpreadAt {
			j.freeSpread = j.spread + x[i]
			x[i] = max(-mostSpread, min(j.freeSpread, mostSpread)) - j.spread
		}
	}
	return x
}

// votes are each view's own estimate of the pose, under the fitted size and spread.
func (j *joint) votes() (all []*vote) {
	for i := range j.traces {
		t := &j.traces[i]
		var own evidence
		for row := range slices.Chunk(slices.Concat(j.rowsOf(t), j.regular()), width) {
			// A slope over radii becomes one over metres as a length in metres becomes one in radii.
			slope := j.inRadii([6]float64(row))
			floats.AddScaled(own.pull[:], -row[unknowns], slope[:])
			for k, x := range slope {
				floats.AddScaled(own.information[6*k:6*k+6], x, slope[:])
			}
		}
		all = append(all, newVote(t.view, t.eye, geom.Displace(j.pose, own.step()), own.information, j.box))
	}
	return all
}
