package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"

	"gocv.io/x/gocv"
)

// counts are an image of 3×2.
var counts = []uint16{0, 0, 1000, 999, 0, 1003}

// countsRVL has the numbers 2, 2, 2000, 1, 1, 1 and 8.
const countsRVL = "\x03\x00\x00\x00\x02\x00\x00\x00" + "\x11\xf3\x8a\x22" + "\x00\x00\x10\x18"

func bytesOf(order binary.ByteOrder, values any) []byte {
	data, _ := binary.Append(nil, order, values)
	return data
}

func pngOf(t testing.TB, from image.Image) []byte {
	var file bytes.Buffer
	if err := png.Encode(&file, from); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func countsPNG(t testing.TB) []byte {
	return pngOf(t, &image.Gray16{Pix: bytesOf(binary.BigEndian, counts), Stride: 6, Rect: image.Rect(0, 0, 3, 2)})
}

func withHeader(unit, shift float32, file []byte) []byte {
	return slices.Concat(bytesOf(binary.LittleEndian, []float32{0, unit, shift}), file)
}

func metresOf(d *Depth) (all []float64) {
	for i := range d.Width * d.Height {
		all = append(all, d.At(i%d.Width, i/d.Width))
	}
	return all
}

func TestEveryKindOfDepthIsReadInMetres(t *testing.T) {
	must := func(d *Depth, err error) *Depth {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return d
	}
	little, big := binary.LittleEndian, binary.BigEndian
	floats := []float32{float32(math.NaN()), float32(math.Inf(1)), 1, 0.999, float32(math.Inf(-1)), 1.003}
	mat, _ := gocv.NewMatFromBytes(2, 3, gocv.MatTypeCV16UC1, bytesOf(little, counts))
	defer mat.Close()
	tiff, _ := gocv.IMEncode(".tif", mat)
	defer tiff.Close()
	check := func(name string, d *Depth, want ...float64) {
		again, unit, _ := d.PNG()
		for _, got := range [][]float64{metresOf(d), metresOf(must(DepthFile(again, unit)))} {
			if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 5e-5 }) {
				t.Errorf("%s: %v", name, got)
			}
		}
	}
	for name, d := range map[string]*Depth{
		"padded":   must(Raw{"16UC1", 3, 2, 8, false, bytesOf(little, []uint16{0, math.MaxUint16, 1000, 7, 999, 0, 1003})}.Depth()),
		"mono16":   must(Raw{"mono16", 3, 2, 6, true, bytesOf(big, counts)}.Depth()),
		"floats":   must(Raw{"32FC1", 3, 2, 12, false, bytesOf(little, floats)}.Depth()),
		"big":      must(Raw{"32FC1", 3, 2, 12, true, bytesOf(big, floats)}.Depth()),
		"png":      must(DecompressDepth("16UC1; compressedDepth png", withHeader(5, 5, countsPNG(t)))),
		"unnamed":  must(DecompressDepth("16UC1; compressedDepth", withHeader(0, 0, countsPNG(t)))),
		"bare png": must(DecompressDepth("16UC1; png compressed ", countsPNG(t))),
		"rvl":      must(DecompressDepth("16UC1; compressedDepth rvl", withHeader(0, 0, []byte(countsRVL)))),
		"tiff":     must(DepthFile(tiff.GetBytes(), 0.001)),
	} {
		check(name, d, 0, 0, 1, 0.999, 0, 1.003)
	}
	check("scaled", must(DepthFile(countsPNG(t), 0.0001)), 0, 0, 0.1, 0.0999, 0, 0.1003)
	inverse := must(DecompressDepth("32FC1; compressedDepth png", withHeader(4020, -1010, countsPNG(t))))
	check("inverse", inverse, 0, 0, 2, 4020.0/2009, 0, 4020.0/2013)
}

func TestBadDepthIsNamed(t *testing.T) {
	fault := func(_ *Depth, err error) error { return err }
	rvl := func(data string) error {
		return fault(DecompressDepth("16UC1; compressedDepth rvl", withHeader(0, 0, []byte(data))))
	}
	for _, c := range []struct {
		want string
		err  error
	}{
		{`"rgb8" is not depth`, fault(Raw{"rgb8", 1, 1, 3, false, make([]byte, 3)}.Depth())},
		{"data is short", fault(Raw{"32FC1", 2, 2, 8, false, make([]byte, 15)}.Depth())},
		{"does not keep depth", fault(DecompressDepth("16UC1; jpeg compressed mono8", make([]byte, 40)))},
		{"only 5 bytes", fault(DecompressDepth("32FC1; compressedDepth png", make([]byte, 5)))},
		{"one channel of 16 bits", fault(DepthFile(pngOf(t, image.NewGray(image.Rect(0, 0, 2, 2))), 1))},
		{"RVL is broken", rvl(countsRVL[:12])},
		{"RVL is broken", rvl("\x01" + countsRVL[1:])},
		{"beyond the limit", rvl("\xff\xff\xff\xff" + countsRVL[4:])},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("%v, want %s", c.err, c.want)
		}
	}
	if err := rvl(countsRVL[:12]); !errors.Is(err, ErrDamaged) {
		t.Error(err)
	}
}

func FuzzCompressedDepth(f *testing.F) {
	f.Add("16UC1; compressedDepth rvl", withHeader(0, 0, []byte(countsRVL)))
	f.Add("32FC1; compressedDepth rvl", withHeader(10100, -1009, []byte(countsRVL)))
	f.Add("32FC1; compressedDepth png", withHeader(10100, -1009, countsPNG(f)))
	f.Fuzz(func(t *testing.T, format string, data []byte) {
		d, err := DecompressDepth(format, data)
		if err != nil {
			return
		}
		for _, z := range []float64{d.At(0, 0), d.At(d.Width/2, d.Height/2), d.At(d.Width-1, d.Height-1)} {
			if !(z >= 0 && z < math.Inf(1)) {
				t.Errorf("a depth of %g", z)
			}
		}
	})
}
