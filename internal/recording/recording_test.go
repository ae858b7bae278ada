package recording

import (
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"slue/internal/object"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// logged collects the log until the test ends.
func logged(t *testing.T) *bytes.Buffer {
	var text bytes.Buffer
	log.SetOutput(&text)
	t.Cleanup(func() { log.SetOutput(os.Stderr) })
	return &text
}

func itemsOf(t *testing.T, source Source) (frames []Frame) {
	t.Helper()
	must(t, source.Each(func(frame Frame) error {
		frames = append(frames, frame)
		return nil
	}))
	must(t, source.Close())
	return frames
}

func folderOf(t *testing.T, files map[string]string) string {
	t.Helper()
	folder := t.TempDir()
	for name, content := range files {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o700))
		must(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))
	}
	return folder
}

// photo is stored as 32×16, and is black but for its top left corner.
func photo(t *testing.T, orientation byte) string {
	t.Helper()
	grey := image.NewGray(image.Rect(0, 0, 32, 16))
	grey.Pix[0] = 255
	var file bytes.Buffer
	must(t, jpeg.Encode(&file, grey, &jpeg.Options{Quality: 100}))
	exif := "\xff\xe1\x00\x22Exif\x00\x00II*\x00\x08\x00\x00\x00\x01\x00\x12\x01\x03\x00\x01\x00\x00\x00" + string(orientation) + strings.Repeat("\x00", 7)
	return file.String()[:2] + exif + file.String()[2:]
}

func TestAPhotoIsTurnedTheWayThatItsCameraFits(t *testing.T) {
	const wide, tall = "{fx: 30, fy: 30, cx: 16, cy: 8}", "{fx: 30, fy: 30, cx: 8, cy: 16, width: 16, height: 32}"
	for _, c := range []struct {
		exif           byte
		camera, choice string
		width, bright  int // zero if it is refused
	}{
		{6, wide, "auto", 32, 0}, {6, tall, "auto", 16, 15}, {8, tall, "auto", 16, 31 * 16}, {1, wide, Upright, 32, 0},
		{3, wide, "auto", 0, 0}, {3, wide, Stored, 32, 0}, {3, wide, Upright, 32, 32*16 - 1},
	} {
		folder := folderOf(t, map[string]string{"a.jpg": photo(t, c.exif), "camera.yaml": c.camera})
		source, err := Open(Options{CameraFile: filepath.Join(folder, "camera.yaml"), Orientation: c.choice}, filepath.Join(folder, "a.jpg"))
		must(t, err)
		got, err := itemsOf(t, source)[0].Decode()
		if c.width == 0 && err != nil && strings.Contains(err.Error(), "--orientation") {
			continue
		}
		if err != nil || got.Width != c.width || got.RGB[3*c.bright] < 200 {
			t.Errorf("%+v: %dx%d, %v", c, got.Width, got.Height, err)
		}
	}
}

func TestSkippedFilesAreCounted(t *testing.T) {
	log := logged(t)
	source, err := Open(Options{}, folderOf(t, map[string]string{"10.TIF": "", "9.jpg": "", "a.heic": "", "b.bmp": "", ".hidden": ""}))
	must(t, err)
	if frames := itemsOf(t, source); len(frames) != 2 || frames[0].ID != "9.jpg" || !strings.Contains(log.String(), "skipped 2 files") {
		t.Errorf("%d frames; %s", len(frames), log)
	}
}

func TestEachSensorOfASceneHasItsOwnImagesCameraAndTruth(t *testing.T) {
	files := map[string]string{}
	sensors := []string{"cam1", "xyz", "gray2"}
	for i, images := range []string{"rgb_cam1", "gray_xyz", "gray2"} {
		files["1/"+images+"/000004.jpg"] = photo(t, 1)
		files["1/"+bopCameras.file(sensors[i])] = fmt.Sprintf(`{"4": {"cam_K": [%d, 0, 16, 0, 30, 8, 0, 0, 1]}}`, 30+i)
		files["1/"+bopTruths.file(sensors[i])] = fmt.Sprintf(`{"4": [{"obj_id": 7, "cam_R_m2c": [1, 0, 0, 0, 1, 0, 0, 0, 1], "cam_t_m2c": [0, 0, %d000]}]}`, 1+i)
	}
	split, o := folderOf(t, files), Options{Object: &object.Object{BOPID: 7}, Labelled: true}
	if _, err := Open(o, split); err == nil || !strings.Contains(err.Error(), "cam1, gray2, xyz; choose one with --sensor") {
		t.Error(err)
	}
	for i, sensor := range sensors {
		o.Sensor = sensor
		source, err := Open(o, split)
		must(t, err)
		frame := itemsOf(t, source)[0]
		if _, err := frame.Decode(); err != nil || frame.Camera.K[0] != float64(30+i) || frame.Truths[0].T[2] != float64(1+i) {
			t.Errorf("%s: %+v, %v", sensor, frame, err)
		}
	}
}

func TestASceneIsHeldToTheRulesOfACameraFile(t *testing.T) {
	const k = `"cam_K": [30, 0, 16, 0, 30, 8, 0, 0, 1]`
	source, err := Open(Options{}, folderOf(t, map[string]string{bopCameras.file(""): `{
		"0": {` + k + `, "cam_dist": [-0.2, 0, 0, 0, 0]},
		"1": {` + k + `, "lens": [-0.2, 0, 0, 0, 0]},
		"2": {"cam_K": [15, 0, 8, 0, 15, 4, 0, 0, 1]}}`}))
	must(t, err)
	frames := itemsOf(t, source)
	if seen, _ := frames[0].Camera.Distort([2]float64{31, 8}); !slices.Equal(seen[:], []float64{16 + 15*0.95, 8}) {
		t.Error(seen)
	}
	for want, err := range map[string]error{`"lens" may be distortion`: frames[1].Fault, "fits about 16x8": frames[2].Camera.CheckSize(32, 16)} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}
