package silhouette

import "math"

const (
	// A mask's cells are a step wide. Those of its rim are always empty, so that every loop closes.
	side   = stepsInWindow + 4
	middle = (side - 1) / 2.0
	// A loop of fewer cells' sides than this is a speck, or a flaw in the mesh.
	shortestLoop = 36
)

// A mask counts the faces over the middle of each cell, by rows.
type mask [side * side]int16

// fill needs only the folds: along a row, the count changes nowhere else.
func (m *mask) fill(folds []fold) {
	for i := range folds {
		f := &folds[i]
		top, bottom, change := f.from, f.to, -f.excess
		if top.y > bottom.y {
			top, bottom, change = bottom, top, f.excess
		}
		slope := (bottom.x - top.x) / (bottom.y - top.y)
		for row := cellAfter(top.y); row < cellAfter(bottom.y); row++ {
			m[row*side+cellAfter(top.x+slope*(float64(row)-middle-top.y))] += int16(change)
		}
	}
	for row := 0; row < len(m); row += side {
		cells, count := m[row:row+side], int16(0)
		for i, change := range cells {
			count += change
			cells[i] = count
		}
	}
}

// cellAfter is the first row or column whose middle is not before a place. It is never the first of all.
func cellAfter(at float64) int {
	switch cell := math.Ceil(at + middle); {
	case cell > side-1:
		return side - 1
	case cell > 1:
		return int(cell)
	}
	return 1
}

func (m *mask) covers(at [2]float64) bool {
	return max(math.Abs(at[0]), math.Abs(at[1])) < middle && m[int(at[1]+middle+0.5)*side+int(at[0]+middle+0.5)] != 0
}

// loops are the middles of the sides between full cells and empty ones, in order, with the full ones to their right.
func (m *mask) loops() (loops [][][2]float64) {
	// Upwards, to the right, downwards and to the left.
	strides := [4]int{-side, 1, side, -1}
	halves := [4][2]float64{{0, -0.5}, {0.5, 0}, {0, 0.5}, {-0.5, 0}}
	var climbed [side * side]bool
	for first := side; first < len(m); first++ {
		if m[first] == 0 || m[first-1] != 0 || climbed[first] {
			continue
		}
		var loop [][2]float64
		for cell, heading := first, 0; heading != 0 || !climbed[cell]; {
			climbed[cell] = climbed[cell] || heading == 0
			left := (heading + 3) % 4
			loop = append(loop, [2]float64{float64(cell%side) - middle + halves[left][0], float64(cell/side) - middle + halves[left][1]})
			switch ahead := cell + strides[heading]; {
			case m[ahead+strides[left]] != 0:
				cell, heading = ahead+strides[left], left
			case m[ahead] != 0:
				cell = ahead
			default:
				heading = (heading + 1) % 4
			}
		}
		if len(loop) >= shortestLoop {
			loops = append(loops, loop)
		}
	}
	return loops
}
