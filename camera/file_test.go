package camera

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
)

func sample(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

var barrel = []float64{-0.35, 0.12}

func TestEveryToolsFileGivesTheSameCamera(t *testing.T) {
	k := []float64{572.4114, 0, 325.2611, 0, 573.57043, 242.04899, 0, 0, 1}
	for name, width := range map[string]int{
		"camchain.yaml": 640, "echo3.yaml": 640, "nested.yaml": 640, "opencv.xml": 640, "opencv_capitals.yml": 640,
		"opencv_nosize.yml": 0, "ost.txt": 640, "radtan.yaml": 640, "realsense.json": 640,
	} {
		for _, ending := range []string{"\n", "\r\n", "\r"} {
			info, err := Parse([]byte(strings.ReplaceAll(sample(t, name), "\n", ending)))
			if err != nil || !floats.EqualApprox(info.K[:], k, 1e-12) || !slices.Equal(padded(info.D), padded(barrel)) ||
				familyOf(info.Model) != modelPlumbBob || info.Width != width || info.Height != width*3/4 {
				t.Errorf("%s: %+v, %v", name, info, err)
			}
		}
	}
}

func TestOpenCVsFisheyeFlagAndOtherKeyAreUsed(t *testing.T) {
	for name, want := range map[string]lens{
		"opencv_fisheye.yml": equidistant{0.05, -0.02, 0.03, -0.01}, "opencv_dist_coeffs.yml": newRational(barrel),
	} {
		info, err := Load(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		c, err := New(info, false)
		if at := [2]float64{0.5, 0.2}; err != nil || c.lens.distort(at) != want.distort(at) || c.CheckSize(c.Size()) != nil {
			t.Errorf("%s: %+v, %v", name, c, err)
		}
	}
}

const bare = "cam_K: [400, 0, 322, 0, 410, 238, 0, 0, 1]\n"

func fromText(text string) (*Camera, error) {
	info, err := Parse([]byte(text))
	if err != nil {
		return nil, err
	}
	return New(info, false)
}

func TestDistortionIsUsedInAnyKnownWords(t *testing.T) {
	fisheye, ordinary := equidistant{-0.35, 0.12}, newRational(barrel)
	for text, want := range map[string]lens{
		"cam_dist: [-0.35, 0.12, 0, 0, 0]":                                         ordinary,
		"distCoeffs: [[-0.35, 0.12, 0, 0, 0]]\ndist_coeffs_std_dev: [0.1, 0.1]":    ordinary,
		"k1: -0.35\nk2: 0.12\np1: 0\np2: 0":                                        ordinary,
		"distortion: {model: radtan, k1: -0.35, k2: 0.12}":                         ordinary,
		"D: [-0.35, 0.12, 0, 0]\nfisheye_model: 0":                                 ordinary,
		"D: [-0.35, 0.12, 0, 0]\ndistortion_model: plumb_bob\ncamera_model: C920":  ordinary,
		"D: [-0.35, 0.12, 0, 0]\nfisheye: true":                                    fisheye,
		"D: {type: fisheye, data: [-0.35, 0.12, 0, 0]}":                            fisheye,
		"camera_model: pinhole\ndistortion_model: equi\nd: [-0.35, 0.12, 0, 0]":    fisheye,
		"cam_model: OPENCV_FISHEYE\nk1: -0.35\nk2: 0.12\nk3: 0\nk4: 0":             fisheye,
		"model: distortion.kannala_brandt4\ncoeffs: [-0.35, 0.12, 0, 0, 0]":        fisheye,
		"model: distortion.inverse_brown_conrady\ncoeffs: [0, 0, 0, 0, 0]":         pinhole{},
		"lens_distortion: [0, 0, 0, 0]\nundistorted: true\nworking_distance: 0.4":  pinhole{},
		"depth_scale: 0.1\ncam_t_w2c: [0.1, 2, 3]\ncam_quat: [0.5, 0.5, 0.5, 0.5]": pinhole{},
	} {
		c, err := fromText(bare + text)
		if at := [2]float64{0.5, 0.2}; err != nil || c.lens.distort(at) != want.distort(at) {
			t.Errorf("%q: %+v, %v", text, c, err)
		}
	}
}

func TestWhatMayBeDistortionIsNeverIgnored(t *testing.T) {
	for text, want := range map[string]string{
		"distortion_coeficients: [-0.1, 0, 0, 0]":                 `"distortion_coefficients"`,
		"radial: [-0.3, 0.1, 0.01]":                               `"radial" may be distortion`,
		"verzeichnung: [-0.3, 0.1, 0, 0, 0]":                      `"verzeichnung" may be distortion`,
		"optics: {k1: -0.3}":                                      `"k1" may be distortion`,
		"lenses: [{kc: [-0.3]}]":                                  `"kc" may be distortion`,
		"D: [0.1, 0, 0, 0, 0]\nxi: 1.2":                           `"xi" may be distortion`,
		"D: [0.1, 0, 0, 0, 0]\nundistorted: true":                 `"undistorted" may be distortion`,
		"cam_model: {name: KB4}":                                  `"cam_model.name" may be distortion`,
		"params: [400, 410, 322, 238, -0.3]":                      `"params" may be distortion`,
		"lens_type: fisheye":                                      `"lens_type" may be distortion`,
		"D: [0.1, 0.01, 0, 0]":                                    "no model is named",
		"k1: 0.1\nk2: 0.01\nk3: 0\nk4: 0":                         "no model is named",
		"k1: 0.1\np1: 0\nk4: 0.1":                                 "k4 means",
		"D: [0, 0, 0, 0, 0]\ndist: [0.1, 0, 0, 0, 0]":             "D and dist differ",
		"D: [0, 0, 0, 0, 0]\nk1: 0.1\np1: 0":                      "single coefficients",
		"distortion_model: plumb_bob\nfisheye_model: 1":           "different lens models",
		"distortion_model: none\nD: [0.1, 0, 0, 0]":               "has no distortion",
		"distortion_model: radtan\ncamera_model: omni":            `unknown lens model "omni"`,
		"cam_model: {projection_model_type: Type.FISHEYE624}":     "FISHEYE624",
		"model: 4\ncoeffs: [0.1, 0, 0, 0, 0]":                     `unknown lens model "4"`,
		"model: inverse_brown_conrady\ncoeffs: [0.1, 0, 0, 0, 0]": "opposite directions",
		"---\ndistortion_coefficients: {data: [0.1, 0, 0, 0, 0]}": "document 2",
	} {
		if _, err := fromText(bare + text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", text, err, want)
		}
	}
}

func TestFaultsInFilesAreNamed(t *testing.T) {
	echo := sample(t, "echo3.yaml")
	for text, want := range map[string]string{
		strings.Replace(bare, "400, 0,", "400,", 1): "cam_K: want 9 numbers, got 8",
		strings.Replace(bare, "400", "~", 1):        "got null",
		bare + "image_width: 640":                   "both image_width and image_height",
		bare + "width: 6.5\nheight: 4":              "a whole number",
		bare + "projection_matirx: []":              `the nearest known one is "projection_matrix"`,
		"fx: 400\nfy: 400":                          "no camera matrix",
		"hello":                                     "not a camera calibration",
		"<opencv_storage><a>":                       "not XML",
		strings.Replace(echo, "572.4114", "500", 1): "different cameras",
		strings.Replace(sample(t, "ost.txt"), "0.12000 0.00000", "0.12000", 1): "ost.yaml",
	} {
		if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: %v, want %q", text, err, want)
		}
	}
	if info, err := Parse([]byte(echo[:len(echo)-200])); err != nil || info.P[0] != 572.4114 {
		t.Errorf("an echo that was stopped: %+v, %v", info, err)
	}
}

func TestOneOfSeveralCamerasMustBeChosen(t *testing.T) {
	for name, second := range map[string]string{"camchain.yaml": "cam1", "ost.txt": "stereo/right"} {
		first := sample(t, name)
		path := filepath.Join(t.TempDir(), name)
		other := strings.NewReplacer("cam0", second, "[cam]", "["+second+"]", "572.4114", "500.0").Replace(first)
		if err := os.WriteFile(path, []byte(first+other), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Load(path); err == nil || !strings.Contains(err.Error(), second) {
			t.Errorf("%s: %v", name, err)
		}
		if info, err := Load(path + ":" + second); err != nil || info.K[0] != 500 || info.Width != 640 {
			t.Errorf("%s: %+v, %v", name, info, err)
		}
	}
}

func FuzzFile(f *testing.F) {
	for _, name := range []string{"radtan.yaml", "camchain.yaml", "opencv.xml", "ost.txt"} {
		f.Add(sample(f, name))
	}
	for _, text := range []string{gyroflow, openICC, photonVision, "400 0 322\n0 410 238\n0 0 1\n"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		info, err := Parse([]byte(text))
		if err != nil {
			return
		}
		if c, err := New(info, len(text)%2 == 0); err == nil && !(geom.Finite(c.K[:]...) && c.K[0] > 0) {
			t.Errorf("accepted K = %v", c.K)
		}
	})
}
