// Package camera maps between a real camera's pixels and those of an ideal pinhole.
//
// Pixel centres lie at whole coordinates. Matrices are flat and row-major. The ideal pinhole has the axes of the
// image's TF frame, whether the image is raw or rectified.
package camera

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"slue/internal/ground/geom"
)

// Info is the content of a sensor_msgs/CameraInfo. Its size and matrices describe the full sensor.
type Info struct {
	Width, Height      int // zero if unknown
	Model              string
	D                  []float64
	K, R               [9]float64
	P                  [12]float64
	BinningX, BinningY int
	ROI                Region
}

// Region is a part of the sensor. One with no area is the whole.
type Region struct{ X, Y, Width, Height int }

// Camera is the model of one stream of images.
type Camera struct {
	// K is the ideal pinhole, in the image's pixels.
	K [9]float64
	// Origin is the pinhole's position in the image's TF frame. It is zero but for a stereo pair's rectified second camera.
	Origin [3]float64
	// Rectified says whether P describes the image, rather than K and D.
	Rectified bool

	width, height int
	lens          lens
	stated        statedLens
	rectify       geom.Mat
	// wrongSize is why K does not suit the info's own size. Where it has none, checksEach holds K against each image.
	wrongSize  error
	checksEach bool
}

// statedLens is the lens as the info gave it. Its coefficients are in an array, so that cameras can be compared.
type statedLens struct {
	model string
	d     [14]float64
	count int
}

// Options say what a CameraInfo does not.
type Options struct {
	// Rectified says that P describes the images, rather than K and D. An info that has only P implies it.
	Rectified bool
	// ApplyR takes a rectified pixel to be P·(R·x, 1), for an image whose TF frame has the raw camera's axes.
	// Without it the pixel is P·(x, 1), as in ROS.
	ApplyR bool
	// Cropped insists on a principal point that is far from the image's middle.
	Cropped bool
}

// ErrUncalibrated is given for a camera whose matrices are zero.
var ErrUncalibrated = errors.New("the camera is uncalibrated: its K and P are zero")

// New makes the model of raw or rectified images. If the info has only P, they are taken to be rectified.
func New(info Info, rectified bool) (*Camera, error) {
	return NewWith(info, Options{Rectified: rectified})
}

// NewWith is New with every option.
func NewWith(info Info, o Options) (*Camera, error) {
	if info.K[0] == 0 && info.P[0] == 0 {
		return nil, ErrUncalibrated
	}
	c := &Camera{K: info.K, Rectified: o.Rectified || info.K[0] == 0, lens: pinhole{}, rectify: geom.Identity}
	var err error
	if c.Rectified {
		err = c.useProjection(info, o.ApplyR)
	} else {
		err = c.useLens(info)
	}
	if err != nil {
		return nil, err
	}
	if !o.Cropped && info.Width > 0 && info.Height > 0 {
		c.wrongSize = checkPrincipalPoint(c.K, info.Width, info.Height)
	}
	if err := c.crop(info); err != nil {
		return nil, err
	}
	c.checksEach = c.width == 0 && c.height == 0 && !o.Cropped
	return c, nil
}

func checkPinhole(name string, k geom.Mat) error {
	// Less is as good as zero, and binning could round it to that.
	const leastFocal = 1e-9
	if !geom.Finite(k[:]...) || k[0] < leastFocal || k[4] < leastFocal || k[3] != 0 || geom.Row(k, 2) != (geom.Vec{0, 0, 1}) {
		return fmt.Errorf("the camera's %s is %v, and must be [fx 0 cx 0 fy cy 0 0 1] with positive fx and fy", name, k)
	}
	return nil
}

func (c *Camera) useLens(info Info) (err error) {
	if err := checkPinhole("K", c.K); err != nil {
		return err
	}
	c.stated.model = info.Model
	c.stated.count = copy(c.stated.d[:], info.D)
	if c.lens, err = newLens(info.Model, info.D); err != nil {
		return err
	}
	return c.checkLens(info.D)
}

func (c *Camera) useProjection(info Info, applyR bool) error {
	if info.P == [12]float64{} {
		return errors.New("the camera has no P, which describes rectified images; take them as raw, or give the projection_matrix that they were rectified to")
	}
	p := info.P
	c.K = geom.Mat{p[0], p[1], p[2], p[4], p[5], p[6], p[8], p[9], p[10]}
	if err := checkPinhole("P, which describes rectified images,", c.K); err != nil {
		return err
	}
	if applyR && info.R != (geom.Mat{}) {
		r, ok := geom.NearestRotation(info.R)
		if !ok {
			return errors.New("the camera's R is not a rotation")
		}
		c.rectify = r
	}
	c.Origin = geom.Sub(geom.Vec{}, geom.Apply(geom.Inverse(geom.Mul(c.K, c.rectify)), geom.Vec{p[3], p[7], p[11]}))
	if !geom.Finite(c.Origin[:]...) {
		return errors.New("the last column of the camera's P is not finite")
	}
	return nil
}

