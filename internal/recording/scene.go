package recording

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"slue/internal/ground/atomicfile"
)

// bopTable is one of a scene's JSON files. A scene with several sensors has one of each for each sensor.
type bopTable string

const (
	bopCameras bopTable = "scene_camera"
	bopTruths  bopTable = "scene_gt"
)

func (t bopTable) file(sensor string) string {
	if sensor == "" {
		return string(t) + ".json"
	}
	return string(t) + "_" + sensor + ".json"
}

// sensorsIn is empty unless a folder is a scene. The sensor of a scene in the classic layout has no name.
func sensorsIn(folder string) (sensors []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		name := entry.Name()
		sensor := strings.TrimSuffix(strings.TrimPrefix(name, string(bopCameras)+"_"), ".json")
		if name == bopCameras.file("") || name == bopTruths.file("") {
			sensor = ""
		} else if name != bopCameras.file(sensor) {
			continue
		}
		sensors = append(sensors, sensor)
	}
	slices.Sort(sensors)
	return slices.Compact(sensors)
}

// bopScenes is the folder itself if it is a scene, and its sub-folders that are if it is a split.
func bopScenes(folder string) (scenes []string) {
	if len(sensorsIn(folder)) > 0 {
		return []string{folder}
	}
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if path := filepath.Join(folder, entry.Name()); !atomicfile.IsDraft(entry.Name()) && len(sensorsIn(path)) > 0 {
			scenes = append(scenes, path)
		}
	}
	return scenes
}

// scene is what one sensor saw of a BOP scene.
type scene struct {
	folder, sensor string
	labelling      *labelling // nil unless the scene says how it was labelled
	object         int
}

func openScene(folder, sensor string) (scene, error) {
	switch sensors := sensorsIn(folder); {
	case slices.Contains(sensors, sensor):
		return scene{folder: folder, sensor: sensor}, nil
	case sensor != "":
		return scene{}, fmt.Errorf("%s has no %s; its sensors are %q", folder, bopCameras.file(sensor), sensors)
	case len(sensors) == 1:
		return scene{folder: folder, sensor: sensors[0]}, nil
	default:
		return scene{}, fmt.Errorf("%s has the sensors %s; choose one with --sensor", folder, strings.Join(sensors, ", "))
	}
}

// imageFolders are where the sensor's images may be, the preferred one first.
func (s scene) imageFolders() []string {
	if s.sensor == "" {
		return []string{"rgb", "gray"}
	}
	return []string{"rgb_" + s.sensor, "gray_" + s.sensor, s.sensor}
}

// filesIn gives each id's file, from the first of these folders that has it.
func (s scene) filesIn(folders ...string) map[int]string {
	images := map[int]string{}
	for _, kind := range slices.Backward(folders) {
		folder := filepath.Join(s.folder, kind)
		names, skipped := imagesIn(folder)
		for _, name := range names {
			id, err := strconv.Atoi(strings.TrimSuffix(name, filepath.Ext(name)))
			if err != nil {
				skipped = append(skipped, name)
				continue
			}
			images[id] = filepath.Join(folder, name)
		}
		warnOfSkipped(folder, skipped, "not a PNG, JPEG or TIFF named by its id")
	}
	return images
}

func (s scene) images() map[int]string {
	images := s.filesIn(s.imageFolders()...)
	if len(images) == 0 {
		slog.Warn(fmt.Sprintf("%s has no images in %s, where %s has them", s.folder, strings.Join(s.imageFolders(), "/ or ")+"/", bopCameras.file(s.sensor)))
	}
	return images
}

// missing is the file to name for an id that has none.
func (s scene) missing(id int) string {
	return filepath.Join(s.folder, s.imageFolders()[0], fmt.Sprintf("%06d.png", id))
}
