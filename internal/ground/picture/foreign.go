package picture

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
)

// stills are the image formats that are not read, by the bytes that mark each.
var stills = []struct {
	name string
	at   int
	mark string
}{
	{"WebP", 8, "WEBP"}, {"BMP", 0, "BM"}, {"GIF", 0, "GIF8"}, {"QOI", 0, "qoif"}, {"JPEG 2000", 4, "jP  "}, {"JPEG XL", 4, "JXL "},
	{"HEIC", 4, "ftyphei"}, {"HEIC", 4, "ftypmif1"}, {"AVIF", 4, "ftypavif"}, {"BigTIFF", 0, "II+\x00"}, {"BigTIFF", 0, "MM\x00+"},
}

func hasMark(data []byte, at int, mark string) bool {
	return len(data) >= at && bytes.HasPrefix(data[at:], []byte(mark))
}

func refuseStill(data []byte) error {
	for _, s := range stills {
		if hasMark(data, s.at, s.mark) {
			return fmt.Errorf("the image is %s, which is not read; convert it to PNG or JPEG", s.name)
		}
	}
	return nil
}

var videoCodec = regexp.MustCompile(`[hx]\.?26[3-6]|hevc|avc|av1|vp[89]|theora|mpeg-?[24]|ffmpeg`)

// refuseVideo knows a video codec by its name in a lower-case format, or by how its packets start.
func refuseVideo(format string, data []byte) error {
	codec := strings.ToUpper(videoCodec.FindString(format))
	switch {
	case strings.Contains(codec, "26"):
		codec = "H." + codec[len(codec)-3:]
	case codec != "":
	case hasMark(data, 0, "\x00\x00\x01"), hasMark(data, 0, "\x00\x00\x00\x01"):
		codec = "H.264 or H.265"
	case hasMark(data, 4, "ftyp"):
		codec = "MP4"
	default:
		return nil
	}
	return fmt.Errorf("the image is %s video, which is not decoded; use the raw or JPEG topic, or decode it first, as with image_transport's republish", codec)
}
