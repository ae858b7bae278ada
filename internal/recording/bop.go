package recording

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"slue/camera"
	"slue/internal/ground/geom"
	"slue/internal/ground/typed"
)

const metresPerBOP = 0.001

func openBOP(path string, scenes []string, o Options, override *camera.Camera) (Source, error) {
	var all list
	for i, folder := range scenes {
		s, err := openScene(folder, o.Sensor)
		if err != nil {
			return nil, err
		}
		if s.labelling, err = readLabelling(folder); err != nil {
			return nil, err
		}
		if o.Labelled {
			if s.object, err = s.labelling.idOf(o.Object); err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
			if i == 0 && !o.afterScene {
				slog.Info(fmt.Sprintf("true poses come from %s, for object %d", bopTruths.file(s.sensor), s.object))
			}
		}
		frames, err := s.read(o, override)
		if err != nil {
			return nil, err
		}
		if o.Labelled && o.Target.Frame != "" {
			if err := cmp.Or(s.labelling.checkIndependent(), holdStill(frames)); err != nil {
				return nil, fmt.Errorf("%s: %w", folder, err)
			}
		}
		if len(scenes) > 1 {
			for i := range frames {
				frames[i].ID = filepath.Base(folder) + "/" + frames[i].ID
			}
		}
		all = append(all, frames...)
	}
	return all, nil
}

// byImage reads one of a scene's tables. Its entries are judged one by one, so a bad one spoils only its frame.
func byImage(path string) (map[int]typed.Raw, error) {
	return typed.Load(path, typed.MaxJSON, parseTable)
}

func parseTable(text []byte) (map[int]typed.Raw, error) {
	entries, err := typed.OpenTable(text)
	if err != nil {
		return nil, err
	}
	table, keys := map[int]typed.Raw{}, map[int]string{}
	for key, entry := range entries {
		id, err := strconv.Atoi(strings.TrimSpace(key))
		// As in any JSON, the later of two equal keys wins.
		if other, twice := keys[id]; err != nil || twice && other != key {
			return nil, fmt.Errorf("the key %.40q is not an image id, or repeats one", key)
		}
		table[id], keys[id] = entry, key
	}
	return table, nil
}

func (s scene) read(o Options, override *camera.Camera) (frames list, err error) {
	cameraFile, truthFile := bopCameras.file(s.sensor), bopTruths.file(s.sensor)
	cameras, err := byImage(filepath.Join(s.folder, cameraFile))
	if err != nil {
		return nil, err
	}
	var truths map[int]typed.Raw
	if o.Labelled {
		if truths, err = byImage(filepath.Join(s.folder, truthFile)); err != nil {
			return nil, err
		}
	}
	images := s.images()
	var depths map[int]string
	if o.Depth {
		depths = s.filesIn(s.depthFolder())
	}
	for _, id := range slices.Sorted(maps.Keys(cameras)) {
		frame, lens := Frame{ID: strconv.Itoa(id)}, override
		var fault error
		if lens == nil {
			if lens, err = bopCamera(cameras[id], o.Camera); err != nil {
				fault = fmt.Errorf("%s: %w", cameraFile, err)
			}
		}
		frame.Capture = fromFile(cmp.Or(images[id], s.missing(id)), lens, o.Orientation)
		frame.Fault = fault
		if len(depths) > 0 {
			frame.Depth = s.depthOf(depths[id], cameras[id])
		}
		if o.Target.Frame != "" {
			locateInWorld(&frame.Capture, cameras[id], o.Target)
		}
		s.labelling.describe(id, &frame)
		if o.Labelled {
			if frame.Truths, err = bopTruthsOf(truths[id], s.object); err != nil {
				frame.Unlabelled = fmt.Sprintf("%s: %v", truthFile, err)
			} else if s.labelling != nil && s.labelling.ID == s.object {
				frame.Stood = s.labelling.stood(id, cameras[id])
			}
		}
		frames = append(frames, frame)
		delete(images, id)
	}
	if len(images) > 0 {
		slog.Warn(fmt.Sprintf("%s: %d images are not part of the scene, since %s does not list them", s.folder, len(images), cameraFile))
	}
	return frames, nil
}

// bopCamera reads an entry as it would a camera file, since people add their lens to it in any tool's words.
func bopCamera(entry typed.Raw, options camera.Options) (*camera.Camera, error) {
	if len(entry) > typed.MaxYAML {
		return nil, errors.New("the entry is larger than the limit of 1 MiB")
	}
	info, err := camera.Parse(entry)
	if err != nil {
		return nil, err
	}
	// BOP has one matrix, for whatever the images are.
	if k := info.K; info.P == [12]float64{} {
		info.P = [12]float64{k[0], k[1], k[2], 0, k[3], k[4], k[5], 0, k[6], k[7], k[8], 0}
	}
	return camera.NewWith(info, options)
}

func bopTruthsOf(entry typed.Raw, object int) (truths []geom.Pose, err error) {
	var labels []struct {
		Object int        `json:"obj_id" required:""`
		R      [9]float64 `json:"cam_R_m2c" required:""`
		T      [3]float64 `json:"cam_t_m2c" required:""`
	}
	if err := typed.BindKnown(entry, &labels, nil); err != nil {
		return nil, err
	}
	for _, label := range labels {
		if label.Object != object {
			continue
		}
		r, ok := geom.NearestRotation(label.R)
		if !ok || !geom.Finite(label.T[:]...) {
			return nil, errors.New("cam_R_m2c is not a rotation, or cam_t_m2c is not finite")
		}
		truths = append(truths, geom.Pose{R: r, T: geom.Scale(metresPerBOP, label.T)})
	}
	if truths == nil {
		return nil, fmt.Errorf("object %d is not in the frame", object)
	}
	return truths, nil
}
