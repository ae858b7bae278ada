package still

// A Move is a range of views in which the detector does not see the object where it mostly does. Either the object
// was moved or the detector is steadily wrong, and no image can tell which.
type Move struct{ First, Last int }

// Moves are all of so many views that lack labels of the commonest pose, apart from those with a poor camera pose.
// There is one for each stretch elsewhere, with the views that lead to it.
func Moves(stretches []Stretch, views int) (moves []Move) {
	from := 0
	endAt := func(last int) {
		if last >= from {
			moves = append(moves, Move{from, last})
		}
	}
	for i, s := range stretches {
		if s.sure() {
			endAt(s.First - 1)
			from = s.Last + 1
		} else if i+1 < len(stretches) && !stretches[i+1].sure() {
			endAt(s.Last)
			from = s.Last + 1
		}
	}
	endAt(views - 1)
	return moves
}

func (s Stretch) sure() bool { return s.Labels != nil && !s.elsewhere }
