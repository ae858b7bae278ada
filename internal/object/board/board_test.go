package board

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
)

var pinhole = geom.Mat{500, 0, 239.5, 0, 500, 179.5, 0, 0, 1}

func described(t *testing.T, text string) *Board {
	t.Helper()
	b, err := parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func sheet(t *testing.T, paper string) string {
	t.Helper()
	_, description, err := Sheet(paper)
	if err != nil {
		t.Fatal(err)
	}
	return string(description)
}

// photograph casts nine rays through each pixel. With halfTurn, each marker is printed upside down.
func photograph(b *Board, pose geom.Pose, halfTurn bool) picture.Image {
	const width, height, fine = 480, 360, 3
	back := geom.Inverse(geom.Mul(pinhole, geom.FromColumns(geom.Column(pose.R, 0), geom.Column(pose.R, 1), pose.T)))
	type printed struct {
		centre [2]float64
		cells  []byte
	}
	var all []printed
	for id, centre := range b.centres {
		cells, _ := b.dictionary.Draw(id)
		all = append(all, printed{centre, cells})
	}
	n := b.dictionary.Cells
	shade := func(u, v float64) int {
		x := geom.Apply(back, geom.Vec{u, v, 1})
		for _, m := range all {
			across, down := (x[0]/x[2]-m.centre[0])/b.side+0.5, (x[1]/x[2]-m.centre[1])/b.side+0.5
			if min(across, down) >= 0 && max(across, down) < 1 {
				cell := int(down*float64(n))*n + int(across*float64(n))
				if halfTurn {
					cell = n*n - 1 - cell
				}
				return 30 + int(m.cells[cell])*3/4
			}
		}
		return 221
	}
	image := picture.Image{Width: width, Height: height}
	for pixel := range width * height {
		sum := 0
		for ray := range fine * fine {
			sum += shade(float64(pixel%width)+float64(ray%fine-1)/fine, float64(pixel/width)+float64(ray/fine-1)/fine)
		}
		grey := byte(sum / (fine * fine))
		image.RGB = append(image.RGB, grey, grey, grey)
	}
	return image
}

var tilted = geom.Pose{R: geom.Mul(geom.Exp(geom.Vec{-0.6, 0, 0}), geom.Exp(geom.Vec{0, 0, 1.1})), T: geom.Vec{0.01, 0, 0.55}}

const (
	grid    = "{kind: grid, dictionary: DICT_APRILTAG_36h11, columns: 4, rows: 3, marker_mm: 50, gap_mm: 12, first_id: 5}"
	charuco = "{kind: charuco, dictionary: 5x5_50, columns: 5, rows: 4, square_mm: 55, marker_mm: 40"
)

func TestEachKindOfBoardGivesTheCamerasPose(t *testing.T) {
	for _, text := range []string{sheet(t, "a4"), sheet(t, "letter"), grid, charuco + "}", charuco + ", first_square: white}"} {
		b := described(t, text)
		view := NewSearch(b).Look(photograph(b, tilted, text == grid), nil)
		if view == nil || len(view.matches) != len(b.centres) {
			t.Fatalf("%.60s: not all markers are found", text)
		}
		pose, _, ok := view.Pose(pinhole)
		if e := geom.Offset(tilted, pose); !ok || geom.Norm(geom.Vec(e[:3])) > 3e-4 || geom.Norm(geom.Vec(e[3:])) > 1e-3 {
			t.Errorf("%.60s: %v, off by %.5f", text, ok, e)
		}
	}
}

func TestTheRulerScalesTheSheet(t *testing.T) {
	b := described(t, sheet(t, "a4"))
	shrunk := described(t, strings.Replace(sheet(t, "a4"), "ruler_mm: 100", "ruler_mm: 96", 1))
	pose, _, _ := NewSearch(shrunk).Look(photograph(b, tilted, false), nil).Pose(pinhole)
	if ratio := pose.T[2] / tilted.T[2]; math.Abs(ratio-0.96) > 1e-3 {
		t.Error(ratio)
	}
}

func TestAMissingOrWrongBoardIsNamed(t *testing.T) {
	behind := geom.Pose{R: geom.Identity, T: geom.Vec{5, 0, 1}}
	for _, c := range []struct {
		printed, given string
		pose           geom.Pose
		want           string
	}{
		{grid, grid, behind, "no board is in view"},
		{sheet(t, "a4"), sheet(t, "letter"), tilted, "the ids [0 1 2"},
		{grid, sheet(t, "a4"), tilted, "the frames show 36h11"},
		{grid, strings.Replace(grid, "columns: 4, rows: 3", "columns: 3, rows: 4", 1), tilted, "lie as it says"},
		{grid, strings.Replace(grid, "gap_mm: 12", "gap_mm: 62", 1), tilted, "lie as it says"},
		{charuco + "}", charuco + ", first_square: white}", tilted, "first_square"},
	} {
		search := NewSearch(described(t, c.given))
		search.Look(photograph(described(t, c.printed), c.pose, false), nil)
		if err := search.Fault(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v, want %q", err, c.want)
		}
	}
}

func TestABadDescriptionIsRefused(t *testing.T) {
	for want, edit := range map[string][2]string{
		"in millimetres":    {"marker_mm: 50", "marker_mm: 0.05"},
		"gap_mm must":       {"gap_mm: 12, ", ""},
		"is not one of":     {"first_id: 5", "first_id: 580"},
		"for kind: list":    {"gap_mm", "square_mm"},
		"columns and rows":  {"columns: 4", "columns: 0"},
		"36h11":             {"DICT_APRILTAG_36h11", "41h12"},
		"reads up to forma": {"kind: grid", "format: 2, kind: grid"},
	} {
		if _, err := parse([]byte(strings.Replace(grid, edit[0], edit[1], 1))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func publicFile(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile("../../../../shared/data/boards/" + name)
	if err != nil {
		t.Skip("the public data in ../shared is absent")
	}
	return data
}

func publicPhoto(t *testing.T, name string) picture.Image {
	t.Helper()
	image, err := picture.Decompress("", publicFile(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return image
}

func TestARealChArUcoBoardIsFoundWhole(t *testing.T) {
	b := described(t, "{kind: charuco, dictionary: 6x6_250, columns: 5, rows: 7, square_mm: 40, marker_mm: 20}")
	if view := NewSearch(b).Look(publicPhoto(t, "choriginal.jpg"), nil); view == nil || len(view.matches) != 17 {
		t.Errorf("%+v", view)
	}
}

func TestRealAprilTagsHaveViSPsPoses(t *testing.T) {
	image, k := publicPhoto(t, "AprilTag.png"), geom.Mat{615.17, 0, 312.19, 0, 615.17, 243.44, 0, 0, 1}
	truths := strings.Split(string(publicFile(t, "ground_truth_pose.txt")), "36h11_id:_")[1:]
	// ViSP's tag has y up and z outwards. OpenCV draws AprilTags upside down, which makes that a half turn about y.
	toViSP := geom.Exp(geom.Vec{0, math.Pi, 0})
	for _, text := range truths {
		var id int
		var at, turn geom.Vec
		if _, err := fmt.Sscan(text, &id, &at[0], &at[1], &at[2], &turn[0], &turn[1], &turn[2]); err != nil {
			t.Fatal(err)
		}
		view := NewSearch(described(t, fmt.Sprintf("{kind: grid, dictionary: tag36h11, columns: 1, rows: 1, marker_mm: 53, first_id: %d}", id))).Look(image, nil)
		if view == nil {
			t.Errorf("tag %d is not found", id)
			continue
		}
		pose, _, ok := view.Pose(k)
		e := geom.Offset(geom.Pose{R: geom.Exp(turn), T: at}, geom.Pose{R: geom.Mul(pose.R, toViSP), T: pose.T})
		mm, degrees := 1000*geom.Norm(geom.Vec(e[:3])), geom.Norm(geom.Vec(e[3:]))*180/math.Pi
		t.Logf("tag %d: %.1f mm, %.2f°", id, mm, degrees)
		if !ok || mm > 5 || degrees > 1 {
			t.Errorf("tag %d: %v, %.1f mm and %.2f° off", id, ok, mm, degrees)
		}
	}
	if len(truths) != 12 {
		t.Errorf("%d tags", len(truths))
	}
}
