package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	_ "image/jpeg" // for DecodeConfig
	_ "image/png"
	"strings"

	"gocv.io/x/gocv"
)

// Decompress reads a JPEG or PNG. format is that of a sensor_msgs/CompressedImage, and may be empty. Any EXIF
// orientation is ignored, since a camera's calibration describes the sensor.
func Decompress(format string, data []byte) (Image, error) {
	if IsDepth(format) {
		return Image{}, fmt.Errorf("the format %.60q is a depth image; use the colour or mono topic", format)
	}
	config, kind, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return Image{}, fmt.Errorf("the image's %d bytes are not a readable JPEG or PNG (%w)", len(data), err)
	}
	if err := CheckSize(config.Width, config.Height); err != nil {
		return Image{}, err
	}
	// libjpeg would fill in the rest with grey.
	if kind == "jpeg" && !endsWhole(data) {
		return Image{}, errors.New("the JPEG is cut short")
	}

	// The part before the semicolon is the camera's encoding, and the last word is the order that decoding returns.
	format = strings.ToLower(strings.TrimSpace(format))
	original, _, described := strings.Cut(format, ";")
	decoded := Raw{Encoding: "bgr8", Width: config.Width, Height: config.Height, Step: 3 * config.Width}
	flags := gocv.IMReadColor
	switch last := format[strings.LastIndexAny(format, " ;")+1:]; {
	case strings.HasPrefix(last, "rgb") && described:
		decoded.Encoding = "rgb8"
	case strings.HasPrefix(original, "bayer") && !strings.HasPrefix(last, "bgr"):
		decoded.Encoding, decoded.Step, flags = strings.TrimRight(original, "168 ")+"8", config.Width, gocv.IMReadGrayScale
	}
	m, err := gocv.IMDecode(data, flags|gocv.IMReadIgnoreOrientation)
	if err != nil {
		return Image{}, err
	}
	defer m.Close()
	if m.Empty() {
		return Image{}, fmt.Errorf("the %s is broken", strings.ToUpper(kind))
	}
	decoded.Data = m.ToBytes()
	return decoded.Decode()
}

// endsWhole walks a JPEG's segments to its first scan, past any thumbnail, and looks for the end marker after it.
func endsWhole(data []byte) bool {
	const scan = 0xda
	for at := 2; at+4 <= len(data); {
		switch marker := data[at+1]; {
		case data[at] != 0xff || marker == 0xff:
			at++
		case marker == scan:
			return bytes.Contains(data[at:], []byte{0xff, 0xd9})
		default:
			at += 2 + int(data[at+2])<<8 + int(data[at+3])
		}
	}
	return false
}
