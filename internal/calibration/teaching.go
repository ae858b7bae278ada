package calibration

// dealToLearn gives three tenths to teaching, and as much to calibrating. Its first four have each part.
var dealToLearn = []Part{Teaching, Calibrating, Tuning, Testing, Calibrating, Teaching, Calibrating, Tuning, Teaching, Testing}

// DivideToLearn is Divide with a part that teaches. The frames within gap of that, and at least the next one, are its
// neighbours, however little that leaves of the other parts.
func DivideToLearn(frames []Labelled, gap int) Division {
	d := divide(frames, gap, dealToLearn)
	gap = max(gap, 1)
	for _, own := range byRecording(firstInstance(frames)) {
		for i, f := range own {
			if d.parts[f.ID] != Teaching {
				continue
			}
			for _, other := range own[max(0, i-gap):min(len(own), i+gap+1)] {
				d.MakeNeighbour(other.ID)
			}
		}
	}
	return d
}

// MakeNeighbour takes a frame out of its part, unless it teaches.
func (d Division) MakeNeighbour(id string) {
	if d.parts[id] != Teaching {
		d.parts[id] = Neighbour
	}
}

// Spent reports whether a frame teaches or is a neighbour, and whether it was among those that were divided.
func (d Division) Spent(id string) (spent, divided bool) {
	part, divided := d.parts[id]
	return part == Teaching || part == Neighbour, divided
}
