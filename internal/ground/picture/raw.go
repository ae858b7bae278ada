package picture

import (
	"fmt"
	"strings"

	"gocv.io/x/gocv"
)

// Raw is the content of a sensor_msgs/Image.
type Raw struct {
	Encoding            string
	Width, Height, Step int
	BigEndian           bool
	Data                []byte
}

type layout struct {
	channels, depth int // depth is in bytes
	toRGB           gocv.ColorConversionCode
	// even is how many of the width and the height must be even.
	even int
	// planar is for a half-size colour plane after the rows.
	planar bool
}

// OpenCV's codes, by number where gocv lacks them.
const (
	alreadyRGB gocv.ColorConversionCode = -1
	fromNV12   gocv.ColorConversionCode = 90
	fromNV21   gocv.ColorConversionCode = 92
	fromUYVY   gocv.ColorConversionCode = 107
	fromYUYV   gocv.ColorConversionCode = 115
)

var layouts = func() map[string]layout {
	all := map[string]layout{
		"yuv422": {2, 1, fromUYVY, 1, false}, "uyvy": {2, 1, fromUYVY, 1, false},
		"yuv422_yuy2": {2, 1, fromYUYV, 1, false}, "yuyv": {2, 1, fromYUYV, 1, false},
		"nv12": {1, 1, fromNV12, 2, true}, "nv21": {1, 1, fromNV21, 2, true},
	}
	// OpenCV calls rggb BayerBG. It gives one code to BayerBG2RGB and BayerRG2BGR, and likewise for the others.
	for name, l := range map[string]layout{
		"rgb": {channels: 3, toRGB: alreadyRGB}, "bgr": {channels: 3, toRGB: gocv.ColorBGRToRGB},
		"rgba": {channels: 4, toRGB: gocv.ColorBGRAToBGR}, "bgra": {channels: 4, toRGB: gocv.ColorRGBAToBGR},
		"mono":       {channels: 1, toRGB: gocv.ColorGrayToBGR},
		"bayer_rggb": {channels: 1, toRGB: gocv.ColorBayerRGToBGR}, "bayer_bggr": {channels: 1, toRGB: gocv.ColorBayerBGToBGR},
		"bayer_gbrg": {channels: 1, toRGB: gocv.ColorBayerGBToBGR}, "bayer_grbg": {channels: 1, toRGB: gocv.ColorBayerGRToBGR},
	} {
		for l.depth = 1; l.depth <= 2; l.depth++ {
			all[fmt.Sprint(name, 8*l.depth)] = l
		}
	}
	all["8uc1"], all["8uc3"], all["8uc4"] = all["mono8"], all["bgr8"], all["bgra8"]
	return all
}()

func layoutOf(encoding string) (layout, error) {
	name := strings.ToLower(strings.TrimSpace(encoding))
	if l, ok := layouts[name]; ok {
		return l, nil
	}
	if IsDepth(name) {
		return layout{}, fmt.Errorf("the encoding %s is a depth image; use the colour or mono topic", encoding)
	}
	return layout{}, fmt.Errorf("unknown image encoding %.40q; use rgb, bgr, rgba, bgra, mono or Bayer in 8 or 16 bits, or YUV", encoding)
}

// IsDepth reports whether an encoding or a compressed format is one that depth images use.
func IsDepth(format string) bool {
	format = strings.ToLower(format)
	return strings.HasPrefix(format, "16uc1") || strings.HasPrefix(format, "32fc1") || strings.Contains(format, "compresseddepth")
}

// Decode converts to RGB, keeping the high byte of 16-bit samples. The result may share the data.
func (r Raw) Decode() (Image, error) {
	if err := CheckSize(r.Width, r.Height); err != nil {
		return Image{}, err
	}
	l, err := layoutOf(r.Encoding)
	if err != nil {
		return Image{}, err
	}
	rows, rowBytes := r.Height, r.Width*l.channels*l.depth
	if l.planar {
		rows += r.Height / 2
	}
	switch {
	case l.even > 0 && r.Width%2 != 0 || l.even > 1 && r.Height%2 != 0:
		return Image{}, fmt.Errorf("a %s image cannot be %dx%d: its colour is shared by pairs of pixels", r.Encoding, r.Width, r.Height)
	case strings.HasPrefix(strings.ToLower(r.Encoding), "bayer") && min(r.Width, r.Height) < 4:
		return Image{}, fmt.Errorf("a %dx%d Bayer image is too small", r.Width, r.Height)
	case r.Step < rowBytes:
		return Image{}, fmt.Errorf("the image's step is %d, but a row of %d %s pixels takes %d bytes", r.Step, r.Width, r.Encoding, rowBytes)
	case len(r.Data) < (rows-1)*r.Step+rowBytes:
		return Image{}, fmt.Errorf("the image data is short: %d bytes, and %dx%d %s needs %d", len(r.Data), r.Width, r.Height, r.Encoding, rows*r.Step)
	}

	samples := r.samples(rows, r.Width*l.channels, l.depth)
	if l.toRGB == alreadyRGB {
		return Image{r.Width, r.Height, samples}, nil
	}
	kind := []gocv.MatType{gocv.MatTypeCV8UC1, gocv.MatTypeCV8UC2, gocv.MatTypeCV8UC3, gocv.MatTypeCV8UC4}[l.channels-1]
	return apply(samples, rows, r.Width, kind, func(src gocv.Mat, dst *gocv.Mat) { gocv.CvtColor(src, dst, l.toRGB) })
}

// samples drops the rows' padding and the low bytes.
func (r Raw) samples(rows, columns, depth int) []byte {
	if r.Step == columns {
		return r.Data[:rows*columns]
	}
	samples, high := make([]byte, rows*columns), 1
	if r.BigEndian {
		high = 0
	}
	for row := range rows {
		from, to := r.Data[row*r.Step:], samples[row*columns:][:columns]
		if depth == 1 {
			copy(to, from)
			continue
		}
		for i := range to {
			to[i] = from[2*i+high]
		}
	}
	return samples
}
