package recording

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"

	"slue/camera"
	"slue/internal/capture"
	"slue/internal/ground/atomicfile"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/object"
)

// SceneWriter makes a BOP scene, which appears whole or not at all.
type SceneWriter struct {
	*atomicfile.Folder
	object          string
	id              int
	cameras, truths *table
	// lostDepth counts the frames whose depth was not kept, by the cause.
	lostDepth map[string]int
}

// CreateScene refuses a folder that holds anything. Defer Discard.
func CreateScene(path string, o *object.Object) (*SceneWriter, error) {
	folder, err := atomicfile.CreateFolder(path, atomicfile.Scene)
	if err != nil {
		return nil, err
	}
	w := &SceneWriter{Folder: folder, object: o.Name, id: cmp.Or(o.BOPID, 1), lostDepth: map[string]int{}}
	w.cameras = w.createTable(bopCameras)
	w.truths = w.createTable(bopTruths)
	if err := cmp.Or(w.cameras.err, w.truths.err); err != nil {
		w.Discard()
		return nil, err
	}
	return w, nil
}

// Add takes the poses of the object and the world, relative to the pinhole. The image is kept without loss, since it stands for a live one.
// depth may be nil.
func (w *SceneWriter) Add(id int, image picture.Image, depth *capture.Depth, lens *camera.Camera, pose, world geom.Pose) error {
	unit, err := w.addDepth(id, w.keptDepth(depth, image, lens))
	if err != nil {
		return err
	}
	entry := map[string]any{"cam_K": lens.K, "depth_scale": unit / metresPerBOP, "cam_R_w2c": world.R, "cam_t_w2c": geom.Scale(1/metresPerBOP, world.T)}
	if model, d := lens.Distortion(); len(d) > 0 || model != "" {
		entry["cam_dist"] = d
		entry["cam_dist_model"] = cmp.Or(model, "plumb_bob")
	}
	w.cameras.add(id, entry)
	w.truths.add(id, []map[string]any{{"obj_id": w.id, "cam_R_m2c": pose.R, "cam_t_m2c": geom.Scale(1/metresPerBOP, pose.T)}})
	return w.AddPicture(fmt.Sprintf("rgb/%06d.png", id), image)
}

// keptDepth is nil unless the depth is aligned. Any other would have to be resampled, and then not err as the live one does.
func (w *SceneWriter) keptDepth(depth *capture.Depth, colour picture.Image, lens *camera.Camera) *picture.Depth {
	if depth == nil {
		return nil
	}
	image, err := depth.Usable(colour, lens)
	switch {
	case err != nil:
		w.lostDepth[err.Error()]++
	case !depth.AlignedWith(lens):
		w.lostDepth["a BOP scene holds only depth that is aligned to its images"]++
	default:
		return image
	}
	return nil
}

func (w *SceneWriter) addDepth(id int, image *picture.Depth) (unit float64, err error) {
	if image == nil {
		return metresPerBOP, nil
	}
	file, unit, err := image.PNG()
	if err != nil {
		return 0, err
	}
	return unit, w.WriteFile(fmt.Sprintf("depth/%06d.png", id), file)
}

// AddPicture writes a PNG.
func (w *SceneWriter) AddPicture(name string, image picture.Image) error {
	encoded, err := picture.PNG(image)
	if err != nil {
		return err
	}
	return w.WriteFile(name, encoded)
}

// Commit records how the scene was labelled, and puts it in its place.
func (w *SceneWriter) Commit(method string, stretches []Stretch, moves Moves) error {
	LogCounts("are kept without their depth", w.lostDepth)
	text, err := json.Marshal(labelling{Format: labellingFormat, Object: w.object, ID: w.id, Method: method, Stretches: stretches, Moves: moves})
	err = cmp.Or(err, w.cameras.close(), w.truths.close(), w.WriteFile(labellingFile, append(text, '\n')))
	if err != nil {
		return err
	}
	return w.Folder.Commit()
}

// A table is written an entry at a time, so that it need not be held. It keeps its first error for close.
type table struct {
	out     *bufio.Writer
	entries int
	err     error
}

func (w *SceneWriter) createTable(name bopTable) *table {
	file, err := w.Create(name.file(""))
	return &table{out: bufio.NewWriter(file), err: err}
}

func (t *table) add(id int, entry any) {
	before := ","
	if t.entries == 0 {
		before = "{"
	}
	t.entries++
	text, err := json.Marshal(entry)
	_, writeErr := fmt.Fprintf(t.out, "%s\n\"%d\": %s", before, id, text)
	t.err = cmp.Or(t.err, err, writeErr)
}

func (t *table) close() error {
	_, err := t.out.WriteString("\n}\n")
	return cmp.Or(t.err, err, t.out.Flush())
}
