package eval

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Okabe and Ito's colours, which stay apart for colour-blind readers.
var (
	blue              = color.NRGBA{0, 114, 178, 255}
	orange            = color.NRGBA{230, 159, 0, 255}
	green             = color.NRGBA{0, 158, 115, 255}
	red, purple, grey = color.NRGBA{213, 94, 0, 255}, color.NRGBA{204, 121, 167, 255}, color.NRGBA{120, 120, 120, 255}
	black             = color.NRGBA{0, 0, 0, 255}
)

// styleOf gives each family of methods a colour, and each of its variants a dash.
func styleOf(name string) draw.LineStyle {
	family, variant, _ := strings.Cut(name, "-")
	colours := map[string]color.NRGBA{"fit": black, "tight": blue, "paper": orange, "ransag": red, "grcc": purple, "gaussian": green}
	dashes := map[string][]vg.Length{"2": {6, 3}, "calibrated": {6, 3}, "1-split": {1.5, 2}, "fit": {1.5, 2}}
	return draw.LineStyle{Color: colours[family], Width: 1.6, Dashes: dashes[variant]}
}

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text = title
	p.X.Label.Text = x
	p.Y.Label.Text = y
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{230}, color.Gray{230}
	p.Add(grid)
	p.Legend.TextStyle.Font.Size = 10
	return p
}

func addLine(p *plot.Plot, name string, points plotter.XYs, style draw.LineStyle) {
	line := &plotter.Line{XYs: points, LineStyle: style}
	p.Add(line)
	p.Legend.Add(name, line)
}

func encode(p *plot.Plot) ([]byte, error) {
	canvas := vgimg.NewWith(vgimg.UseWH(6.2*vg.Inch, 3.9*vg.Inch), vgimg.UseDPI(140))
	p.Draw(draw.Crop(draw.New(canvas), 0, -8, 0, 0))
	var png bytes.Buffer
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(&png)
	return png.Bytes(), err
}

func (r *Report) coveragePlot() *plot.Plot {
	observed, promised := "observed", "stated"
	if r.window > 0 {
		observed, promised = "observed, in single frames", fmt.Sprintf("stated, for %g s", r.window)
	}
	p := newPlot("Stated and observed coverage, over all α", "1 - α", observed)
	var set, covariance, stated, low, high plotter.XYs
	for _, c := range r.Curve {
		at := func(y float64) plotter.XY { return plotter.XY{X: 1 - c.Alpha, Y: y} }
		set = append(set, at(c.Set.Value))
		covariance = append(covariance, at(c.Covariance.Value))
		stated = append(stated, at(c.Stated))
		low, high = append(low, at(c.Set.Low)), append(high, at(c.Set.High))
	}
	slices.Reverse(high)
	band := &plotter.Polygon{XYs: []plotter.XYs{append(low, high...)}, Color: color.NRGBA{blue.R, blue.G, blue.B, 40}}
	p.Add(band)
	addLine(p, "pose set", set, styleOf("tight"))
	p.Legend.Add("its 95% interval", band)
	addLine(p, "calibrated covariance", covariance, styleOf("gaussian-calibrated"))
	addLine(p, promised, stated, draw.LineStyle{Color: grey, Width: 1})
	p.X.Min, p.X.Max = 0, 1
	p.Y.Min, p.Y.Max = 0, 1
	return p
}

// sizePlot is a CDF for each method. A trial without a bound keeps its curve from reaching 1.
func (r *Report) sizePlot(alpha float64, what, unit string, size func(outcome) float64) *plot.Plot {
	p := newPlot(fmt.Sprintf("%s at α = %g", what, alpha), unit, "share of frames that pass the gate")
	for _, m := range r.Methods {
		values := slices.Sorted(slices.Values(m.series.values(size)))
		var points plotter.XYs
		for i, x := range values {
			if x > 0 && !math.IsInf(x, 1) {
				points = append(points, plotter.XY{X: x, Y: float64(i+1) / float64(len(values))})
			}
		}
		if m.Alpha == alpha && len(points) > 0 {
			addLine(p, m.Name, points, styleOf(m.Name))
		}
	}
	if !(p.X.Min > 0 && p.X.Min <= p.X.Max) {
		p.X.Min, p.X.Max = 1, 10
	}
	// Room on the right for the legend.
	p.X.Min, p.X.Max = p.X.Min/2, 2*p.X.Max*math.Pow(p.X.Max/p.X.Min, 0.25)
	p.X.Scale = plot.LogScale{}
	p.X.Tick.Marker = plot.LogTicks{Prec: -1}
	p.Y.Min = 0
	p.Y.Max = 1
	return p
}

func (r *Report) plots() (all []*plot.Plot) {
	if r.Passed == 0 {
		return nil
	}
	all = append(all, r.coveragePlot(), r.sizePlot(r.alphas[0], "Longest semi-axis", "centimetres", centimetres), r.sizePlot(r.alphas[0], "Widest turn", "degrees", degrees))
	for _, alpha := range r.alphas {
		all = append(all, r.sizePlot(alpha, "Translation volume", "litres", litres), r.sizePlot(alpha, "Angular volume", "cubic degrees", cubicDegrees))
	}
	return all
}
