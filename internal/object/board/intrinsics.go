package board

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"slue/internal/ground/geom"
	"slue/internal/ground/picture/markers"
)

const (
	// OpenCV's time grows with the cube of the views.
	fewestViews, mostViews = 6, 60
	// leastTilt is the span of the board's normals, in degrees, below which a focal length can pass for a distance.
	leastTilt = 20
	// These are the largest standard errors of the focal length and the principal point, in focal lengths.
	mostFocalError, mostCentreError = 0.01, 0.02
	// mostMisfit is the largest reprojection error, in image diagonals: 1.5 pixels at 1280×720.
	mostMisfit = 0.001
	// wideReach is how far towards the image's corners the markers must come, to tell more than one coefficient.
	wideReach = 0.6
	// mostOblong is the share by which fx and fy may differ without a warning.
	mostOblong = 0.01
)

const advice = "film the board from close by, tilted by about 45° towards each side in turn, and bring it into the image's corners"

// Intrinsics are a camera's, as views of a board give them.
type Intrinsics struct {
	K geom.Mat
	// D is of the model plumb_bob.
	D     [5]float64
	Views int
	// Error is the root mean square reprojection error in pixels, and FocalError a standard error as a share.
	Error, FocalError float64
	// Warnings are of a misprinted board, or a part of the image that was never seen.
	Warnings []string
}

// Calibrate takes views in the order of their recording and in the image's own pixels. It refuses those that cannot fix a camera.
func (b *Board) Calibrate(views []*View, width, height int) (*Intrinsics, error) {
	if len(views) < fewestViews {
		return nil, fmt.Errorf("the board is seen in %d frames, and a camera needs at least %d; %s", len(views), fewestViews, advice)
	}
	chosen := fullest(views)
	reach := reachOf(misprint{}.points(chosen), width, height)
	fit := func(views [][]markers.Point) (markers.Lens, error) {
		return markers.Calibrate(views, width, height, reach < wideReach)
	}
	flaw, misfitAsDescribed := findMisprint(chosen, fit)
	points := flaw.points(chosen)
	lens, err := fit(points)
	if err == nil {
		if sharp := withoutBlurred(points, lens.Errors); len(sharp) < len(points) {
			points = sharp
			lens, err = fit(points)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%w; %s", err, advice)
	}
	v := lens.Values
	c := &Intrinsics{K: geom.Mat{v[0], 0, v[2], 0, v[1], v[3], 0, 0, 1}, D: [5]float64{v[4], v[5], v[6], v[7]}, Views: len(points)}
	c.Error = misfitOf(lens)
	if tilt := geom.Span(lens.Normals) * 180 / math.Pi; !(tilt >= leastTilt) {
		return nil, fmt.Errorf("the views cannot fix the camera: their span is too narrow, since the board's tilt changes by only %.0f°, and %d° is needed; %s", tilt, leastTilt, advice)
	}
	limit := mostMisfit * math.Hypot(float64(width), float64(height))
	if c.Error > limit {
		return nil, fmt.Errorf("no camera fits: the reprojection error is %.2f pixels; keep the board flat, move slowly, and turn off zoom and stabilisation; "+
			"a fisheye needs another tool, such as Kalibr", c.Error)
	}
	spread := standardErrors(points, lens, fit)
	c.FocalError = max(spread[0], spread[1]) / v[0]
	if centreError := max(spread[2], spread[3]) / v[0]; !(c.FocalError <= mostFocalError && centreError <= mostCentreError) {
		return nil, fmt.Errorf("the views cannot fix the camera: they leave the focal length uncertain by %.1f%%, and the principal point by %.0f pixels; %s",
			100*c.FocalError, centreError*v[0], advice)
	}
	if flaw.marker != 0 && misfitAsDescribed > limit {
		return nil, errors.New(flaw.markerFault(b.side))
	}
	c.Warnings = b.warnings(c.K, flaw, reach)
	return c, nil
}

func (b *Board) warnings(k geom.Mat, flaw misprint, reach float64) (all []string) {
	const allowed = "; this camera allows for it"
	if flaw.marker != 0 {
		all = append(all, flaw.markerFault(b.side)+allowed)
	}
	if flaw.stretch != 0 {
		all = append(all, flaw.stretchFault()+allowed)
	}
	if oblong := math.Abs(k[4]/k[0] - 1); oblong > mostOblong {
		all = append(all, fmt.Sprintf("fx and fy differ by %.1f%%, though most pixels are square; unless the images were stretched, the print may be: "+
			"measure it both ways, and film it turned on its side too", 100*oblong))
	}
	if reach < wideReach {
		all = append(all, fmt.Sprintf("the board came only %.0f%% of the way to the image's corners, so the distortion beyond that is a guess", 100*reach))
	}
	return all
}

// fullest takes the view with the most markers from each of so many runs.
func fullest(views []*View) (chosen [][]match) {
	runs := min(len(views), mostViews)
	for run := range runs {
		best := slices.MaxFunc(views[run*len(views)/runs:(run+1)*len(views)/runs], func(a, b *View) int { return len(a.matches) - len(b.matches) })
		chosen = append(chosen, best.matches)
	}
	return chosen
}

// reachOf is how far the points come from the image's middle, as a share of the way to its corners.
func reachOf(views [][]markers.Point, width, height int) (reach float64) {
	x, y := float64(width)/2, float64(height)/2
	for _, p := range slices.Concat(views...) {
		reach = max(reach, math.Hypot(p.Pixel[0]-x, p.Pixel[1]-y)/math.Hypot(x, y))
	}
	return reach
}

func withoutBlurred(views [][]markers.Point, misfits []float64) (sharp [][]markers.Point) {
	limit := 2.5 * geom.Median(misfits)
	for i, view := range views {
		if misfits[i] <= limit {
			sharp = append(sharp, view)
		}
	}
	return sharp
}

// standardErrors leaves out each part of the film in turn. Neighbouring views share their errors, which OpenCV's own
// figure does not allow for.
func standardErrors(views [][]markers.Point, whole markers.Lens, fit fitter) (spread [4]float64) {
	const parts = 4
	var variance [4]float64
	for part := range parts {
		without, err := fit(slices.Concat(views[:part*len(views)/parts], views[(part+1)*len(views)/parts:]))
		for i := range variance {
			change := without.Values[i] - whole.Values[i]
			variance[i] += change * change * (parts - 1) / parts
			if err != nil {
				variance[i] = math.Inf(1)
			}
		}
	}
	for i := range spread {
		spread[i] = max(math.Sqrt(variance[i]), whole.Deviations[i])
	}
	return spread
}
