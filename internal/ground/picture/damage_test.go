package picture

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gocv.io/x/gocv"
)

// scenery has smooth colours on the left, and grain on the right.
func scenery() Image {
	const width, height = 256, 120
	image := noiseOf(width, height)
	for i := range image.RGB {
		x, y, channel := float64(i/3%width), float64(i/3/width), float64(i%3)
		light := 120 + 70*math.Sin(x/23+y/17) + 25*math.Sin(x/31+2*channel)
		image.RGB[i] = byte(light + float64(image.RGB[i])*max(0, x-128)/2000)
	}
	return image
}

// The parameters of OpenCV's encoders.
var (
	baseline    = []int{gocv.IMWriteJpegQuality, 85}
	optimised   = []int{gocv.IMWriteJpegQuality, 100, gocv.IMWriteJpegOptimize, 1}
	restarts    = []int{gocv.IMWriteJpegRstInterval, 5}
	progressive = []int{gocv.IMWriteJpegProgressive, 1}
)

func encode(t *testing.T, suffix gocv.FileExt, depth gocv.MatType, parameters []int) []byte {
	t.Helper()
	source, converted := share(scenery()), gocv.NewMat()
	defer source.Close()
	defer converted.Close()
	source.ConvertTo(&converted, depth)
	file, err := gocv.IMEncodeWithParams(suffix, converted, parameters)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	return bytes.Clone(file.GetBytes())
}

func jpegWith(t *testing.T, parameters []int) []byte {
	t.Helper()
	return encode(t, ".jpg", gocv.MatTypeCV8UC3, parameters)
}

func TestATornJPEGIsRefusedWhateverDecodesIt(t *testing.T) {
	for _, parameters := range [][]int{baseline, optimised, restarts, progressive} {
		whole := jpegWith(t, parameters)
		middle := len(whole) * 3 / 4
		for name, torn := range map[string][]byte{
			"bytes lost":     slices.Concat(whole[:middle], whole[middle+400:]),
			"bytes repeated": slices.Concat(whole[:middle+400], whole[middle:]),
		} {
			for _, format := range []string{"jpeg", "rgb8; jpeg compressed rgb8", "bayer_rggb8; jpeg compressed "} {
				if _, err := Decompress(format, torn); !errors.Is(err, ErrDamaged) {
					t.Errorf("%v, %s, as %q: %v", parameters, name, format, err)
				}
			}
		}
	}
}

// libjpeg reads ahead, and so says nothing of the few bytes that one more patch takes.
func TestOnePatchTooManyIsNoPadding(t *testing.T) {
	plain, _ := encoded(t)
	const greyPatch = "\x28\xa2\x8a\x00"
	for marker, rest := range segments(plain) {
		if marker == startOfScan {
			start := len(plain) - len(rest) + 10
			plain = slices.Insert(plain, start, []byte(greyPatch)...)
			break
		}
	}
	if _, err := Decompress("", plain); !errors.Is(err, ErrDamaged) {
		t.Error(err)
	}
}

func TestAWebcamsHabitsAreNoDamage(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	junk := func(size int) (padding []byte) {
		for range size {
			padding = append(padding, byte(rng.IntN(0xff)))
		}
		return padding
	}
	before := func(file []byte, marker string, padding []byte) []byte {
		return bytes.ReplaceAll(file, []byte(marker), slices.Concat(padding, []byte(marker)))
	}
	for _, parameters := range [][]int{baseline, optimised, restarts, progressive} {
		whole := jpegWith(t, parameters)
		want, err := Decompress("", whole)
		if err != nil {
			t.Fatal(parameters, err)
		}
		habits := map[string][]byte{
			"zeros before the end": before(whole, "\xff\xd9", make([]byte, 3000)),
			"fill before the end":  before(whole, "\xff\xd9", bytes.Repeat([]byte{0xff}, 9)),
			"junk after the end":   slices.Concat(whole, junk(500), whole[:700]),
			"junk in the header":   before(whole, "\xff\xdb", junk(3)),
		}
		if !slices.Equal(parameters, progressive) {
			for size := 1; size <= 16; size++ {
				habits[fmt.Sprint(size, " bytes of junk")] = before(before(whole, "\xff\xd9", junk(size)), "\xff\xd3", junk(size))
			}
		}
		if slices.Equal(parameters, baseline) {
			tables, scan := bytes.Index(whole, []byte("\xff\xc4")), bytes.Index(whole, []byte("\xff\xda"))
			habits["no Huffman tables"] = slices.Concat(whole[:tables], whole[scan:])
		}
		for name, file := range habits {
			if got, err := Decompress("", file); err != nil || !bytes.Equal(got.RGB, want.RGB) {
				t.Errorf("%v, %s: %v", parameters, name, err)
			}
		}
	}
}

