package camera

import (
	"slices"
	"strings"
	"testing"
)

const (
	gyroflow = `{"camera_model": "Sphere 2", "lens_model": "Wide", "calib_dimension": {"w": 640, "h": 480}, "use_opencv_fisheye": true, "digital_lens": null,
		"input_horizontal_stretch": 1.0, "calib_params": {"camera_matrix": []}, "compatible_settings": [{"width": 320, "height": 240}],
		"fisheye_params": {"camera_matrix": [[400, 0, 322], [0, 410, 238], [0, 0, 1]], "distortion_coeffs": [0.1, 0.02, 0.03, 0.04], "radial_distortion_limit": 1.5}}`
	openICC = `{"image_width": 640, "image_height": 480, "intrinsic_type": "FISHEYE", "intrinsics": {"focal_length": 400, "aspect_ratio": 1.025, "skew": 0,
		"principal_pt_x": 322, "principal_pt_y": 238, "radial_distortion_1": 0.1, "radial_distortion_2": 0.02, "radial_distortion_3": 0.03, "radial_distortion_4": 0.04}}`
	photonVision = `{"resolution": {"width": 640.0, "height": 480.0}, "lensmodel": "LENSMODEL_OPENCV", "calobjectWarp": [0.001, 0.002],
		"cameraIntrinsics": {"type": 6, "data": [400, 0, 322, 0, 410, 238, 0, 0, 1]}, "distCoeffs": {"type": 6, "data": [0.1, 0.02, 0.03, 0.04, 0.05]}}`
)

func TestOtherToolsFilesAreRead(t *testing.T) {
	four := []float64{0.1, 0.02, 0.03, 0.04}
	radialTangential := strings.NewReplacer("FISHEYE", "PINHOLE_RADIAL_TANGENTIAL", "radial_distortion_4", "tangential_distortion_2").Replace(openICC)
	for text, want := range map[string]Info{
		gyroflow:                             {Width: 640, Model: "equidistant", D: four},
		openICC:                              {Width: 640, Model: "equidistant", D: four},
		radialTangential:                     {Width: 640, Model: "plumb_bob", D: []float64{0.1, 0.02, 0, 0.04, 0.03}},
		photonVision:                         {Width: 640, Model: "plumb_bob", D: []float64{0.1, 0.02, 0.03, 0.04, 0.05}},
		"400 0 322\n0 410 238\n0 0 1\n":      {Model: "plumb_bob"},
		"# K\n4e+02,0,322\n0,410,238\n0,0,1": {Model: "plumb_bob"},
		"[[400. 0. 322.]\n\t[0. 410. 238.]\n [0. 0. 1.]]":                                        {Model: "plumb_bob"},
		`{"width": 640, "height": 480, "intrinsic_matrix": [400, 0, 0, 0, 410, 0, 322, 238, 1]}`: {Width: 640, Model: "plumb_bob"},
	} {
		info, err := Parse([]byte(text))
		info.K[4] = float64(float32(info.K[4]))
		if err != nil || info.K != vga.K || info.Width != want.Width || info.Height != want.Width*3/4 || info.Model != want.Model || !slices.Equal(info.D, want.D) {
			t.Errorf("%.60s: %+v, %v", text, info, err)
		}
	}
}

func TestWhatOtherToolsFilesAddToALensIsRefused(t *testing.T) {
	for want, text := range map[string]string{
		"digital_lens":             strings.Replace(gyroflow, "null", `"gopro_superview"`, 1),
		"input_horizontal_stretch": strings.Replace(gyroflow, "1.0", "1.33", 1),
		`"poly3"`:                  strings.Replace(gyroflow, "{", `{"distortion_model": "poly3", `, 1),
		"DOUBLE_SPHERE":            strings.Replace(openICC, "FISHEYE", "DOUBLE_SPHERE", 1),
		`"xi" may be distortion`:   strings.Replace(openICC, `"skew": 0`, `"xi": 0.4`, 1),
		"SPLINED":                  strings.Replace(photonVision, "OPENCV", "SPLINED", 1),
		"want 9 numbers, got 12":   "400 0 322 0\n0 410 238 0\n0 0 1 0",
		"MATLAB":                   "IntrinsicMatrix: [400, 0, 0, 0, 410, 0, 323, 239, 1]",
	} {
		if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func TestCoefficientsInAnotherModelsPlacesAreNoLens(t *testing.T) {
	for _, c := range []struct {
		d      []float64
		isLens bool
	}{
		{[]float64{12, -80, 160, 12, -79}, false},
		{[]float64{12, -80, 0.001, 0, 160, 12, -79, 158}, true},
		{[]float64{24, 17, 0, 0, 1.1}, false},
		{[]float64{24, 17, 0, 0, 1.1, 24.5, 26, 5}, true},
		{[]float64{0.1, -0.3, 0.4, 0.001, 0.001}, false},
		{[]float64{0.1, -0.3, 0.001, 0.001, 0.4}, true},
		{[]float64{-9, 0, 0, 0}, false},
		{[]float64{-0.6, 0.2, 0.03, -0.03}, true},
	} {
		info := vga
		info.D = c.d
		if _, err := New(info, false); (err == nil) != c.isLens || err != nil && !strings.Contains(err.Error(), "is no lens") {
			t.Errorf("%v: %v", c.d, err)
		}
	}
}

func TestOblongPixelsAreRemarkedOn(t *testing.T) {
	for fy, remarked := range map[float64]bool{410: false, 300: true} {
		info := vga
		info.K[4] = fy
		if c, _ := New(info, false); strings.Contains(c.Reading(), "fy is") != remarked {
			t.Error(c.Reading())
		}
	}
}
