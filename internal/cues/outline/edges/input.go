package edges

import (
	"slue/internal/cues"
	"slue/internal/cues/outline/silhouette"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
)

// The channels are the image's RGB, the mesh's, and whether the mesh covers the sample. Each is from 0 to 1.
const (
	paintAt   = 3
	coveredAt = 6
	channels  = 7
)

// A sample is the mean of two taps, at plus and minus so many steps along its line and across it.
const tapAlong, tapAcross = 0.25, 0.6

// An input has each channel's lines in turn.
type input [][Samples]float32

// Sees reports whether a ray meets a shot's image.
func Sees(shot *cues.Shot, ray geom.Vec) bool {
	at, ok := cues.PixelOf(shot.Camera, ray)
	return ok && within(&shot.Image, at[0], at[1])
}

func within(image *picture.Image, x, y float64) bool {
	return x >= 0 && y >= 0 && x < float64(image.Width-1) && y < float64(image.Height-1)
}

func (in input) fill(shot *cues.Shot, outline *silhouette.Outline) {
	lines := len(outline.Points)
	for line := range outline.Points {
		p := &outline.Points[line]
		// A lens bends nothing that is as short as a line.
		pixel := func(along, across float64) [2]float64 {
			at, _ := cues.PixelOf(shot.Camera, outline.Ray([2]float64{
				p.At[0] + along*p.Outwards[0] - across*p.Outwards[1], p.At[1] + along*p.Outwards[1] + across*p.Outwards[0],
			}))
			return at
		}
		middle, next, tap := pixel(0, 0), pixel(1, 0), pixel(tapAlong, tapAcross)
		tapX, tapY := tap[0]-middle[0], tap[1]-middle[1]

		red, green, blue, covered := &in[line], &in[lines+line], &in[2*lines+line], &in[coveredAt*lines+line]
		for sample := range Samples {
			along := Along(sample)
			x, y := middle[0]+along*(next[0]-middle[0]), middle[1]+along*(next[1]-middle[1])
			r0, g0, b0 := colourAt(&shot.Image, x+tapX, y+tapY)
			r1, g1, b1 := colourAt(&shot.Image, x-tapX, y-tapY)
			red[sample], green[sample], blue[sample] = (r0+r1)*(0.5/255), (g0+g1)*(0.5/255), (b0+b1)*(0.5/255)
			covered[sample] = 0
			if outline.Covers([2]float64{p.At[0] + along*p.Outwards[0], p.At[1] + along*p.Outwards[1]}) {
				covered[sample] = 1
			}
		}
		for channel, value := range p.Colour {
			samples := &in[(paintAt+channel)*lines+line]
			for i := range samples {
				samples[i] = float32(value) * (1.0 / 255)
			}
		}
	}
}

// levels spares a conversion of each byte, which stalls the processor.
var levels = func() (all [256]float32) {
	for i := range all {
		all[i] = float32(i)
	}
	return all
}()

// colourAt interpolates between four pixels. Beyond the image all is black.
func colourAt(image *picture.Image, x, y float64) (red, green, blue float32) {
	if !within(image, x, y) {
		return 0, 0, 0
	}
	column, row := int(x), int(y)
	right, down := float32(x-float64(column)), float32(y-float64(row))
	above := (*[6]byte)(image.RGB[3*(row*image.Width+column):])
	below := (*[6]byte)(image.RGB[3*((row+1)*image.Width+column):])
	mixed := func(channel int) float32 {
		upper := between(levels[above[channel]], levels[above[channel+3]], right)
		lower := between(levels[below[channel]], levels[below[channel+3]], right)
		return between(upper, lower, down)
	}
	return mixed(0), mixed(1), mixed(2)
}

func between(from, to, share float32) float32 { return from + share*(to-from) }
