package calibration

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"slue/camera"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/uncertainty/pnp"
)

// Camera is one that a calibration's frames came from. Formats 1 and 2 have only K, and then Width is 0.
type Camera struct {
	Width  int       `json:"width"`
	Height int       `json:"height"`
	K      geom.Mat  `json:"K" required:""`
	Model  string    `json:"distortion_model,omitempty"`
	D      []float64 `json:"D,omitempty"`
}

// Cameras is the condition that a frame's camera is one of these, resized or cropped.
type Cameras []Camera

// mostShift is how far a camera's difference may move a pose, as a share of the way to its bound's edge. Under Gaussian
// errors, that takes about two points from a coverage of 90%.
const mostShift = 0.2

func cameraOf(o *estimate.Observation) Camera {
	c := Camera{Width: o.Size.X, Height: o.Size.Y, K: o.Camera.K}
	c.Model, c.D = o.Camera.Distortion()
	if len(c.D) == 0 {
		c.D = nil
	}
	return c
}

func camerasOf(passed []Labelled) (all Cameras) {
	for _, f := range passed {
		if c := cameraOf(&f.Observation); !slices.ContainsFunc(all, c.equals) {
			all = append(all, c)
		}
	}
	return all
}

// KnownCameras has only K of each in an older file.
func (c *Calibration) KnownCameras() Cameras {
	all := c.Conditions.Cameras
	if all == nil {
		for _, k := range c.Cameras {
			all = append(all, Camera{K: k})
		}
	}
	return all
}

func (c Camera) equals(other Camera) bool {
	return c.K == other.K && c.Width == other.Width && c.Height == other.Height && c.sameLens(other)
}

// sameLens takes one that is not known to be the same.
func (c Camera) sameLens(other Camera) bool {
	return c.Width == 0 || c.Model == other.Model && slices.Equal(c.D, other.D)
}

func (c Camera) String() string {
	text := fmt.Sprintf("fx %.1f, fy %.1f, cx %.1f, cy %.1f", c.K[0], c.K[4], c.K[2], c.K[5])
	if c.Width > 0 {
		text = fmt.Sprintf("%dx%d, %s", c.Width, c.Height, text)
	}
	if slices.ContainsFunc(c.D, func(x float64) bool { return x != 0 }) {
		text += fmt.Sprintf(", D %.3g", c.D)
	}
	return text
}

// Doubt asks where the object would be if the calibration's camera, and not the stated one, had taken the image.
func (all Cameras) Doubt(a *estimate.Answer) *estimate.Doubt {
	live := cameraOf(a.Observation)
	if len(all) == 0 || slices.ContainsFunc(all, live.equals) {
		return nil
	}
	var nearest Camera
	var nearestK geom.Mat
	least := math.Inf(1)
	for _, c := range all {
		for _, k := range c.asImagesOf(live) {
			gap := floats.Distance(k[:], live.K[:], 2)
			// Of two that are as near, one with the same lens is the nearer.
			if gap < least || gap == least && c.sameLens(live) {
				nearest, nearestK = c, k
				least = gap
			}
		}
	}
	shift := nearest.shift(nearestK, a)
	if shift <= mostShift {
		return nil
	}
	return estimate.Doubtf("another camera", "the camera (%v) differs from the calibration's (%v) in %s, by enough to move the pose %.2g times its bound; "+
		"mend the camera info, or run slue calibrate on frames from this camera", live, nearest, difference(live.K, nearestK), shift)
}

// difference names the entries of K that differ most, or else the lens.
func difference(a, b geom.Mat) string {
	gaps := map[string]float64{"fx": math.Abs(a[0] - b[0]), "fy": math.Abs(a[4] - b[4]), "cx": math.Abs(a[2] - b[2]), "cy": math.Abs(a[5] - b[5])}
	const least = 0.5 // pixels
	limit := max(least, slices.Max(slices.Collect(maps.Values(gaps)))/4)
	maps.DeleteFunc(gaps, func(_ string, gap float64) bool { return gap < limit })
	return cmp.Or(strings.Join(slices.Sorted(maps.Keys(gaps)), " and "), "its lens")
}

// shift is how far an answer's pose would move under this lens with this K, as a share of the way to its bound's edge.
func (c Camera) shift(k geom.Mat, a *estimate.Answer) float64 {
	o := a.Observation
	centre := o.FromPinhole(a.Centre)
	toIdeal := func(pixel [2]float64) ([2]float64, bool) { return pixel, true }
	if !c.sameLens(cameraOf(o)) {
		lens, err := camera.NewWith(camera.Info{K: k, Model: c.Model, D: c.D}, camera.Options{Cropped: true})
		if err != nil {
			return math.Inf(1)
		}
		toIdeal = func(pixel [2]float64) ([2]float64, bool) {
			raw, distorts := o.Camera.Distort(pixel)
			ideal, undistorts := lens.Undistort(raw)
			return ideal, distorts && undistorts
		}
	}
	fit := pnp.Problem{K: k, Points: o.Points, Weights: o.Keypoints.Weights}
	for i, point := range o.Points {
		pixel, ok := toIdeal(geom.Project(o.Camera.K, geom.Transform(centre, point)))
		if !ok && fit.Weights[i] > 0 {
			return math.Inf(1)
		}
		fit.Pixels = append(fit.Pixels, pixel)
	}
	e := geom.Offset(centre, fit.Refine(centre))
	return math.Sqrt(geom.SquaredDistance(a.Shape[:], e[:]))
}
