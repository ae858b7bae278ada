// Package board is a flat pattern of markers: its description, a sheet to print, and what pictures of it tell of a camera.
//
// On a board, x runs to the right, y down, and z into it. Lengths are metres.
package board

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"slue/internal/ground/geom"
	"slue/internal/ground/picture/markers"
	"slue/internal/ground/typed"
)

const (
	boardFormat = 1
	// rulerLength is what the sheet's ruler should measure, in millimetres.
	rulerLength = 100
	mostSquares = 100
)

// Board has markers of one size, all the same way up.
type Board struct {
	dictionary markers.Dictionary
	side       float64
	centres    map[int][2]float64
}

// file is a description. docs/labelling.md gives its keys.
type file struct {
	Format     int     `json:"format"`
	Kind       string  `json:"kind" required:""`
	Dictionary string  `json:"dictionary" required:""`
	Marker     float64 `json:"marker_mm" required:""`
	// For a list:
	Ruler   *float64 `json:"ruler_mm"`
	Markers []placed `json:"markers"`
	// For a grid or a ChArUco board:
	Columns     int     `json:"columns"`
	Rows        int     `json:"rows"`
	FirstID     int     `json:"first_id"`
	Gap         float64 `json:"gap_mm"`
	Square      float64 `json:"square_mm"`
	FirstSquare string  `json:"first_square"`
}

type placed struct {
	ID     int        `json:"id" required:""`
	Centre [2]float64 `json:"centre_mm" required:""`
}

// Load reads a board's description.
func Load(path string) (*Board, error) {
	if strings.HasSuffix(strings.ToLower(path), ".pdf") {
		return nil, fmt.Errorf("%s is the sheet to print; give the .yaml that was written beside it", path)
	}
	return typed.Load(path, typed.MaxYAML, parse)
}

func parse(text []byte) (*Board, error) {
	document, err := typed.YAMLValue(text)
	if err != nil {
		return nil, err
	}
	var f file
	if err := typed.CheckFormat(document, boardFormat); err != nil {
		return nil, err
	}
	if err := typed.Bind(document, &f); err != nil {
		return nil, err
	}
	return f.board()
}

// dictionaryName also takes OpenCV's and AprilTag's own names, such as DICT_APRILTAG_36h11 and tag36h11.
func dictionaryName(written string) string {
	name := strings.ToLower(written)
	for _, prefix := range []string{"dict_", "apriltag_", "tag"} {
		name = strings.TrimPrefix(name, prefix)
	}
	return name
}

func (f *file) board() (*Board, error) {
	name := dictionaryName(f.Dictionary)
	if err := errors.Join(typed.OneOf("dictionary", name, markers.Dictionaries...), f.check()); err != nil {
		return nil, err
	}
	dictionary, err := markers.Named(name)
	if err != nil {
		return nil, err
	}
	metres := 0.001
	if f.Ruler != nil {
		metres *= *f.Ruler / rulerLength
	}
	b := &Board{dictionary: dictionary, side: metres * f.Marker, centres: map[int][2]float64{}}
	for _, m := range f.layout() {
		if _, twice := b.centres[m.ID]; twice || m.ID < 0 || m.ID >= dictionary.Count {
			return nil, fmt.Errorf("the id %d is there twice, or is not one of %s's 0 to %d", m.ID, name, dictionary.Count-1)
		}
		if !geom.Finite(m.Centre[:]...) {
			return nil, fmt.Errorf("marker %d: centre_mm must be finite", m.ID)
		}
		b.centres[m.ID] = [2]float64{metres * m.Centre[0], metres * m.Centre[1]}
	}
	if len(b.centres) == 0 {
		return nil, errors.New("the board has no markers")
	}
	return b, nil
}

func (f *file) check() error {
	isLength := func(mm float64) bool { return mm >= 1 && mm <= 1e4 }
	if err := typed.OneOf("kind", f.Kind, "list", "grid", "charuco"); err != nil {
		return err
	}
	list := f.Kind == "list"
	grid := f.Kind == "grid"
	charuco := f.Kind == "charuco"
	switch {
	case !isLength(f.Marker):
		return fmt.Errorf("marker_mm is %g, and must be the side of a marker's black square in millimetres, from 1 to 10000", f.Marker)
	case !list && f.Markers != nil, !grid && f.Gap != 0, !charuco && (f.Square != 0 || f.FirstSquare != ""), list && (f.Columns != 0 || f.Rows != 0 || f.FirstID != 0):
		return errors.New("markers is for kind: list; columns, rows and first_id for grid and charuco; gap_mm for grid; and square_mm and first_square for charuco")
	case f.Ruler != nil && !(*f.Ruler >= rulerLength/4 && *f.Ruler <= 10*rulerLength):
		return fmt.Errorf("ruler_mm is %g, and must be what the printed ruler measures in millimetres, about %d", *f.Ruler, rulerLength)
	case !list && (min(f.Columns, f.Rows) < 1 || max(f.Columns, f.Rows) > mostSquares):
		return fmt.Errorf("columns and rows must be from 1 to %d", mostSquares)
	case grid && f.Columns*f.Rows > 1 && !isLength(f.Gap):
		return errors.New("gap_mm must be the white between two markers, from 1 to 10000")
	case charuco && !(isLength(f.Square) && f.Square > f.Marker):
		return errors.New("square_mm must be larger than marker_mm")
	case f.FirstSquare != "":
		return typed.OneOf("first_square", f.FirstSquare, "black", "white")
	}
	return nil
}

// layout numbers a pattern's markers by rows from the top left, as OpenCV does.
func (f *file) layout() []placed {
	all, pitch := slices.Clone(f.Markers), f.Marker+f.Gap
	if f.Kind == "charuco" {
		pitch = f.Square
	}
	for row := range f.Rows {
		for column := range f.Columns {
			likeFirst := (row+column)%2 == 0
			if f.Kind == "charuco" && likeFirst != (f.FirstSquare == "white") {
				continue
			}
			centre := [2]float64{pitch * (float64(column) - float64(f.Columns-1)/2), pitch * (float64(row) - float64(f.Rows-1)/2)}
			all = append(all, placed{f.FirstID + len(all), centre})
		}
	}
	return all
}
