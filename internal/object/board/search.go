package board

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"

	"slue/camera"
	"slue/internal/ground/geom"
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
	// repeated are the ids that some frame showed twice, and repeats counts the spare markers.
	repeated map[int]bool
	repeats  int
	// disguise is zero unless the board was seen only under one.
	disguise disguise
	// These have an entry for each view that could be measured. See misprint.
	markerErrors, stretches []float64
}

// NewSearch starts the count.
func NewSearch(b *Board) *Search {
	return &Search{board: b, strangers: map[int]bool{}, repeated: map[int]bool{}}
}

// Look gives nil if the board is not seen. With a lens, the view is in ideal pixels, and without, in the image's own.
// A board in negative is read too.
func (s *Search) Look(image picture.Image, lens *camera.Camera) *View {
	if s.disguise == (disguise{negative: true}) {
		return s.read(s.disguise.undo(image), lens)
	}
	view := s.read(image, lens)
	// Other causes are tried now and then, for as long as the board has not been seen.
	const period = 16
	isPowerOfTwo := bits.OnesCount(uint(s.frames)) == 1
	if view != nil || s.isSeen() || s.disguise.mirrored || !isPowerOfTwo && s.frames%period != 0 {
		return view
	}
	d := s.board.disguiseIn(image)
	if d == (disguise{}) {
		if isPowerOfTwo {
			s.lookForRival(image)
		}
		return nil
	}
	*s = *NewSearch(s.board)
	s.disguise = d
	return s.Look(image, lens)
}

func (s *Search) read(image picture.Image, lens *camera.Camera) *View {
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
		return nil
	}
	s.enough++
	s.countRepeats(own)
	matches := s.board.match(own)
	s.seen += len(own)
	s.matched += len(matches)
	// A few markers of another layout may agree by chance.
	if 3*len(matches) < 2*len(own) {
		return nil
	}
	s.measure(matches, lens)
	return &View{matches}
}

func (s *Search) countRepeats(found []markers.Marker) {
	seen := map[int]bool{}
	for _, m := range found {
		if seen[m.ID] {
			s.repeated[m.ID] = true
			s.repeats++
		}
		seen[m.ID] = true
	}
}

func (s *Search) measure(view []match, lens *camera.Camera) {
	const fewest = 5 // markers, which is more than a homography can fit whatever their size
	if lens == nil || len(view) < fewest {
		return
	}
	if p := measureMisprint(view, lens.K); geom.Finite(p.marker, p.stretch) {
		s.markerErrors = append(s.markerErrors, p.marker)
		s.stretches = append(s.stretches, p.stretch)
	}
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

// lookForRival tries the other dictionaries.
func (s *Search) lookForRival(image picture.Image) {
	if s.enough > 0 || s.rival != "" {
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

func (s *Search) isSeen() bool {
	const usualShare = 0.85
	return float64(s.matched) > usualShare*float64(s.seen)
}

// listed is how many ids a message has.
const listed = 20

func (s *Search) repeatsFault() string {
	ids := slices.Sorted(maps.Keys(s.repeated))
	return fmt.Sprintf("the ids %v are repeated within a frame, as when two prints of the board are in view; take one away", ids[:min(len(ids), listed)])
}

// Warnings are of a board that was seen, and is not quite as described. Only views through a lens are measured.
func (s *Search) Warnings() (all []string) {
	if s.repeats >= max(3, s.enough/10) {
		all = append(all, s.repeatsFault())
	}
	if len(s.stretches) < fewestViews {
		return all
	}
	// The camera's own errors enter these, so they must be larger than when it is fitted too.
	p := misprint{marker: geom.Median(s.markerErrors), stretch: geom.Median(s.stretches)}
	if math.Abs(p.marker) > 2*leastMarkerError {
		all = append(all, p.markerFault(s.board.side))
	}
	if math.Abs(p.stretch) > 3*leastStretch {
		all = append(all, p.stretchFault()+", or else mend the camera")
	}
	return all
}

// Fault is nil unless the frames show no board, or another one.
func (s *Search) Fault() error {
	strangers := slices.Sorted(maps.Keys(s.strangers))
	switch {
	case s.isSeen():
		return nil
	case s.disguise.mirrored:
		return errors.New("the board is seen only in mirror image; turn off the camera's mirroring, or print the board the right way round")
	case 2*s.repeats > s.seen-s.matched:
		return errors.New(s.repeatsFault())
	case s.enough > 0 && s.enough >= s.frames/20:
		return fmt.Errorf("this seems to be the wrong board: its markers are seen in %d frames, but only %d%% of them lie as it says; "+
			"check its kind, columns, rows, marker_mm, spacing and first_square, and that it is flat", s.enough, 100*s.matched/s.seen)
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
