package eval

import (
	"bytes"
	"embed"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"html/template"
	"image/jpeg"
	"path/filepath"
	"slices"
	"strconv"

	"slue/internal/bridge"
	"slue/internal/ground/atomicfile"
	"slue/internal/ground/picture"
	"slue/internal/show/overlay"
	"slue/uncertainty/conformal"
)

//go:embed *.html
var pageFiles embed.FS

var pages = template.Must(template.New("report").Funcs(template.FuncMap{
	"percent": func(x float64) string { return fmt.Sprintf("%.1f%%", 100*x) },
	"number": func(x *float64) string {
		if x == nil {
			return "none"
		}
		rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.3g", *x), 64)
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	},
}).ParseFS(pageFiles, "*.html"))

// Illustrate draws the bound over a frame, if the report shows that one. It calls decode only then.
func (r *Report) Illustrate(id string, decode func() (picture.Image, error)) error {
	for i := range r.Examples {
		e := &r.Examples[i]
		if e.ID != id {
			continue
		}
		frame, err := decode()
		if err == nil {
			frame, err = overlay.Draw(frame, &e.answer, &e.truth)
		}
		var encoded bytes.Buffer
		if err == nil {
			err = jpeg.Encode(&encoded, picture.Standard(frame), &jpeg.Options{Quality: 88})
		}
		if err != nil {
			return err
		}
		e.jpeg = encoded.Bytes()
	}
	return nil
}

func dataURL(kind string, data []byte) template.URL {
	return template.URL("data:image/" + kind + ";base64," + base64.StdEncoding.EncodeToString(data))
}

// first moves the chosen rows to the front.
func first[Row any](rows []Row, chosen func(Row) bool) []Row {
	front := slices.DeleteFunc(slices.Clone(rows), func(row Row) bool { return !chosen(row) })
	return append(front, slices.DeleteFunc(slices.Clone(rows), chosen)...)
}

// Write puts report.html, which needs no other file, and report.json in a folder.
func (r *Report) Write(folder string) error { return write(r, folder) }

// A page is a Report or a Table.
type page interface {
	files(folder string) ([]atomicfile.Content, error)
}

func init() {
	bridge.ReportFiles = func(report any, folder string) ([]atomicfile.Content, error) { return report.(page).files(folder) }
}

func write(p page, folder string) error {
	files, err := p.files(folder)
	if err != nil {
		return err
	}
	return atomicfile.Write(files...)
}

func (r *Report) files(folder string) ([]atomicfile.Content, error) {
	type figure struct {
		Title string
		URL   template.URL
	}
	view := struct {
		*Report
		Window float64
		Plots  []figure
		Photos []template.URL
		// These are the report's rows, with the fit set's first.
		Modes []coverageRow
		Ways  []methodRow
	}{Report: r, Window: r.window}
	view.Modes = first(r.Coverage, func(row coverageRow) bool { return row.Mode == conformal.Fit })
	for _, alpha := range r.alphas {
		rows := slices.DeleteFunc(slices.Clone(r.Methods), func(row methodRow) bool { return row.Alpha != alpha })
		view.Ways = append(view.Ways, first(rows, func(row methodRow) bool { return named(row.Name).set == fitSet })...)
	}
	for _, p := range r.plots() {
		png, err := encode(p)
		if err != nil {
			return nil, err
		}
		view.Plots = append(view.Plots, figure{p.Title.Text, dataURL("png", png)})
	}
	for _, e := range r.Examples {
		view.Photos = append(view.Photos, dataURL("jpeg", e.jpeg))
	}
	return render(folder, "report.html", view, r)
}

func render(folder, layout string, view, content any) ([]atomicfile.Content, error) {
	var html bytes.Buffer
	text, err := json.MarshalIndent(content, "", "  ")
	if err := errors.Join(err, pages.ExecuteTemplate(&html, layout, view)); err != nil {
		return nil, err
	}
	return []atomicfile.Content{
		{Path: filepath.Join(folder, "report.json"), Kind: atomicfile.ReportData, Data: append(text, '\n')},
		{Path: filepath.Join(folder, "report.html"), Kind: atomicfile.ReportPage, Data: html.Bytes()},
	}, nil
}
