package picture

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/jpeg"
	"image/png"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// tests/test_encodings.py runs every encoding through the whole pipeline.

var orange = []byte{200, 120, 40}

func flat(t *testing.T, name string, got Image, err error, want []byte, tolerance int) {
	t.Helper()
	if err != nil || len(got.RGB) != 3*8*8 {
		t.Fatalf("%s: %d bytes, %v", name, len(got.RGB), err)
	}
	for i, x := range got.RGB {
		if d := int(x) - int(want[i%3]); max(d, -d) > tolerance {
			t.Fatalf("%s: byte %d is %d, want %v", name, i, x, want)
		}
	}
}

func TestEveryEncodingKeepsOrangeOrange(t *testing.T) {
	const r, g, b, y, u, v = 200, 120, 40, 132, 81, 169
	for encoding, rows := range map[string][2][]byte{
		"rgb8": {{r, g, b}}, "bgr8": {{b, g, r}}, "8UC3": {{b, g, r}}, "rgba8": {{r, g, b, 7}}, "bgra8": {{b, g, r, 7}},
		"rgb16": {{9, r, 9, g, 9, b}}, "bgra16": {{9, b, 9, g, 9, r, 0, 0}},
		"bayer_rggb8": {{r, g}, {g, b}}, "bayer_bggr8": {{b, g}, {g, r}}, "bayer_gbrg8": {{g, b}, {r, g}}, "bayer_grbg8": {{g, r}, {b, g}},
		"bayer_rggb16": {{9, r, 9, g}, {9, g, 9, b}},
		"yuv422":       {{u, y, v, y}}, "uyvy": {{u, y, v, y}}, "yuv422_yuy2": {{y, u, y, v}}, "yuyv": {{y, u, y, v}},
		"nv12": {{y}, {u, v}}, "nv21": {{y}, {v, u}},
	} {
		l, _ := layoutOf(encoding)
		raw := Raw{Encoding: encoding, Width: 8, Height: 8, Step: 8*l.channels*l.depth + 5}
		for row := range 12 {
			pattern := rows[0]
			if rows[1] != nil && (l.planar && row >= 8 || !l.planar && row%2 == 1) {
				pattern = rows[1]
			}
			raw.Data = append(append(raw.Data, bytes.Repeat(pattern, (raw.Step-5)/len(pattern))...), 1, 2, 3, 4, 5)
		}
		got, err := raw.Decode()
		flat(t, encoding, got, err, orange, 2)
	}
	got, err := Raw{Encoding: "mono16", Width: 8, Height: 8, Step: 16, BigEndian: true, Data: bytes.Repeat([]byte{g, 9}, 64)}.Decode()
	flat(t, "big-endian mono16", got, err, []byte{g, g, g}, 0)
}

func TestNV24HasAChromaPlaneOfTwiceTheStep(t *testing.T) {
	const y, u, v = 132, 81, 169
	for step, padding := range map[int]int{8: 0, 11: 3, 16: 0, 24: 0} {
		luma := append(bytes.Repeat([]byte{y}, 8), make([]byte, padding)...)
		chroma := append(bytes.Repeat([]byte{u, v}, 8), make([]byte, 2*padding)...)
		got, err := Raw{"nv24", 8, 8, step, false, append(bytes.Repeat(luma, 8), bytes.Repeat(chroma, 8)...)}.Decode()
		flat(t, "nv24", got, err, orange, 2)
	}
}

func TestLowBitsOfSixteenAreFound(t *testing.T) {
	for name, c := range map[string]struct {
		samples []uint16 // one pixel, with alpha
		want    []byte
	}{
		"8 bits":                   {[]uint16{200, 120, 41, 65535}, []byte{200, 120, 41}},
		"10 bits":                  {[]uint16{200<<2 + 1, 120 << 2, 40 << 2, 65535}, orange},
		"12 bits":                  {[]uint16{200<<4 + 9, 120 << 4, 40 << 4, 4095}, orange},
		"16 bits, dim":             {[]uint16{4096, 2001, 300, 65535}, []byte{16, 7, 1}},
		"dark, widened by a shift": {[]uint16{250 << 4, 120 << 4, 41 << 4, 65535}, []byte{15, 7, 2}},
		"dark, widened by 257":     {[]uint16{15 * 257, 7 * 257, 0, 65535}, []byte{15, 7, 0}},
	} {
		pixel, _ := binary.Append(nil, binary.BigEndian, c.samples)
		row := append(bytes.Repeat(pixel, 8), 0xff, 0xff)
		got, err := Raw{"rgba16", 8, 8, len(row), true, bytes.Repeat(row, 8)}.Decode()
		flat(t, name, got, err, c.want, 0)
	}
}

