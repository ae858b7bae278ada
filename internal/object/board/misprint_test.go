package board

import (
	"math"
	"strings"
	"testing"

	"slue/camera"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture/markers"
	"slue/internal/ground/posetest"
)

// viewsOf gives what a detector would find of a misprinted board, tilted to every side.
func viewsOf(b *Board, flaw misprint, distance float64) (views []*View) {
	rng := posetest.Rand(1)
	for i := range 8 {
		sin, cos := math.Sincos(float64(i) * math.Pi / 4)
		pose := geom.Pose{R: geom.Exp(geom.Vec{0.6 * cos, 0.6 * sin, 0.1 * sin}), T: geom.Vec{0.08 * sin, 0.05 * cos, distance}}
		var view []match
		for id := range len(b.centres) {
			view = append(view, b.place(markers.Marker{ID: id + 5}, 0))
		}
		for k, printed := range flaw.correct(view) {
			seen := markers.Marker{ID: k + 5}
			for c, corner := range printed.corners {
				pixel := geom.Project(pinhole, geom.Transform(pose, geom.Vec{corner.Place[0], corner.Place[1], 0}))
				seen.Corners[c] = [2]float64{pixel[0] + 0.05*rng.NormFloat64(), pixel[1] + 0.05*rng.NormFloat64()}
			}
			view[k] = b.place(seen, 0)
		}
		views = append(views, &View{view})
	}
	return views
}

func TestAMisprintIsNamedAndLeavesTheCameraRight(t *testing.T) {
	b := described(t, grid)
	for want, flaw := range map[string]misprint{
		"":                              {},
		"% along its width":             {stretch: 0.02},
		"along its height":              {stretch: -0.05},
		"are 51.1 mm wide and not 50.0": {marker: 0.022},
	} {
		distance := 0.5
		if flaw.marker != 0 {
			distance = 0.7 // From nearer, the board as described fits no camera.
		}
		c, err := b.Calibrate(viewsOf(b, flaw, distance), 480, 360)
		if err != nil {
			t.Fatal(err)
		}
		said := strings.Join(c.Warnings, "; ")
		if math.Hypot(c.K[0]-500, c.K[4]-500) > 1.5 || !strings.Contains(said, want) || want == "" && said != "" {
			t.Errorf("%+v: %.1f, %q", flaw, c.K, said)
		}
	}
	if _, err := b.Calibrate(viewsOf(b, misprint{marker: -0.1}, 0.5), 480, 360); err == nil || !strings.Contains(err.Error(), "marker_mm seems to be wrong") {
		t.Error(err)
	}
}

func TestAMisprintIsNamedThroughAKnownCamera(t *testing.T) {
	b := described(t, grid)
	lens, err := camera.New(camera.Info{K: pinhole}, false)
	if err != nil {
		t.Fatal(err)
	}
	for want, flaw := range map[string]misprint{"": {}, "stretched by 2.0%": {stretch: 0.02}, "are 53.5 mm wide": {marker: 0.07}} {
		search := NewSearch(b)
		for _, view := range viewsOf(b, flaw, 0.5) {
			search.measure(view.matches, lens)
		}
		if said := search.Warnings(); len(said) != min(len(want), 1) || !strings.Contains(strings.Join(said, ""), want) {
			t.Errorf("%+v: %q", flaw, said)
		}
	}
}

func TestANegativeIsReadAndAMirrorImageOrTwinIsNamed(t *testing.T) {
	b := described(t, grid)
	photo := photograph(b, geom.Pose{R: tilted.R, T: geom.Vec{-0.19, 0, 0.9}}, false)
	if view := NewSearch(b).Look(disguise{negative: true}.undo(photo), nil); view == nil || len(view.matches) != len(b.centres) {
		t.Errorf("in negative: %v", view)
	}
	search := NewSearch(b)
	search.Look(disguise{mirrored: true}.undo(photo), nil)
	if err := search.Fault(); err == nil || !strings.Contains(err.Error(), "mirror image") {
		t.Error(err)
	}

	for row := range photo.Height {
		pixels := photo.RGB[3*row*photo.Width:][:3*photo.Width]
		copy(pixels[len(pixels)/2:], pixels)
	}
	search = NewSearch(b)
	search.Look(photo, nil)
	if err := search.Fault(); err == nil || !strings.Contains(err.Error(), "the ids [5 6 7") {
		t.Error(err)
	}
}
