package camera

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"reflect"
	"slices"
	"strings"

	"slue/internal/ground/typed"
)

// Load reads a calibration from ROS (YAML or ost.txt), OpenCV (YAML, XML or JSON), Kalibr, RealSense, Open3D,
// PhotonVision, Gyroflow or OpenICC, a bare matrix, or a CameraInfo written as YAML or JSON. Anything in it that may be
// distortion is used or refused. A path like camchain.yaml:cam1 chooses among several cameras in one file.
func Load(path string) (Info, error) {
	name := ""
	if _, err := os.Stat(path); err != nil {
		if colon := strings.LastIndex(path, ":"); colon > 0 {
			path, name = path[:colon], path[colon+1:]
		}
	}
	return typed.Load(path, typed.MaxYAML, func(text []byte) (Info, error) {
		info, ignored, err := parse(text, name)
		if len(ignored) > 0 {
			slog.Warn(fmt.Sprintf("%s: ignoring the unknown keys %.60q", path, ignored[:min(len(ignored), 40)]))
		}
		return info, err
	})
}

// Parse is Load for a file's text, in UTF-8. It logs nothing.
func Parse(text []byte) (Info, error) {
	info, _, err := parse(text, "")
	return info, err
}

// parse takes several documents for the messages of one topic, as ros2 topic echo prints them.
func parse(text []byte, name string) (info Info, ignored []string, err error) {
	documents, err := documentsIn(text)
	if err != nil {
		return Info{}, nil, err
	}
	if info, ignored, err = readDocument(documents[0], name); err != nil {
		return Info{}, nil, err
	}
	for i := 1; i < len(documents); i++ {
		if i == len(documents)-1 && isCutShort(documents[i], documents[0]) {
			break
		}
		another, _, err := readDocument(documents[i], name)
		if err != nil {
			return Info{}, nil, fmt.Errorf("document %d: %w", i+1, err)
		}
		if !reflect.DeepEqual(another, info) {
			return Info{}, nil, fmt.Errorf("documents 1 and %d describe different cameras; keep the one that took the images", i+1)
		}
	}
	return info, ignored, nil
}

// isCutShort recognises the message that was being printed when an echo was stopped.
func isCutShort(last, first any) bool {
	part, _ := last.(map[string]any)
	whole, _ := first.(map[string]any)
	return part["header"] != nil && len(part) < len(whole)
}

func readDocument(document any, name string) (Info, []string, error) {
	file, ok := document.(table)
	if !ok {
		return Info{}, nil, errors.New("not a camera calibration: want keys and values")
	}
	file, err := inCommonWords(file)
	if err != nil {
		return Info{}, nil, err
	}
	entries, err := chooseCamera(entriesOf(file), name)
	if err != nil {
		return Info{}, nil, err
	}
	f := sortByRole(entries)
	info, err := f.info()
	if err != nil {
		return Info{}, nil, err
	}
	ignored, err := f.judgeUnknown(info)
	return info, ignored, err
}

// nestedCamera is a camera under a key, with the entries around it that are no other camera's.
type nestedCamera struct {
	name string
	// levels are its own entries, then those of each level above it, which it shares with other cameras.
	levels [][]entry
}

func (c nestedCamera) entries() []entry { return slices.Concat(c.levels...) }

// camerasIn finds the cameras that are least deeply nested. Kalibr files them under cam0, cam1 and so on.
func camerasIn(entries []entry) (cameras []nestedCamera) {
	var around []entry
	for _, e := range entries {
		inner := camerasIn(entriesOf(e.value))
		if len(inner) == 0 && (e.role() == roleK || e.role() == "fx") {
			return []nestedCamera{{levels: [][]entry{entries}}}
		}
		if len(inner) == 0 {
			around = append(around, e)
		}
		for _, c := range inner {
			cameras = append(cameras, nestedCamera{strings.TrimSuffix(e.key+"."+c.name, "."), c.levels})
		}
	}
	for i := range cameras {
		cameras[i].levels = append(cameras[i].levels, around)
	}
	return cameras
}

func chooseCamera(entries []entry, name string) ([]entry, error) {
	cameras := camerasIn(entries)
	if len(cameras) == 0 {
		return entries, nil
	}
	for _, c := range cameras {
		if c.name == name || name == "" && len(cameras) == 1 {
			return c.entries(), nil
		}
	}
	const mostNamed = 12
	var names []string
	for _, c := range cameras[:min(len(cameras), mostNamed)] {
		if topics := sortByRole(c.entries())[roleTopic]; len(topics) > 0 {
			c.name += fmt.Sprintf(" (%v)", topics[0].value)
		}
		names = append(names, c.name)
	}
	if len(cameras) > mostNamed {
		names = append(names, fmt.Sprintf("and %d more", len(cameras)-mostNamed))
	}
	if len(cameras) == 1 {
		return nil, fmt.Errorf("it has one camera, which is not called %q; give the file's path alone", name)
	}
	return nil, fmt.Errorf("it has the cameras %s; choose one, as in FILE:%s", strings.Join(names, ", "), cameras[0].name)
}