func TestAPackedTIFFIsRefusedIfGarbled(t *testing.T) {
	const lzw, deflate, packBits = 5, 8, 32773
	compressions := []int{lzw, deflate}
	// OpenCV 4.5 throws when it writes PackBits.
	if !strings.HasPrefix(gocv.OpenCVVersion(), "4.5.") {
		compressions = append(compressions, packBits)
	}
	for _, depth := range []gocv.MatType{gocv.MatTypeCV8UC3, gocv.MatTypeCV16UC3} {
		for _, compression := range compressions {
			file := encode(t, ".tif", depth, []int{tagCompression, compression})
			if _, err := Decompress("", file); err != nil {
				t.Errorf("depth %d, compression %d: %v", depth, compression, err)
			}
			copy(file[len(file)/2:], bytes.Repeat([]byte{0x81}, 200))
			if _, err := Decompress("", file); !errors.Is(err, ErrDamaged) {
				t.Errorf("depth %d, compression %d, garbled: %v", depth, compression, err)
			}
		}
	}
}

func TestACutPNGIsDamaged(t *testing.T) {
	file := encode(t, ".png", gocv.MatTypeCV8UC3, []int{gocv.IMWritePngCompression, 1})
	for _, cut := range []int{20, len(file) / 2, len(file) - 14} {
		if _, err := Decompress("", file[:cut]); !errors.Is(err, ErrDamaged) {
			t.Errorf("at %d: %v", cut, err)
		}
	}
}

func TestATIFFMessageKeepsItsEncodingsOrder(t *testing.T) {
	// OpenCV is given red first, as it is by image_transport.
	file := encode(t, ".tif", gocv.MatTypeCV8UC3, []int{tagCompression, 1})
	for format, same := range map[string]bool{"rgb8; tiff compressed ": true, "rgba8; tiff compressed": true, "bgr8; tiff compressed ": false, "tiff": false} {
		if got, err := Decompress(format, file); err != nil || bytes.Equal(got.RGB, scenery().RGB) != same {
			t.Errorf("%q: %v", format, err)
		}
	}
}

func TestSwappedPairsOfYUVAreNamed(t *testing.T) {
	image := scenery()
	var yuyv, uyvy []byte
	for pair := range slices.Chunk(slices.Repeat(image.RGB, 3), 6) {
		y0, y1 := Luminance(pair), Luminance(pair[3:])
		u, v := byte(128+(int(pair[2])-int(y0))/2), byte(128+(int(pair[0])-int(y0))*5/8)
		yuyv, uyvy = append(yuyv, y0, u, y1, v), append(uyvy, u, y0, v, y1)
	}
	for _, c := range []struct {
		encoding, hint string
		data           []byte
	}{{"yuv422", "", uyvy}, {"yuyv", "", yuyv}, {"yuv422", "look like YUYV", yuyv}, {"yuv422_yuy2", "look like UYVY", uyvy}} {
		_, err := Raw{Encoding: c.encoding, Width: image.Width, Height: 3 * image.Height, Step: 2 * image.Width, Data: c.data}.Decode()
		if (err == nil) != (c.hint == "") || err != nil && !strings.Contains(err.Error(), c.hint) {
			t.Errorf("%s: %v, want %q", c.encoding, err, c.hint)
		}
	}
}

func FuzzJPEG(f *testing.F) {
	small, _ := encoded(f)
	f.Add(small)
	f.Fuzz(func(t *testing.T, file []byte) {
		if _, err := Decompress("", file); err == nil && CheckJPEG(file) != nil {
			t.Error("a damaged JPEG was decoded")
		}
	})
}
