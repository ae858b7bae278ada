package detector

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"slue/internal/ground/geom"
	"slue/internal/ground/typed"
	"slue/internal/object/symmetry"
	"slue/uncertainty"
	"slue/uncertainty/pnp"
)

// ObjectFile is the name of an object folder's description. docs/objects.md gives its keys.
const ObjectFile = "object.yaml"

const objectFormat = 1

const mostInstances = 32

var metresPerUnit = map[string]float64{"m": 1, "cm": 0.01, "mm": 0.001, "in": 0.0254}

// Object is an object folder. Lengths are metres.
type Object struct {
	Name      string
	BOPID     int // 0 if it has none
	Keypoints [][3]float64
	// Scales are the keypoints' typical errors, relative to each other.
	Scales []float64
	// Offsets lead from each keypoint to the point that the networks find in its place, in the object's axes.
	Offsets [][3]float64
	// Noise is the fit set's error model, and is nil unless the object was tuned.
	Noise *Noise
	// TunedOn has a digest of each image that tuned the object. Those must stay out of its calibration.
	TunedOn []string
	// Surface is points spread over the object, on which projection errors are measured.
	Surface [][3]float64
	// BoxCentre and BoxSize are the object's bounding box, in its own axes.
	BoxCentre, BoxSize [3]float64
	Gate               Gate
	// Instances is the most of the object that are bounded in one frame.
	Instances int
	// Symmetries are the turns that leave it looking the same, or nil.
	Symmetries *symmetry.Group
	// Fingerprint changes with anything in the folder that shapes calibration scores, but for Noise, which boxes
	// do not use, and Instances, which a calibration records.
	Fingerprint string

	finder, refiner *networkSpec
}

// Gate says which frames get a bound, and which of their keypoints count.
type Gate struct {
	MeanConfidence     float64 `json:"mean_confidence"`
	KeypointConfidence float64 `json:"keypoint_confidence"`
	Inliers            int     `json:"inliers"`
	// InlierError is in the last network's input pixels. Zero keeps every keypoint.
	InlierError float64 `json:"inlier_error"`
}

type objectFile struct {
	Format    int          `json:"format" required:""`
	Name      string       `json:"name" required:""`
	BOPID     int          `json:"bop_id"`
	Unit      string       `json:"unit" required:""`
	Keypoints [][3]float64 `json:"keypoints" required:""`
	Scales    []float64    `json:"scales"`
	Offsets   [][3]float64 `json:"offsets_m"`
	Noise     *Noise       `json:"noise"`
	TunedOn   []string     `json:"tuned_on"`
	Surface   [][3]float64 `json:"surface"`
	Box       *struct {
		Centre [3]float64 `json:"centre"`
		Size   [3]float64 `json:"size" required:""`
	} `json:"box"`
	Finder     *networkSpec    `json:"finder" required:""`
	Refiner    *networkSpec    `json:"refiner"`
	Gate       Gate            `json:"gate"`
	Instances  int             `json:"instances"`
	Symmetries []symmetry.Turn `json:"symmetries"`
}

// LoadObject reads an object folder, with its networks.
func LoadObject(dir string) (*Object, error) {
	if filepath.Base(dir) == ObjectFile {
		dir = filepath.Dir(dir)
	}
	o, err := typed.Load(filepath.Join(dir, ObjectFile), typed.MaxYAML, parseObject)
	if err != nil {
		return nil, err
	}
	return o.withNetworks(dir)
}

// ParseObject is LoadObject with this text, in UTF-8, in place of the folder's own description.
func ParseObject(dir string, text []byte) (*Object, error) {
	o, err := parseObject(text)
	if err != nil {
		return nil, err
	}
	return o.withNetworks(dir)
}

func (o *Object) withNetworks(dir string) (_ *Object, err error) {
	// Stored calibrations hold this digest, so what goes into it for a format must never change.
	summary := fmt.Appendf(nil, "format 1 %.9g %.9g %.9g", o.Keypoints, o.Scales, o.Offsets)
	summary = fmt.Appendf(summary, " gate %g %g %d %g", o.Gate.MeanConfidence, o.Gate.KeypointConfidence, o.Gate.Inliers, o.Gate.InlierError)
	for _, n := range []*networkSpec{o.finder, o.refiner} {
		if n == nil {
			continue
		}
		if !filepath.IsAbs(n.File) {
			n.File = filepath.Join(dir, n.File)
		}
		if n.weights, err = readModel(n.File); err != nil {
			return nil, fmt.Errorf("cannot read a network: %w", err)
		}
		summary = fmt.Appendf(summary, " network %x %s", sha256.Sum256(n.weights), n.describe())
	}
	if o.Symmetries != nil {
		summary = fmt.Appendf(summary, " symmetries %s", o.Symmetries.Describe())
	}
	o.Fingerprint = fmt.Sprintf("%x", sha256.Sum256(summary))
	return o, nil
}

