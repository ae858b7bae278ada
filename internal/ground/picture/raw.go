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
	// lumaAt is the place of the first Y, where two channels are Y and colour.
	lumaAt int
}

const alreadyRGB gocv.ColorConversionCode = -1

// Each conversion gives RGB, whatever its name: gocv lists only one of two names that OpenCV has for the same code.
var layouts = func() map[string]layout {
	uyvy := layout{channels: 2, depth: 1, toRGB: gocv.ColorYUVToRGBUYVY, even: 1, lumaAt: 1}
	yuyv := layout{channels: 2, depth: 1, toRGB: gocv.ColorYUVToRGBYUY2, even: 1}
	all := map[string]layout{
		"yuv422": uyvy, "uyvy": uyvy, "yuv422_yuy2": yuyv, "yuyv": yuyv,
		"nv12": {channels: 1, depth: 1, toRGB: gocv.ColorYUVToRGBNV12, even: 2, planar: true},
		"nv21": {channels: 1, depth: 1, toRGB: gocv.ColorYUVToRGBNV21, even: 2, planar: true},
	}
	for name, l := range map[string]layout{
		"rgb":        {channels: 3, toRGB: alreadyRGB},
		"bgr":        {channels: 3, toRGB: gocv.ColorBGRToRGB},
		"rgba":       {channels: 4, toRGB: gocv.ColorBGRAToBGR},
		"bgra":       {channels: 4, toRGB: gocv.ColorRGBAToBGR},
		"mono":       {channels: 1, toRGB: gocv.ColorGrayToBGR},
		"bayer_rggb": {channels: 1, toRGB: gocv.ColorBayerRGToBGR},
		"bayer_bggr": {channels: 1, toRGB: gocv.ColorBayerBGToBGR},
		"bayer_gbrg": {channels: 1, toRGB: gocv.ColorBayerGBToBGR},
		"bayer_grbg": {channels: 1, toRGB: gocv.ColorBayerGRToBGR},
	} {
		for l.depth = 1; l.depth <= 2; l.depth++ {
			all[fmt.Sprint(name, 8*l.depth)] = l
		}
	}
	all["8uc1"] = all["mono8"]
	all["8uc3"] = all["bgr8"]
	all["8uc4"] = all["bgra8"]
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
	if err := refuseVideo(name, nil); err != nil {
		return layout{}, err
	}
	return layout{}, fmt.Errorf("unknown image encoding %.40q; use rgb, bgr, rgba, bgra, mono or Bayer in 8 or 16 bits, or YUV", encoding)
}

// IsDepth reports whether an encoding or a compressed format is one that depth images use.
func IsDepth(format string) bool {
	format = strings.ToLower(format)
	return strings.HasPrefix(format, "16uc1") || strings.HasPrefix(format, "32fc1") || strings.Contains(format, "compresseddepth")
}

// Decode converts to RGB. The result may share the data.
func (r Raw) Decode() (Image, error) {
	if err := CheckSize(r.Width, r.Height); err != nil {
		return Image{}, err
	}
	if strings.EqualFold(strings.TrimSpace(r.Encoding), "nv24") {
		return r.fromNV24()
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
	case strings.Contains(strings.ToLower(r.Encoding), "bayer") && min(r.Width, r.Height) < 4:
		return Image{}, fmt.Errorf("a %dx%d Bayer image is too small", r.Width, r.Height)
	}
	if err := r.checkRows(rows, rowBytes); err != nil {
		return Image{}, err
	}
	if l.channels == 2 {
		if err := r.checkPairOrder(l.lumaAt); err != nil {
			return Image{}, err
		}
	}

	samples := r.samples(rows, l)
	if l.toRGB == alreadyRGB {
		return Image{r.Width, r.Height, samples}, nil
	}
	rgb := Black(r.Width, r.Height)
	source, target := shareSamples(samples, r.Width, rows, l.channels), share(rgb)
	defer source.Close()
	defer target.Close()
	gocv.CvtColor(source.Mat, &target.Mat, l.toRGB)
	return rgb, nil
}

func (r Raw) checkRows(rows, rowBytes int) error {
	switch {
	case r.Step < rowBytes:
		return fmt.Errorf("the image's step is %d, but a row of %d %s pixels takes %d bytes", r.Step, r.Width, r.Encoding, rowBytes)
	case len(r.Data) < (rows-1)*r.Step+rowBytes:
		return r.short(rows * r.Step)
	}
	return nil
}

func (r Raw) short(needed int) error {
	return fmt.Errorf("the image data is short: %d bytes, and %dx%d %s needs %d", len(r.Data), r.Width, r.Height, r.Encoding, needed)
}

// fromNV24 reads a plane of Y, and then one of U and V in pairs, whose rows are twice as long. OpenCV lacks it.
func (r Raw) fromNV24() (Image, error) {
	step := r.Step
	if len(r.Data) == 3*r.Width*r.Height {
		step = r.Width // publishers disagree on whether the step counts the second plane
	}
	if step < r.Width || len(r.Data) < (3*r.Height-2)*step+2*r.Width {
		return Image{}, r.short(3 * r.Height * max(step, r.Width))
	}
	level := func(x float32) byte { return byte(min(max(x+0.5, 0), 255)) }
	rgb := make([]byte, 0, 3*r.Width*r.Height)
	for row := range r.Height {
		luma, chroma := r.Data[row*step:], r.Data[(r.Height+2*row)*step:]
		for i := range r.Width {
			// BT.601 in the video range, as OpenCV reads the other YUV encodings.
			y := 1.164 * max(float32(luma[i])-16, 0)
			u, v := float32(chroma[2*i])-128, float32(chroma[2*i+1])-128
			rgb = append(rgb, level(y+1.596*v), level(y-0.391*u-0.813*v), level(y+2.018*u))
		}
	}
	return Image{r.Width, r.Height, rgb}, nil
}
