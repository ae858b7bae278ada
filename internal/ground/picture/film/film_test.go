package film

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image/jpeg"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"slue/internal/ground/picture"
)

// rig/films.py writes testdata. Each film has 24 frames, and a key frame every 8.

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func stored(t *testing.T, name string) []byte {
	t.Helper()
	file, err := os.ReadFile("testdata/" + name)
	must(t, err)
	return file
}

func framesOf(t *testing.T, name string, file []byte) (frames []Frame, err error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, file, 0o600))
	if !Is(path) {
		t.Errorf("%s is not taken for a film", name)
	}
	f, err := Open(path)
	if err != nil {
		return nil, err
	}
	err = f.Each(func(frame Frame) error {
		frames = append(frames, frame)
		return nil
	})
	return frames, err
}

// placeOf gives where the packet of this number starts in the file, and its size.
func placeOf(t *testing.T, name string, number int) (at, size int) {
	t.Helper()
	r, err := newReader("testdata/" + name)
	must(t, err)
	defer r.close()
	for range number + 1 {
		_, err := r.read(r.packet)
		must(t, err)
	}
	return int(r.packet.pos), int(r.packet.size)
}

// pattern has an x for each frame that is refused as damaged, and a ! for each that is used although it has changed.
func pattern(frames, clean []Frame) (text string) {
	for _, frame := range frames {
		i := slices.IndexFunc(clean, func(c Frame) bool { return c.Time == frame.Time })
		switch {
		case errors.Is(frame.Fault, picture.ErrDamaged):
			text += "x"
		case i >= 0 && bytes.Equal(frame.RGB, clean[i].RGB):
			text += "."
		default:
			text += "!"
		}
	}
	return text
}

func TestDamageSpoilsWhatMayLeanOnItAndNoMore(t *testing.T) {
	for _, c := range []struct {
		name   string
		packet int
		want   string
	}{
		// It is shown after the three frames that are stored after it.
		{"h264.mp4", 9, ".........xxxxxxx........"},
		{"h264.mp4", 0, "xxxxxxxx................"},
		// The three frames before each key frame are stored after it, and lean both ways. HEVC notices only some damage.
		{"hevc.mp4", 0, "xxxxxxxx................"},
		{"hevc.mp4", 5, ".....xxxxxxxxxxx........"},
		{"mpeg4.avi", 1, ".xxxxxxxx..............."},
	} {
		file := stored(t, c.name)
		clean, err := framesOf(t, c.name, file)
		must(t, err)
		at, size := placeOf(t, c.name, c.packet)
		_, _ = rand.NewChaCha8([32]byte{1}).Read(file[at+size/3 : at+size])
		got, err := framesOf(t, c.name, file)
		if pattern(got, clean) != c.want || err != nil {
			t.Errorf("%s, packet %d: %s, %v", c.name, c.packet, pattern(got, clean), err)
		}
	}
}

// A link that drops whole frames leaves the others intact, and they decode without an error.
func TestFramesAfterALostOneAreRefused(t *testing.T) {
	for name, filler := range map[string]byte{"h264.mp4": 12, "hevc.mp4": 38 << 1} {
		file := stored(t, name)
		clean, err := framesOf(t, name, file)
		must(t, err)
		at, _ := placeOf(t, name, 1)
		file[at+4] = filler
		if got, _ := framesOf(t, name, file); strings.ContainsRune(pattern(got, clean), '!') || strings.Count(pattern(got, clean), ".") != 17 {
			t.Errorf("%s: %s", name, pattern(got, clean))
		}
	}
	file := stored(t, "h264.ts")
	clean, err := framesOf(t, "nameless", file)
	must(t, err)
	from, _ := placeOf(t, "h264.ts", 11)
	to, _ := placeOf(t, "h264.ts", 12)
	got, _ := framesOf(t, "a.ts", slices.Delete(file, from, to))
	if text := pattern(got, clean); strings.ContainsRune(text, '!') || !strings.HasSuffix(text, "xxxx........") {
		t.Errorf("TS: %s", text)
	}
}

func TestAGapInTheContainerIsReported(t *testing.T) {
	file := stored(t, "vp9.mkv")
	clean, err := framesOf(t, "a.mkv", file)
	must(t, err)
	at, _ := placeOf(t, "vp9.mkv", 3)
	clear(file[at-8 : at+8])
	got, err := framesOf(t, "a.mkv", file)
	if text := pattern(got, clean); !errors.Is(err, ErrGap) || strings.ContainsRune(text, '!') {
		t.Errorf("%s, %v", text, err)
	}
}

func TestATornFrameOfMotionJPEGSpoilsOnlyItself(t *testing.T) {
	noise := picture.Black(64, 64)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise.RGB)
	var encoded bytes.Buffer
	must(t, jpeg.Encode(&encoded, picture.Standard(noise), nil))
	whole := encoded.Bytes()
	clean, err := framesOf(t, "a.mjpeg", slices.Repeat(whole, 3))
	must(t, err)
	got, err := framesOf(t, "a.mjpeg", slices.Concat(whole, whole[:2000], whole[1000:], whole))
	if pattern(got, clean) != ".x." || err != nil {
		t.Errorf("%s, %v", pattern(got, clean), err)
	}
}

func TestAnMP4ThatWasNeverClosedIsSaidToBeCutOff(t *testing.T) {
	file := stored(t, "h264.mp4")
	clear(file[bytes.Index(file, []byte("mdat"))-4:][:4])
	if _, err := framesOf(t, "a.mp4", file[:len(file)/2]); err == nil || !strings.Contains(err.Error(), "cut off") {
		t.Error(err)
	}
}

func TestGreyKeepsItsEnds(t *testing.T) {
	levels := []int{0, 5, 16, 100, 235, 250, 255, 128}
	for name, scale := range map[string]float64{"mono16": 257, "mono12": 4095.0 / 255, "mono16 Xlow": 4095.0 / 255} {
		file := []byte("YUV4MPEG2 W8 H8 F30:1 C" + name + "\nFRAME\n")
		for _, level := range slices.Repeat(levels, 8) {
			file = binary.LittleEndian.AppendUint16(file, uint16(float64(level)*scale))
		}
		got, err := framesOf(t, "nameless", file)
		must(t, err)
		for i, level := range levels {
			if d := int(got[0].RGB[3*i]) - level; max(d, -d) > 1 {
				t.Errorf("%s: %d is read as %d", name, level, got[0].RGB[3*i])
			}
		}
	}
}
