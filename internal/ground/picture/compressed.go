package picture

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	_ "image/png" // for DecodeConfig
	"iter"
	"strings"

	"gocv.io/x/gocv"
)

// Decompress reads a JPEG, PNG or TIFF as it is stored, whatever its Orientation. format is that of a
// sensor_msgs/CompressedImage, and may be empty.
func Decompress(format string, data []byte) (Image, error) {
	if IsDepth(format) {
		return Image{}, fmt.Errorf("the format %.60q is a depth image; use the colour or mono topic", format)
	}
	format = strings.ToLower(strings.TrimSpace(format))
	h, err := readHeader(format, data)
	if err != nil {
		return Image{}, err
	}
	if err := CheckSize(h.width, h.height); err != nil {
		return Image{}, err
	}
	colours := decodedColours(format)
	switch h.kind {
	case "jpeg":
		// libjpeg would fill in the rest with grey.
		if !endsWhole(data) {
			return Image{}, Damage("the JPEG is cut short")
		}
		if colours == "bgr" {
			if image, err := decodeJPEG(data, h); !errors.Is(err, errUnusualJPEG) {
				return image, err
			}
		}
		if err := CheckJPEG(data); err != nil {
			return Image{}, err
		}
		// Without this mark OpenCV would try its other decoders, and read another size than was checked.
		if !hasMark(data, 0, "\xff\xd8\xff") {
			return Image{}, h.broken()
		}
	case "png":
		if colours == "bgr" {
			if image, ok := decodePlainPNG(data, h); ok {
				return image, nil
			}
		}
		data = withoutAncillary(data)
	case "tiff":
		if err := readTags(data).checkStrips(data, h); err != nil {
			return Image{}, err
		}
		data = withoutOrientation(data)
	}
	return decodeWithOpenCV(data, h, colours)
}

// decodeWithOpenCV needs a header whose size was checked. OpenCV catches what its decoders throw, but asserts on the size.
func decodeWithOpenCV(data []byte, h header, colours string) (Image, error) {
	stopThreads()
	channels, flags := 3, gocv.IMReadColor
	if strings.HasPrefix(colours, "bayer") {
		channels, flags = 1, gocv.IMReadGrayScale
	}
	m, err := gocv.IMDecode(data, flags|gocv.IMReadAnyDepth|gocv.IMReadIgnoreOrientation)
	if err != nil {
		return Image{}, err
	}
	defer m.Close()
	if m.Empty() || m.Cols() != h.width || m.Rows() != h.height || m.Channels() != channels {
		return Image{}, h.broken()
	}
	depth := m.Step() / (h.width * channels)
	return Raw{Encoding: fmt.Sprint(colours, 8*depth), Width: h.width, Height: h.height, Step: m.Step(), Data: m.ToBytes()}.Decode()
}

// decodedColours is the encoding of what OpenCV decodes, without its depth. In a format, the part before the
// semicolon is the camera's encoding, and the last word is the order that decoding returns. For TIFF that word is
// left out, since image_transport converts nothing.
func decodedColours(format string) string {
	original, _, described := strings.Cut(format, ";")
	switch last := format[strings.LastIndexAny(format, " ;")+1:]; {
	case strings.HasPrefix(last, "rgb") && described, strings.HasPrefix(original, "rgb") && strings.HasSuffix(format, "tiff compressed"):
		return "rgb"
	case strings.HasPrefix(original, "bayer") && !strings.HasPrefix(last, "bgr"):
		return strings.TrimRight(original, "168 ")
	}
	return "bgr"
}

type header struct {
	kind          string
	width, height int
}

func (h header) broken() error { return Damage("the %s is broken", strings.ToUpper(h.kind)) }

func readHeader(format string, data []byte) (header, error) {
	if tags := readTags(data); tags != nil {
		return tags.header()
	}
	config, kind, err := image.DecodeConfig(bytes.NewReader(data))
	if err == nil && (kind == "jpeg" || kind == "png") {
		return header{kind, config.Width, config.Height}, nil
	}
	if named := cmp.Or(refuseStill(data), refuseVideo(format, data)); named != nil {
		return header{}, named
	}
	err = fmt.Errorf("the image's %d bytes are not a readable JPEG, PNG or TIFF (%w)", len(data), cmp.Or(err, image.ErrFormat))
	if kind == "png" || errors.As(err, new(jpeg.FormatError)) {
		return header{}, damage{err}
	}
	return header{}, err
}

const startOfScan = 0xda

// segments gives a JPEG's markers up to its first scan, each with all the data after its length.
func segments(data []byte) iter.Seq2[byte, []byte] {
	return func(yield func(byte, []byte) bool) {
		for at := 2; at+4 <= len(data); {
			marker := data[at+1]
			if data[at] != 0xff || marker == 0xff {
				at++
				continue
			}
			if !yield(marker, data[at+4:]) || marker == startOfScan {
				return
			}
			at += 2 + int(data[at+2])<<8 + int(data[at+3])
		}
	}
}

// endsWhole looks for a JPEG's end marker after its first scan, and so past any thumbnail.
func endsWhole(data []byte) bool {
	for marker, rest := range segments(data) {
		if marker == startOfScan {
			return bytes.Contains(rest, []byte{0xff, 0xd9})
		}
	}
	return false
}
