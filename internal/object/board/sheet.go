package board

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"time"

	"codeberg.org/go-pdf/fpdf"

	"slue/internal/ground/atomicfile"
	"slue/internal/ground/picture/markers"
)

// paper is in millimetres.
type paper struct {
	name          string
	width, height float64
}

// Each paper has ids of its own, by its place here, so that one's description never fits another's print.
var papers = []paper{{"a4", 210, 297}, {"letter", 215.9, 279.4}, {"a3", 297, 420}, {"a2", 420, 594}, {"a1", 594, 841}, {"a0", 841, 1189}}

// A sheet is a ring of markers, whose cells are as few and so as large as can be.
const (
	sheetDictionary         = "4x4_100"
	sheetColumns, sheetRows = 4, 6
	ringMarkers             = 2*sheetColumns + 2*(sheetRows-2)
	// These are millimetres on A4, and grow with the paper.
	sheetMargin, sheetMarker = 10, 36
)

// Papers are the names that Sheet takes.
func Papers() (names []string) {
	for _, p := range papers {
		names = append(names, p.name)
	}
	return names
}

// Sheet gives a PDF to print, and its description.
func Sheet(paperName string) (pdf, description []byte, err error) {
	number := slices.Index(Papers(), paperName)
	if number < 0 {
		return nil, nil, fmt.Errorf("there is no paper %q", paperName)
	}
	p := papers[number]
	side, ring := p.ring(number * ringMarkers)
	description = fmt.Appendf(nil, "# The %s sheet of slue board. Measure its printed ruler, and correct ruler_mm if need be.\n"+
		"format: %d\nkind: list\nruler_mm: %d\ndictionary: %s\nmarker_mm: %g\nmarkers:\n", p.name, boardFormat, rulerLength, sheetDictionary, side)
	for _, m := range ring {
		description = fmt.Appendf(description, "- {id: %d, centre_mm: [%g, %g]}\n", m.ID, m.Centre[0], m.Centre[1])
	}
	pdf, err = p.draw(side, ring)
	return pdf, description, err
}

// ring counts from the middle of the paper.
func (p paper) ring(firstID int) (side float64, ring []placed) {
	scale := p.width / papers[0].width
	side = math.Floor(sheetMarker * scale)
	spread := func(i, count int, length float64) float64 {
		return math.Round(10*(length-2*sheetMargin*scale-side)*(float64(i)/float64(count-1)-0.5)) / 10
	}
	for row := range sheetRows {
		for column := range sheetColumns {
			if row%(sheetRows-1) == 0 || column%(sheetColumns-1) == 0 {
				ring = append(ring, placed{firstID + len(ring), [2]float64{spread(column, sheetColumns, p.width), spread(row, sheetRows, p.height)}})
			}
		}
	}
	return side, ring
}

func (p paper) draw(side float64, ring []placed) ([]byte, error) {
	dictionary, err := markers.Named(sheetDictionary)
	if err != nil {
		return nil, err
	}
	page := fpdf.NewCustom(&fpdf.InitType{UnitStr: "mm", Size: fpdf.SizeType{Wd: p.width, Ht: p.height}})
	page.SetCreationDate(time.Unix(0, 0).UTC())
	page.SetModificationDate(time.Unix(0, 0).UTC())
	page.AddPage()
	for _, m := range ring {
		cells, err := dictionary.Draw(m.ID)
		if err != nil {
			return nil, err
		}
		drawMarker(page, cells, dictionary.Cells, p.width/2+m.Centre[0]-side/2, p.height/2+m.Centre[1]-side/2, side)
	}
	p.drawMiddle(page)
	var out bytes.Buffer
	err = page.Output(&out)
	return out.Bytes(), err
}

// drawMarker fills all the black cells as one path, so that no seams show between them.
func drawMarker(page *fpdf.Fpdf, cells []byte, count int, left, top, side float64) {
	corner := func(column, row int) (x, y float64) {
		return left + side*float64(column)/float64(count), top + side*float64(row)/float64(count)
	}
	for i, cell := range cells {
		if column, row := i%count, i/count; cell == 0 {
			page.MoveTo(corner(column, row))
			page.LineTo(corner(column+1, row))
			page.LineTo(corner(column+1, row+1))
			page.LineTo(corner(column, row+1))
			page.ClosePath()
		}
	}
	page.DrawPath("F")
}

// drawMiddle is faint, since it will be behind the object in every frame.
func (p paper) drawMiddle(page *fpdf.Fpdf) {
	const grey = 130
	page.SetDrawColor(grey, grey, grey)
	page.SetTextColor(grey, grey, grey)
	page.SetFont("Helvetica", "", 9)
	x, y := p.width/2, p.height/2
	for i, line := range []string{
		atomicfile.SheetMark + p.name,
		fmt.Sprintf("Print at 100%%, not to fit the page. This ruler must measure %d mm.", rulerLength),
		"Tape the sheet flat, and stand the object in the middle.",
	} {
		page.Text(x-page.GetStringWidth(line)/2, y-16+5*float64(i), line)
	}
	page.Line(x-rulerLength/2, y+4, x+rulerLength/2, y+4)
	for mm := 0; mm <= rulerLength; mm += 10 {
		at, number := x-rulerLength/2+float64(mm), fmt.Sprint(mm)
		page.Line(at, y, at, y+4)
		page.Text(at-page.GetStringWidth(number)/2, y+8, number)
	}
}