func parseObject(text []byte) (*Object, error) {
	document, err := typed.YAMLValue(text)
	if err != nil {
		return nil, err
	}
	f := objectFile{Gate: Gate{Inliers: pnp.MinPoints}, Instances: 1}
	if err := typed.CheckFormat(document, objectFormat); err != nil {
		return nil, err
	}
	if err := typed.Bind(document, &f); err != nil {
		return nil, err
	}
	if f.Scales == nil {
		f.Scales = slices.Repeat([]float64{1}, len(f.Keypoints))
	}
	if f.Offsets == nil {
		f.Offsets = make([][3]float64, len(f.Keypoints))
	}
	if len(f.Surface) == 0 {
		f.Surface = f.Keypoints
	}
	if err := f.check(); err != nil {
		return nil, err
	}

	o := &Object{Name: f.Name, BOPID: f.BOPID, Scales: f.Scales, Offsets: f.Offsets, Gate: f.Gate, finder: f.Finder, refiner: f.Refiner}
	o.Noise = f.Noise
	o.TunedOn = f.TunedOn
	o.Instances = f.Instances
	if o.Symmetries, err = symmetry.New(f.Symmetries, metresPerUnit[f.Unit]); err != nil {
		return nil, fmt.Errorf("symmetries: %w", err)
	}
	unit, low, high := metresPerUnit[f.Unit], f.Keypoints[0], f.Keypoints[0]
	for _, point := range f.Keypoints {
		o.Keypoints = append(o.Keypoints, geom.Scale(unit, point))
		for i, x := range point {
			low[i], high[i] = min(low[i], x), max(high[i], x)
		}
	}
	for _, point := range f.Surface {
		o.Surface = append(o.Surface, geom.Scale(unit, point))
	}
	o.BoxCentre, o.BoxSize = geom.Scale(unit/2, geom.Add(low, high)), geom.Scale(unit, geom.Sub(high, low))
	if size := geom.Norm(o.BoxSize); !(size > 0 && size < 1e4) {
		return nil, fmt.Errorf("keypoints span %g m", size)
	}
	if f.Box != nil {
		o.BoxCentre, o.BoxSize = geom.Scale(unit, f.Box.Centre), geom.Scale(unit, f.Box.Size)
	}
	return o, nil
}

func (f *objectFile) check() error {
	n, g := len(f.Keypoints), f.Gate
	switch {
	case f.Name == "":
		return errors.New("name is empty")
	case n < pnp.MinPoints || n > uncertainty.MaxKeypoints:
		return fmt.Errorf("keypoints: there are %d, and there must be %d to %d", n, pnp.MinPoints, uncertainty.MaxKeypoints)
	case len(f.Scales) != n || !geom.Finite(f.Scales...) || slices.Min(f.Scales) <= 0:
		return fmt.Errorf("scales: want %d positive numbers, one for each keypoint", n)
	case len(f.Offsets) != n:
		return fmt.Errorf("offsets_m: want %d, one for each keypoint", n)
	case slices.ContainsFunc(slices.Concat(f.Keypoints, f.Offsets, f.Surface), func(v geom.Vec) bool { return !geom.Finite(v[:]...) }):
		return errors.New("keypoints, offsets_m and surface must be finite")
	case f.Box != nil && !(geom.Finite(geom.Norm(f.Box.Centre), geom.Norm(f.Box.Size)) && slices.Min(f.Box.Size[:]) >= 0):
		return errors.New("box: want a finite centre, and a size that is not negative")
	case g.Inliers < pnp.MinPoints || g.Inliers > n:
		return fmt.Errorf("gate.inliers is %d, and must be from %d to %d", g.Inliers, pnp.MinPoints, n)
	case !(min(g.MeanConfidence, g.KeypointConfidence) >= 0 && max(g.MeanConfidence, g.KeypointConfidence) <= 1):
		return errors.New("gate: confidences must be from 0 to 1")
	case f.Instances < 1 || f.Instances > mostInstances:
		return fmt.Errorf("instances is %d, and must be from 1 to %d", f.Instances, mostInstances)
	case f.Instances > 1 && f.Finder.Input.Resize != "pyramid":
		return errors.New("instances above 1 need a finder with resize: pyramid, as train/run makes")
	case !(g.InlierError >= 0):
		return errors.New("gate.inlier_error must not be negative")
	}
	if err := errors.Join(typed.OneOf("unit", f.Unit, "m", "cm", "mm", "in"), f.Noise.check(), f.Finder.check("finder", n, "fit", "stretch", "letterbox", "pyramid")); err != nil {
		return err
	}
	if f.Refiner == nil && f.Finder.Output.Kind == "windows" {
		return errors.New("a finder that gives only windows needs a refiner")
	}
	if f.Refiner == nil {
		return nil
	}
	if f.Finder.Output.WindowUnit == 0 {
		return errors.New("a refiner needs a finder that predicts a window: finder.output.window_unit")
	}
	return f.Refiner.check("refiner", n, "window")
}
