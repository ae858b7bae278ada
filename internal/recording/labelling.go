package recording

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/ground/typed"
	"slue/internal/object"
)

const (
	labellingFile   = "labelling.json"
	labellingFormat = 1
)

// MostShared is the largest shared error to store. Such a bound is of no use anyway.
const MostShared = 99

// labelling is what a scene records of how it was labelled. docs/labelling.md describes its file.
type labelling struct {
	Format    int       `json:"format" required:""`
	Object    string    `json:"object" required:""`
	ID        int       `json:"obj_id" required:""`
	Method    string    `json:"method" required:""`
	Rendered  bool      `json:"rendered,omitempty"`
	Stretches []Stretch `json:"stretches,omitempty"`
	Moves     Moves     `json:"moves,omitzero"`
}

// Moves are where the detector did not see the object at its commonest pose, while a scene was labelled.
type Moves struct {
	// Frames has the first and the last of each. They need not be in the scene.
	Frames [][2]int `json:"frames,omitempty"`
	// Passed frames had a camera pose and passed the gate, and Unsure of them are in a move. Earlier scenes state neither.
	Passed int `json:"frames_passed" required:""`
	Unsure int `json:"frames_unsure" required:""`
}

// Stretch is a run of a scene's frames in which the object stood still. Its labels' errors are lower limits.
type Stretch struct {
	Span            float64 `json:"span_deg"`
	ErrorMM         float64 `json:"error_mm"`
	ErrorDegrees    float64 `json:"error_deg"`
	DetectorMM      float64 `json:"detector_error_mm"`
	DetectorDegrees float64 `json:"detector_error_deg"`
	Shared          float64 `json:"shared_error" required:""`
	// Times are in seconds, one for each of the Frames, which rise.
	Frames []int     `json:"frames" required:""`
	Times  []float64 `json:"times" required:""`
}

// Stood is what a frame of slue label's needs to be labelled again.
type Stood struct {
	// Stretch is the same pointer for all of its frames.
	Stretch *Stretch
	// Camera is the pinhole's pose in the scene's world. It is nil if the scene lacks that.
	Camera *geom.Pose
}

// readLabelling gives nil for a scene without the file.
func readLabelling(scene string) (*labelling, error) {
	l, err := typed.Load(filepath.Join(scene, labellingFile), typed.MaxJSON, parseLabelling)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return l, err
}

func parseLabelling(text []byte) (*labelling, error) {
	document, err := typed.OpenJSON(text)
	if err != nil {
		return nil, err
	}
	l := &labelling{}
	if err := cmp.Or(typed.CheckFormat(document, labellingFormat), typed.Bind(document, l)); err != nil {
		return nil, err
	}
	for _, s := range l.Stretches {
		if len(s.Times) != len(s.Frames) || !slices.IsSorted(s.Frames) || !geom.Finite(s.Times...) || !(s.Shared >= 0 && s.Shared < 100) {
			return nil, errors.New("a stretch needs rising frames, a time for each, and a shared_error that is not negative")
		}
	}
	if l.Moves.Unsure < 0 || l.Moves.Unsure > l.Moves.Passed {
		return nil, errors.New("moves: frames_unsure must be from 0 to frames_passed")
	}
	if l.Moves.Passed == 0 {
		l.Moves.Frames = laterStretches(l.Stretches)
	}
	return l, nil
}

// laterStretches are all that an earlier release's scene shows of its moves.
func laterStretches(all []Stretch) (frames [][2]int) {
	for i, s := range all {
		if i > 0 && len(s.Frames) > 0 {
			frames = append(frames, [2]int{s.Frames[0], s.Frames[len(s.Frames)-1]})
		}
	}
	return frames
}

// checkIndependent refuses the labels of slue label for a calibration in the scene's world. That may be a board's, whose
// error says nothing of a robot's TF.
func (l *labelling) checkIndependent() error {
	if l == nil || l.Stretches == nil {
		return nil
	}
	return hidesTF(worldFrame, errors.New("slue label made them from these same camera poses, so an error that a whole walk shares cannot show"))
}

// idOf is an object's number in the scene. A scene that was labelled for it knows it by name.
func (l *labelling) idOf(o *object.Object) (int, error) {
	switch {
	case l != nil && l.Object == o.Name:
		return l.ID, nil
	case o.BOPID != 0:
		return o.BOPID, nil
	case l != nil:
		return 0, fmt.Errorf("it was labelled for %q, and the object is %q; if they are the same, add bop_id: %d to object.yaml", l.Object, o.Name, l.ID)
	}
	return 0, errors.New("it is a BOP data set, and the object has no bop_id in its object.yaml to find it by")
}

// stood takes the frame's entry among the scene's cameras.
func (l *labelling) stood(id int, entry typed.Raw) *Stood {
	for k, s := range l.Stretches {
		if _, found := slices.BinarySearch(s.Frames, id); found {
			stood := &Stood{Stretch: &l.Stretches[k]}
			if pose, err := cameraInWorld(entry); err == nil {
				stood.Camera = &pose
			}
			return stood
		}
	}
	return nil
}

// describe gives a frame its time, and says how it was labelled.
func (l *labelling) describe(id int, frame *Frame) {
	if l == nil {
		return
	}
	frame.Labelling = Labelling{Method: l.Method, Rendered: l.Rendered, Moves: l.Moves.Frames, Passed: l.Moves.Passed, Unsure: l.Moves.Unsure}
	for _, s := range l.Stretches {
		if i, found := slices.BinarySearch(s.Frames, id); found {
			frame.Labelling.Error = s.Shared
			frame.Header = headerAt(time.Duration(s.Times[i] * float64(time.Second)))
		}
	}
}
