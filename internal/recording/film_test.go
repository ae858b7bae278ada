package recording

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image/jpeg"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"slue/bags"
	"slue/internal/capture"
	"slue/internal/ground/picture"
	"slue/internal/ground/picture/film"
	"slue/internal/ground/posetest"
)

// replayFilm gives the first few frames' images or faults, through a camera that states no size.
func replayFilm(t *testing.T, name string, file []byte, orientation string) (images []picture.Image, faults []error) {
	t.Helper()
	path, lens := filepath.Join(t.TempDir(), name), filepath.Join(t.TempDir(), "camera.json")
	written := errors.Join(os.WriteFile(path, file, 0o600), os.WriteFile(lens, []byte(`{"fx": 560, "fy": 560, "cx": 320, "cy": 240}`), 0o600))
	source, err := Open(Options{CameraFile: lens, Orientation: orientation}, path)
	if err != nil {
		t.Fatal(written, err)
	}
	defer source.Close()
	var sizes capture.Sizes
	_ = source.Each(func(frame Frame) error {
		image, err := sizes.Watch(frame.Capture).UsableImage()
		images, faults = append(images, image), append(faults, err)
		if len(images) == 3 {
			return errEnough
		}
		return nil
	})
	return images, faults
}

func TestAFilmIsNeverTurnedOnAGuessNorMirroredUnasked(t *testing.T) {
	file, err := os.ReadFile("../ground/picture/film/testdata/h264.mp4")
	if err != nil {
		t.Fatal(err)
	}
	plain, _ := replayFilm(t, "a.mp4", file, "auto")
	const one, asks = 1 << 16, picture.Orientation(0)
	halfTurn, quarterTurn, mirror := [5]int32{-one, 0, 0, 0, -one}, [5]int32{0, one, 0, -one, 0}, [5]int32{-one, 0, 0, 0, one}
	for _, c := range []struct {
		matrix [5]int32
		choice string
		want   picture.Orientation
	}{{halfTurn, "auto", asks}, {halfTurn, Stored, 1}, {halfTurn, Upright, 3}, {quarterTurn, "auto", 1}, {mirror, "auto", 1}, {mirror, Upright, 2}} {
		_, _ = binary.Encode(file[bytes.LastIndex(file, []byte("tkhd"))+44:], binary.BigEndian, c.matrix)
		got, faults := replayFilm(t, "a.mp4", file, c.choice)
		asked := faults[0] != nil && strings.Contains(faults[0].Error(), "--orientation")
		if asked != (c.want == asks) || !asked && !bytes.Equal(got[0].RGB, c.want.Upright(plain[0]).RGB) {
			t.Errorf("%v, %s: %v", c.matrix, c.choice, faults[0])
		}
	}
}

func TestAFilmsFramesOfAnotherSizeAreRefused(t *testing.T) {
	var file bytes.Buffer
	for _, height := range []int{480, 496, 480} {
		if err := jpeg.Encode(&file, picture.Standard(picture.Black(640, height)), nil); err != nil {
			t.Fatal(err)
		}
	}
	_, faults := replayFilm(t, "a.mjpeg", file.Bytes(), "auto")
	if len(faults) != 3 || faults[0] != nil || faults[2] != nil || faults[1] == nil || !strings.Contains(faults[1].Error(), "from 640x480 to 640x496") {
		t.Error(faults)
	}
}

// The PNGs are left out for their time: libpng checks them by their checksums.
func TestNoCleanPublicFileIsTakenForDamaged(t *testing.T) {
	posetest.SkipIfShort(t)
	const root = "../../../shared/data"
	if _, err := os.Stat(root); err != nil {
		t.Skip("the public data in ../shared is absent")
	}
	damaged := strings.Fields("torn.jpg torn-in-two.jpg car-torn.avi car-damaged.mp4 can-unfinished.mp4 car-bad-crc.mcap car-bad-crc-zstd.mcap")
	counts := map[string]int{}
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		switch suffix := filepath.Ext(path); {
		case err != nil || entry.IsDir():
			return err
		case suffix == ".jpg":
			counts["photos"]++
			data, _ := os.ReadFile(path)
			err = picture.CheckJPEG(data)
		case suffix == ".mcap" || suffix == ".db3":
			counts["bags"]++
			err = damageInBag(path)
		case film.Is(path):
			counts["films"]++
			err = damageIn(path, Options{NoCamera: true})
		}
		if (err != nil) != slices.Contains(damaged, entry.Name()) {
			t.Errorf("%s: %v", path, err)
		}
		return nil
	})
	t.Log(counts)
	if err != nil || len(counts) != 3 {
		t.Error(err)
	}
}

func damageInBag(path string) error {
	bag, err := bags.Open(path)
	if err != nil {
		return err
	}
	defer bag.Close()
	err = bag.Read(bag.Topics, func(bags.Message) error { return nil })
	for _, images := range ofType(bag.Topics, imageType, compressedType) {
		err = errors.Join(err, damageIn(path, Options{NoCamera: true, Topic: images.Name}))
	}
	return err
}

func damageIn(path string, o Options) error {
	source, err := Open(o, path)
	if err != nil {
		return err
	}
	defer source.Close()
	return source.Each(func(frame Frame) error {
		if _, err := frame.UsableImage(); errors.Is(err, picture.ErrDamaged) {
			return err
		}
		return nil
	})
}