func encoded(t testing.TB) (asJPEG, asPNG []byte) {
	t.Helper()
	var j, p bytes.Buffer
	img := Standard(Image{8, 8, bytes.Repeat(orange, 64)})
	if jpeg.Encode(&j, img, nil) != nil || png.Encode(&p, img) != nil {
		t.Fatal("cannot encode")
	}
	return j.Bytes(), p.Bytes()
}

func TestTheFormatsLastWordIsTheChannelOrder(t *testing.T) {
	asJPEG, asPNG := encoded(t)
	for format, want := range map[string][]byte{"": orange, "jpeg": orange, "rgb8; jpeg compressed bgr8": orange, "rgb8; png compressed rgb8": {40, 120, 200}} {
		for _, data := range [][]byte{append(asJPEG, 0, 0), asPNG} {
			got, err := Decompress(format, data)
			flat(t, format, got, err, want, 3)
		}
	}
}

func TestBadImagesAreNamed(t *testing.T) {
	asJPEG, asPNG := encoded(t)
	huge := slices.Clone(asPNG)
	copy(huge[16:], []byte{0, 0, 0x30, 0, 0, 0, 0x30, 0})
	binary.BigEndian.PutUint32(huge[29:], crc32.ChecksumIEEE(huge[12:29]))
	fault := func(_ Image, err error) error { return err }
	for want, err := range map[string]error{
		"short: 10 bytes":      fault(Raw{"rgb8", 2, 2, 6, false, make([]byte, 10)}.Decode()),
		"step is 5":            fault(Raw{"rgb8", 2, 2, 5, false, make([]byte, 12)}.Decode()),
		"empty: 0x0":           fault(Raw{Encoding: "rgb8"}.Decode()),
		"16UC1 is a depth":     fault(Raw{"16UC1", 2, 2, 4, false, make([]byte, 8)}.Decode()),
		"unknown image":        fault(Raw{"rgb565", 2, 2, 4, false, make([]byte, 8)}.Decode()),
		"is H.264 video":       fault(Raw{"h264", 2, 2, 4, false, make([]byte, 8)}.Decode()),
		"is HEVC video":        fault(Decompress("bgr8; hevc", []byte("packet"))),
		"H.264 or H.265 video": fault(Decompress("", []byte("\x00\x00\x00\x01\x67"))),
		"is WebP":              fault(Decompress("jpeg", []byte("RIFF....WEBP"))),
		"nv24 needs 12":        fault(Raw{"nv24", 2, 2, 2, false, make([]byte, 11)}.Decode()),
		"cannot be 3x2":        fault(Raw{"yuyv", 3, 2, 6, false, make([]byte, 12)}.Decode()),
		"Bayer image is too":   fault(Raw{"bayer_rggb8", 1, 1, 1, false, make([]byte, 1)}.Decode()),
		"is a depth image":     fault(Decompress("16UC1; compressedDepth png", asPNG)),
		"not a readable JPEG":  fault(Decompress("jpeg", []byte("garbage"))),
		"JPEG is cut short":    fault(Decompress("jpeg", asJPEG[:len(asJPEG)-4])),
		"JPEG is broken":       fault(Decompress("bayer_rggb8; jpeg", slices.Concat(asJPEG[:2], []byte{0}, asJPEG[2:]))),
		"PNG is broken":        fault(Decompress("png", asPNG[:45])),
		"12288x12288, beyond ": fault(Decompress("png", huge)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func noiseOf(width, height int) Image {
	noise := Black(width, height)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise.RGB)
	return noise
}

func TestAJPEGHasThePixelsThatOpenCVGives(t *testing.T) {
	noise := noiseOf(37, 21)
	for _, source := range []image.Image{Standard(noise), &image.Gray{Pix: noise.RGB, Stride: 37, Rect: image.Rect(0, 0, 37, 21)}} {
		var file bytes.Buffer
		if err := jpeg.Encode(&file, source, nil); err != nil {
			t.Fatal(err)
		}
		// A format that ends in rgb8 goes through OpenCV, and keeps its order of blue, green and red.
		want, err := Decompress("rgb8; jpeg compressed rgb8", file.Bytes())
		for pixel := range slices.Chunk(want.RGB, 3) {
			slices.Reverse(pixel)
		}
		if got, fault := decodeJPEG(file.Bytes(), header{"jpeg", 37, 21}); err != nil || fault != nil || !bytes.Equal(got.RGB, want.RGB) {
			t.Errorf("%T: %v, %v", source, fault, err)
		}
		if _, err := decodeJPEG(file.Bytes()[:30], header{"jpeg", 37, 21}); err == nil {
			t.Error("a header alone was decoded")
		}
	}
}
