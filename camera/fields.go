package camera

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"slue/internal/ground/geom"
	"slue/internal/ground/typed"
)

func (f fields) info() (info Info, err error) {
	// The model comes first: a camera that we cannot model has other numbers than we expect.
	model, err := f.model()
	if err != nil {
		return info, err
	}
	if info.K, err = f.matrix(); err != nil {
		return info, err
	}
	if info.Model, info.D, err = f.distortion(model); err != nil {
		return info, err
	}
	err = cmp.Or(
		f.fill(roleR, info.R[:]), f.fill(roleP, info.P[:]), f.size(&info), f.region(&info.ROI),
		f.whole("binning_x", &info.BinningX), f.whole("binning_y", &info.BinningY),
	)
	return info, err
}

func (f fields) matrix() (k [9]float64, err error) {
	if f.has(roleK) {
		// Kalibr's intrinsics are fx, fy, cx, cy.
		if v, _ := f.numbers(roleK); len(v) == 4 && slices.Contains([]string{"intrinsics", "projectionparams"}, plain(f[roleK][0].key)) {
			return [9]float64{v[0], 0, v[2], 0, v[1], v[3], 0, 0, 1}, nil
		}
		if err := f.fill(roleK, k[:]); err != nil {
			return k, err
		}
		return byRows(k, f[roleK][0].key)
	}
	if !f.has("fx") || !f.has("fy") || !f.has("cx") || !f.has("cy") {
		return k, errors.New("there is no camera matrix; give camera_matrix, K, cam_K or intrinsics, or all of fx, fy, cx and cy")
	}
	k[8] = 1
	err = cmp.Or(f.fill("fx", k[0:1]), f.fill("skew", k[1:2]), f.fill("cx", k[2:3]), f.fill("fy", k[4:5]), f.fill("cy", k[5:6]))
	return k, err
}

// byRows turns a matrix that is stored by columns, as Open3D's is. Its principal point is then in the last row.
func byRows(k geom.Mat, key string) (geom.Mat, error) {
	switch {
	case k[2] != 0 || k[5] != 0 || k[6] == 0 || k[7] == 0:
		return k, nil
	case key == "IntrinsicMatrix":
		return k, errors.New("IntrinsicMatrix seems to be MATLAB's, which counts pixels from 1; convert it with cameraIntrinsicsToOpenCV")
	}
	return geom.Transpose(k), nil
}

func (f fields) size(info *Info) error {
	if !f.has(roleWidth) && !f.has(roleHeight) {
		// A resolution may also be the name of a mode, which says nothing.
		if pair, _ := f.numbers(roleSize); len(pair) == 2 {
			key := f[roleSize][0].key
			f = fields{roleWidth: {{key, pair[0]}}, roleHeight: {{key, pair[1]}}}
		}
	}
	if f.has(roleWidth) != f.has(roleHeight) {
		return fmt.Errorf("give both %s and %s, or neither", roleWidth, roleHeight)
	}
	return cmp.Or(f.whole(roleWidth, &info.Width), f.whole(roleHeight, &info.Height))
}

func (f fields) whole(role string, target *int) error {
	var x [1]float64
	if err := f.fill(role, x[:]); err != nil {
		return err
	}
	if x[0] != math.Trunc(x[0]) || math.Abs(x[0]) > math.MaxInt32 {
		return fmt.Errorf("%.60s: want a whole number, got %g", f[role][0].key, x[0])
	}
	*target = int(x[0])
	return nil
}

func (f fields) region(target *Region) error {
	// A list is what OpenCV's scripts save of getOptimalNewCameraMatrix, and says nothing of the raw image.
	if !f.has("roi") || entriesOf(f["roi"][0].value) == nil {
		return nil
	}
	var roi struct {
		X      int `json:"x_offset"`
		Y      int `json:"y_offset"`
		Width  int `json:"width"`
		Height int `json:"height"`
	}
	if err := typed.BindKnown(f["roi"][0].value, &roi, nil); err != nil {
		return fmt.Errorf("roi: %w", err)
	}
	*target = Region(roi)
	return nil
}
