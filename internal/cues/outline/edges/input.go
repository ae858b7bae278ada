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

type input [channels][Lines][Samples]float32

// Sees reports whether a ray meets a shot's image.
func Sees(shot *cues.Shot, ray geom.Vec) bool {
	at, ok := throughLens(shot, ray)
	return ok && within(&shot.Image, at[0], at[1])
}

func throughLens(shot *cues.Shot, ray geom.Vec) ([2]float64, bool) {
	at, ok := shot.Camera.Distort(geom.Project(shot.Camera.K, ray))
	return at, ok && ray[2] > 0
}

func within(image *picture.Image, x, y float64) bool {
	return x >= 0 && y >= 0 && x < float64(image.Width-1) && y < float64(image.Height-1)
}

func (in *input) fill(shot *cues.Shot, outline *silhouette.Outline) {
	for line := range outline.Points {
		p := &outline.Points[line]
		// A lens bends nothing that is as short as a line.
		pixel := func(along, across float64) [2]float64 {
			at, _ := throughLens(shot, outline.Ray([2]float64{
				p.At[0] + along*p.Outwards[0] - across*p.Outwards[1], p.At[1] + along*p.Outwards[1] + across*p.Outwards[0],
			}))
			return at
		}
		middle, next, tap := pixel(0, 0), pixel(1, 0), pixel(tapAlong, tapAcross)
		tapX, tapY := tap[0]-middle[0], tap[1]-middle[1]

		for sample := range Samples {
			along := Along(sample)
			x, y := middle[0]+along*(next[0]-middle[0]), middle[1]+along*(next[1]-middle[1])
			var sum [3]float32
			addColour(&sum, &shot.Image, x+tapX, y+tapY)
			addColour(&sum, &shot.Image, x-tapX, y-tapY)
			for channel, value := range sum {
				in[channel][line][sample] = value * (0.5 / 255)
				in[paintAt+channel][line][sample] = float32(p.Colour[channel]) * (1.0 / 255)
			}
			in[coveredAt][line][sample] = 0
			if outline.Covers([2]float64{p.At[0] + along*p.Outwards[0], p.At[1] + along*p.Outwards[1]}) {
				in[coveredAt][line][sample] = 1
			}
		}
	}
}

// addColour interpolates between four pixels. Beyond the image all is black.
func addColour(sum *[3]float32, image *picture.Image, x, y float64) {
	if !within(image, x, y) {
		return
	}
	column, row := int(x), int(y)
	right, down := float32(x-float64(column)), float32(y-float64(row))
	above := (*[6]byte)(image.RGB[3*(row*image.Width+column):])
	below := (*[6]byte)(image.RGB[3*((row+1)*image.Width+column):])
	for channel := range sum {
		upper := float32(above[channel]) + right*(float32(above[channel+3])-float32(above[channel]))
		lower := float32(below[channel]) + right*(float32(below[channel+3])-float32(below[channel]))
		sum[channel] += upper + down*(lower-upper)
	}
}
