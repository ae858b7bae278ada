package eval

import (
	"cmp"
	"math"
	"slices"

	"slue/internal/ground/atomicfile"
	"slue/internal/ground/chance"
)

// Table sets several objects' reports side by side. It is the content of their report.json.
type Table struct {
	Data    string     `json:"data"`
	Objects []tableRow `json:"objects"`
	// Summaries are over the objects that could be evaluated: their mean and their pool, and the same without the
	// symmetric ones, which the paper leaves out.
	Summaries []tableRow `json:"summaries"`
}

// Entry is one object's report, or why it has none.
type Entry struct {
	Object string
	// Folder holds the report, below the table's own folder.
	Folder string
	Report *Report
	Fault  error
}

type tableRow struct {
	Name      string `json:"name"`
	Folder    string `json:"folder,omitempty"`
	Fault     string `json:"fault,omitempty"`
	Symmetric bool   `json:"symmetric"`
	// The next three are shares of the Labels.
	Labels     int     `json:"labels"`
	Bounded    float64 `json:"bounded"`
	Projection float64 `json:"within_5px"`
	Distance   float64 `json:"add_s"`
	// These are on other frames than the calibration's, as a report's held_out is.
	Stated    float64 `json:"stated"`
	Set       share   `json:"set"`
	Ellipsoid share   `json:"ellipsoid"`
	// Window is zero unless an object's Stated is for so many seconds. Set and Ellipsoid are still shares of frames.
	Window float64 `json:"window_s,omitempty"`
	size
	Paper    []paperRow `json:"paper,omitempty"`
	Warnings []string   `json:"warnings,omitempty"`
}

// Tabulate takes reports that were run with Options.Paper.
func Tabulate(data string, entries []Entry) *Table {
	t := &Table{Data: data}
	var reports []*Report
	for _, entry := range entries {
		row := tableRow{Name: entry.Object}
		if entry.Fault != nil {
			row.Fault = entry.Fault.Error()
		} else {
			reports = append(reports, entry.Report)
			row = pooled(entry.Object, []*Report{entry.Report})
			row.Folder, row.Symmetric, row.Warnings = entry.Folder, entry.Report.Symmetric, entry.Report.Warnings
			row.Window = entry.Report.window
		}
		t.Objects = append(t.Objects, row)
	}
	if len(reports) > 0 {
		t.Summaries = []tableRow{mean("mean", reports), pooled("pooled", reports)}
	}
	plain := slices.DeleteFunc(slices.Clone(reports), func(r *Report) bool { return r.Symmetric })
	if len(plain) > 1 && len(plain) < len(reports) {
		t.Summaries = append(t.Summaries, mean("mean, not symmetric", plain), pooled("pooled, not symmetric", plain))
	}
	return t
}

// pooled counts every frame alike.
func pooled(name string, reports []*Report) tableRow {
	var bounded, projected, placed, set, ellipsoid tally
	var stated float64
	independent, all := 0, &series{}
	for _, r := range reports {
		bounded = bounded.plus(r.bounded)
		projected = projected.plus(r.projected)
		placed = placed.plus(r.placed)
		set = set.plus(r.heldSet)
		ellipsoid = ellipsoid.plus(r.heldEllipsoid)
		independent += r.Independent
		for _, held := range r.HeldOut {
			stated += held.Stated * float64(held.Frames)
		}
		all.outcomes = append(all.outcomes, r.headline.outcomes...)
	}
	return tableRow{
		Name: name, Labels: bounded.trials, Bounded: bounded.value(), Projection: projected.value(), Distance: placed.value(),
		Stated: stated / float64(max(set.trials, 1)), Set: set.share(independent), Ellipsoid: ellipsoid.share(independent), size: all.size(), Paper: poolPaper(reports),
	}
}

// mean counts every object alike. Its sizes are the means of the objects' medians.
func mean(name string, reports []*Report) tableRow {
	var rows []tableRow
	labels, independent := 0, 0
	for _, r := range reports {
		rows = append(rows, pooled("", []*Report{r}))
		labels += r.bounded.trials
		independent += r.Independent
	}
	of := func(value func(tableRow) float64) (sum float64) {
		for _, row := range rows {
			sum += value(row) / float64(len(rows))
		}
		return sum
	}
	ofSize := func(value func(tableRow) *float64) *float64 {
		return finite(of(func(r tableRow) float64 { return *cmp.Or(value(r), new(math.Inf(1))) }))
	}
	return tableRow{
		Name: name, Labels: labels,
		Bounded:    of(func(r tableRow) float64 { return r.Bounded }),
		Projection: of(func(r tableRow) float64 { return r.Projection }),
		Distance:   of(func(r tableRow) float64 { return r.Distance }),
		Stated:     of(func(r tableRow) float64 { return r.Stated }),
		Set:        share(chance.Wilson(of(func(r tableRow) float64 { return r.Set.Value }), independent)),
		Ellipsoid:  share(chance.Wilson(of(func(r tableRow) float64 { return r.Ellipsoid.Value }), independent)),
		size: size{
			ofSize(func(r tableRow) *float64 { return r.Centimetres }),
			ofSize(func(r tableRow) *float64 { return r.Degrees }),
			ofSize(func(r tableRow) *float64 { return r.Litres }),
		},
	}
}

// Write puts report.html and report.json in a folder.
func (t *Table) Write(folder string) error { return write(t, folder) }

func (t *Table) files(folder string) ([]atomicfile.Content, error) {
	return render(folder, "table.html", t, t)
}