// crop subtracts the region's offset and then divides by the binning, as image_geometry does.
func (c *Camera) crop(info Info) error {
	roi := info.ROI
	if roi.Width == 0 || roi.Height == 0 {
		roi = Region{Width: info.Width, Height: info.Height}
	}
	if slices.Min([]int{roi.X, roi.Y, roi.Width, roi.Height, info.BinningX, info.BinningY}) < 0 ||
		info.Width > 0 && (roi.X+roi.Width > info.Width || roi.Y+roi.Height > info.Height) {
		return fmt.Errorf("the camera's region %+v or binning does not fit its %d×%d sensor", roi, info.Width, info.Height)
	}
	across, down := max(info.BinningX, 1), max(info.BinningY, 1)
	c.width, c.height = roi.Width/across, roi.Height/down
	c.K[2], c.K[5] = c.K[2]-float64(roi.X), c.K[5]-float64(roi.Y)
	for i := range 3 {
		c.K[i], c.K[3+i] = c.K[i]/float64(across), c.K[3+i]/float64(down)
	}
	return nil
}

// Size is that of the camera's images. It is zero if the info gave none.
func (c *Camera) Size() (width, height int) { return c.width, c.height }

// Distortion is the lens, as the info named it. Rectified images have none.
func (c *Camera) Distortion() (model string, d []float64) {
	return c.stated.model, slices.Clone(c.stated.d[:c.stated.count])
}

// CheckSize refuses an image that the camera does not describe: one of another size than the info's, or one that K
// was not made for.
func (c *Camera) CheckSize(width, height int) error {
	switch {
	case c.checksEach:
		return checkPrincipalPoint(c.K, width, height)
	case (c.width != 0 || c.height != 0) && (width != c.width || height != c.height):
		return fmt.Errorf("the image is %dx%d, but the camera info is for %dx%d; use a calibration for this size", width, height, c.width, c.height)
	}
	return c.wrongSize
}

// Reading says how the info was read, for a log. It follows the words "taking images as".
func (c *Camera) Reading() string {
	// Real sensors' pixels are square to well within this.
	const mostOblong = 0.05
	if fx, fy := c.K[0], c.K[4]; math.Abs(fy/fx-1) > mostOblong {
		return fmt.Sprintf("%s; fy is %.0f and fx %.0f, which is wrong unless the images were stretched", c.lensReading(), fy, fx)
	}
	return c.lensReading()
}

func (c *Camera) lensReading() string {
	switch {
	case c.Rectified && c.rectify != geom.Identity:
		return "rectified, with P after R: poses have the raw camera's axes"
	case c.Rectified:
		return "rectified, with P"
	case c.lens == equidistant{}:
		return "raw, with K and an ideal fisheye lens, since the model is equidistant and D is zero; " +
			"if they are a pinhole's, as image_geometry would take them, give --rectified or set the parameter rectified"
	}
	return "raw, with K and D; if they are rectified, give --rectified or set the parameter rectified"
}

func (c *Camera) normalise(pixel [2]float64) [2]float64 {
	y := (pixel[1] - c.K[5]) / c.K[4]
	return [2]float64{(pixel[0] - c.K[2] - c.K[1]*y) / c.K[0], y}
}

func (c *Camera) isIdeal() bool { return c.lens == pinhole{} && c.rectify == geom.Identity }

// Undistort gives an image pixel's place in the ideal pinhole. It fails where the lens model has no inverse.
func (c *Camera) Undistort(pixel [2]float64) ([2]float64, bool) {
	if c.isIdeal() {
		return pixel, true
	}
	at, ok := c.lens.undistort(c.normalise(pixel))
	ray := geom.Apply(geom.Transpose(c.rectify), geom.Vec{at[0], at[1], 1})
	return geom.Project(c.K, ray), ok && ray[2] > 0
}

// Distort is the inverse of Undistort. It fails where the lens model folds back on itself.
func (c *Camera) Distort(ideal [2]float64) ([2]float64, bool) {
	if c.isIdeal() {
		return ideal, true
	}
	at := c.normalise(ideal)
	ray := geom.Apply(c.rectify, geom.Vec{at[0], at[1], 1})
	at = geom.Project(geom.Identity, ray)
	distorted := c.lens.distort(at)
	return geom.Project(c.K, geom.Vec{distorted[0], distorted[1], 1}), ray[2] > 0 && c.lens.unfolded(at)
}
