package picture

import (
	"bytes"
	"encoding/binary"
	"image/jpeg"
	"maps"
	"slices"
	"strings"
	"testing"

	"gocv.io/x/gocv"
)

// greyTIFF is a 3×2 picture of 12-bit samples, which as bytes are 10, 50 and so on to 210.
func greyTIFF(order binary.ByteOrder, changes map[uint16]uint16) []byte {
	fields := map[uint16]uint16{tagWidth: 3, tagHeight: 2, tagBits: 16, 262: 1, 273: 8, 279: 12}
	maps.Copy(fields, changes)
	file := []byte("II")
	if order == binary.BigEndian {
		file = []byte("MM")
	}
	add := func(values ...any) {
		for _, value := range values {
			file, _ = binary.Append(file, order, value)
		}
	}
	add(uint16(42), uint32(20), []uint16{161, 800, 1440, 2080, 2720, 3360}, uint16(len(fields)))
	for _, id := range slices.Sorted(maps.Keys(fields)) {
		add(id, uint16(3), uint32(1), fields[id], uint16(0))
	}
	add(uint32(0))
	return file
}

func TestATIFFIsReadAsStored(t *testing.T) {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, o := range []Orientation{1, 3, 6} {
			file := greyTIFF(order, map[uint16]uint16{tagOrientation: uint16(o)})
			got, err := Decompress("", file)
			if err != nil || got.Width != 3 || got.RGB[0] != 10 || got.RGB[17] != 210 || OrientationOf(file) != o {
				t.Errorf("%v, orientation %d: %+v, %v", order, o, got, err)
			}
		}
	}
}

func TestBadTIFFsAreNamedBeforeOpenCVSeesThem(t *testing.T) {
	for want, changes := range map[string]map[uint16]uint16{
		"60000x2, beyond":  {tagWidth: 60000},
		"tiles are 16000x": {tagTileWidth: 16000, tagTileHeight: 16000},
		"unsigned samples": {tagBits: 32, tagSampleFormat: 3},
		"broken":           {tagHeight: 0},
	} {
		if _, err := Decompress("", greyTIFF(binary.LittleEndian, changes)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
	whole := greyTIFF(binary.LittleEndian, nil)
	for cut := range 40 {
		if _, err := Decompress("", whole[:cut]); err == nil {
			t.Errorf("read a TIFF of %d bytes", cut)
		}
	}
}

func TestEveryOrientationTurnsAsOpenCVDoes(t *testing.T) {
	small, _ := Decompress("", greyTIFF(binary.LittleEndian, nil))
	var buffer bytes.Buffer
	if err := jpeg.Encode(&buffer, Standard(small), nil); err != nil {
		t.Fatal(err)
	}
	photo := buffer.Bytes()
	for o := range Orientation(10) {
		exif := append([]byte("Exif\x00\x00"), greyTIFF(binary.BigEndian, map[uint16]uint16{tagOrientation: uint16(o)})...)
		file := slices.Concat(photo[:2], []byte{0xff, 0xe1, 0, byte(2 + len(exif))}, exif, photo[2:])
		stored, err := Decompress("", file)
		want, _ := gocv.IMDecode(file, gocv.IMReadColor)
		defer want.Close()
		if got := OrientationOf(file).Upright(stored); err != nil || got.Width != want.Cols() || !bytes.Equal(got.RGB, want.ToBytes()) {
			t.Errorf("orientation %d: %+v, %v", o, got, err)
		}
	}
}

func FuzzTIFF(f *testing.F) {
	f.Add(greyTIFF(binary.LittleEndian, map[uint16]uint16{tagOrientation: 6, tagSamples: 1, tagTileWidth: 16, tagTileHeight: 16}))
	f.Add(greyTIFF(binary.BigEndian, map[uint16]uint16{tagSamples: 1, 278: 2}))
	f.Fuzz(func(t *testing.T, file []byte) {
		if got, err := Decompress("", file); err == nil && len(OrientationOf(file).Upright(got).RGB) != 3*got.Width*got.Height {
			t.Errorf("%d bytes for %dx%d", len(got.RGB), got.Width, got.Height)
		}
	})
}
