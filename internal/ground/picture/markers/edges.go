package markers

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
)

type grey struct {
	width, height int
	values        []byte
}

func greyOf(image picture.Image) grey {
	g := grey{image.Width, image.Height, make([]byte, image.Width*image.Height)}
	for i := range g.values {
		g.values[i] = picture.Luminance(image.RGB[3*i:])
	}
	return g
}

// at interpolates. Beyond the image, its rim goes on.
func (g grey) at(x, y float64) float64 {
	x = max(0, min(x, float64(g.width)-1.001))
	y = max(0, min(y, float64(g.height)-1.001))
	right, down := x-math.Floor(x), y-math.Floor(y)
	along := func(row []byte) float64 { return (1-right)*float64(row[0]) + right*float64(row[1]) }
	above := g.values[int(y)*g.width+int(x):]
	return (1-down)*along(above) + down*along(above[g.width:])
}

// sharpen moves each corner to where the marker's whole edges meet. OpenCV's own refinement looks only at the
// corners, which blur rounds off.
func (g grey) sharpen(m Marker, cells int) Marker {
	var edges [4]geom.Vec
	for i := range edges {
		edges[i] = g.edge(m.Corners[i], m.Corners[(i+1)%4], m.Corners[(i+2)%4], cells)
	}
	sharp := m
	for i, corner := range m.Corners {
		meet := geom.Cross(edges[(i+3)%4], edges[i])
		sharp.Corners[i] = [2]float64{meet[0] / meet[2], meet[1] / meet[2]}
		if moved := math.Hypot(sharp.Corners[i][0]-corner[0], sharp.Corners[i][1]-corner[1]); !(moved < 2+m.Side()/float64(cells)) {
			return m
		}
	}
	return sharp
}

// edge is the line, as (a, b, c) with a·x + b·y + c = 0, near from and to on which black turns to white.
func (g grey) edge(from, to, opposite [2]float64, cells int) geom.Vec {
	const places, steps = 16, 8
	start, along := geom.Vec{from[0], from[1], 1}, geom.Vec{to[0] - from[0], to[1] - from[1], 0}
	outwards := geom.Unit(geom.Vec{along[1], -along[0], 0})
	depth := geom.Dot(outwards, geom.Vec{from[0] - opposite[0], from[1] - opposite[1], 0})
	reach := max(1.5, min(0.7*depth/float64(cells), 5))

	var shares, offsets, strengths []float64
	for place := range places {
		share := 0.12 + 0.76*float64(place)/(places-1)
		var moment, strength float64
		for step := -steps; step <= steps; step++ {
			offset := reach * float64(step) / steps
			p := geom.Add(geom.Add(start, geom.Scale(share, along)), geom.Scale(offset, outwards))
			rise := max(0, g.at(p[0]+outwards[0]/2, p[1]+outwards[1]/2)-g.at(p[0]-outwards[0]/2, p[1]-outwards[1]/2))
			moment += rise * rise * offset
			strength += rise * rise
		}
		shares = append(shares, share)
		offsets = append(offsets, moment/max(strength, 1e-9))
		strengths = append(strengths, strength)
	}
	first, slope := stat.LinearRegression(shares, offsets, strengths, false)
	return geom.Cross(geom.Add(start, geom.Scale(first, outwards)), geom.Add(geom.Add(start, along), geom.Scale(first+slope, outwards)))
}
