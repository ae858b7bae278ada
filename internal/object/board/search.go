package board

import (
	"errors"
	"fmt"
	"maps"
	"math/bits"
	"slices"

	"slue/camera"
	"slue/internal/ground/picture"
	"slue/internal/ground/picture/markers"
)

// View is the board in one frame.
type View struct{ matches []match }

// Search looks for a board in one frame after another, and keeps count, to say why if it is not there.
type Search struct {
	board *Board
	// These count all frames, and those with enough of the board's markers.
	frames, enough int
	// Of the markers that were seen in those with enough, so many are matched.
	seen, matched int
	// strangers are the dictionary's other ids that were seen, and rival is another dictionary that was.
	strangers map[int]bool
	rival     string
}

// NewSearch starts the count.
func NewSearch(b *Board) *Search { return &Search{board: b, strangers: map[int]bool{}} }

// Look gives nil if the board is not seen. With a lens, the view is in ideal pixels, and without, in the image's own.
func (s *Search) Look(image picture.Image, lens *camera.Camera) *View {
	s.frames++
	found, err := s.board.dictionary.Detect(image)
	if err != nil {
		return nil
	}
	var own []markers.Marker
	for _, m := range found {
		if _, known := s.board.centres[m.ID]; !known {
			s.strangers[m.ID] = true
		} else if ideal, ok := undistorted(m, lens); ok {
			own = append(own, ideal)
		}
	}
	if len(own) < s.board.needed() {
		s.lookForRival(image)
		return nil
	}
	s.enough++
	matches := s.board.match(own)
	s.seen += len(own)
	s.matched += len(matches)
	// A few markers of another layout may agree by chance.
	if 3*len(matches) < 2*len(own) {
		return nil
	}
	return &View{matches}
}

func undistorted(m markers.Marker, lens *camera.Camera) (ideal markers.Marker, ok bool) {
	if lens == nil {
		return m, true
	}
	for i := range m.Corners {
		if m.Corners[i], ok = lens.Undistort(m.Corners[i]); !ok {
			return m, false
		}
	}
	return m, true
}

// lookForRival tries the other dictionaries, ever more seldom, for as long as the board has not been seen.
func (s *Search) lookForRival(image picture.Image) {
	if s.enough > 0 || s.rival != "" || bits.OnesCount(uint(s.frames)) != 1 {
		return
	}
	most := 2
	for _, name := range []string{"4x4_250", "5x5_1000", "6x6_1000", "7x7_1000", "aruco_original", "25h9", "36h11"} {
		if rival, err := markers.Named(name); err == nil && name[:3] != s.board.dictionary.Name[:3] {
			if found, _ := rival.Detect(image); len(found) > most {
				s.rival, most = name, len(found)
			}
		}
	}
}

// Fault is nil unless the frames show no board, or another one.
func (s *Search) Fault() error {
	const listed, usualShare = 20, 0.85
	strangers := slices.Sorted(maps.Keys(s.strangers))
	switch {
	case float64(s.matched) > usualShare*float64(s.seen):
		return nil
	case s.enough > 0 && s.enough >= s.frames/20:
		return fmt.Errorf("this seems to be the wrong board: its markers are seen in %d frames, but only %d%% of them lie as it says; "+
			"check its kind, columns, rows, sizes and first_square, and that it is flat", s.enough, 100*s.matched/s.seen)
	case s.rival != "":
		return fmt.Errorf("this seems to be the wrong board: it has markers of the dictionary %s, and the frames show %s", s.board.dictionary.Name, s.rival)
	case len(strangers) > 2:
		return fmt.Errorf("this seems to be the wrong board: the frames show the ids %v, which it does not have; "+
			"each paper size has ids of its own", strangers[:min(len(strangers), listed)])
	case s.frames == 0:
		return errors.New("no frame could be read")
	}
	return fmt.Errorf("no board is in view in any of %d frames; %d of its markers must be seen whole, each about 20 pixels wide or more", s.frames, s.board.needed())
}
