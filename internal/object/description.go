package object

import (
	"errors"
	"fmt"
	"slices"

	"slue/internal/ground/geom"
	"slue/internal/ground/typed"
	"slue/internal/object/symmetry"
	"slue/uncertainty"
	"slue/uncertainty/pnp"
)

const format = 1

// MostInstances limits how many of one object are sought in a frame.
const MostInstances = 32

// largestSpan is in metres. Anything larger is a slip.
const largestSpan = 1e4

var metresPerUnit = map[string]float64{"m": 1, "cm": 0.01, "mm": 0.001, "in": 0.0254}

// description is the content of object.yaml.
type description struct {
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
	Finder     *Network            `json:"finder" required:""`
	Refiner    *Network            `json:"refiner"`
	Mesh       string              `json:"mesh"`
	Gate       Gate                `json:"gate"`
	Instances  int                 `json:"instances"`
	Symmetries []symmetry.Turn     `json:"symmetries"`
	Points     map[string]geom.Vec `json:"points"`
}

func parse(text []byte) (*Object, error) {
	document, err := typed.YAMLValue(text)
	if err != nil {
		return nil, err
	}
	f := description{Gate: Gate{Inliers: pnp.MinPoints}, Instances: 1}
	if err := typed.CheckFormat(document, format); err != nil {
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

	return f.object()
}

// object turns lengths into metres.
func (f *description) object() (_ *Object, err error) {
	o := &Object{
		Name: f.Name, BOPID: f.BOPID, Gate: f.Gate, Instances: f.Instances,
		Scales: f.Scales, Offsets: f.Offsets, Noise: f.Noise, TunedOn: f.TunedOn,
		Files: Files{Finder: f.Finder, Refiner: f.Refiner, MeshFile: f.Mesh},
	}
	if o.Symmetries, err = symmetry.New(f.Symmetries, metresPerUnit[f.Unit]); err != nil {
		return nil, fmt.Errorf("symmetries: %w", err)
	}
	unit := metresPerUnit[f.Unit]
	if o.NamedPoints, err = namedPoints(f.Points, unit); err != nil {
		return nil, fmt.Errorf("points: %w", err)
	}
	for _, point := range f.Keypoints {
		o.Keypoints = append(o.Keypoints, geom.Scale(unit, point))
	}
	for _, point := range f.Surface {
		o.Surface = append(o.Surface, geom.Scale(unit, point))
	}
	centre, sides := geom.BoxRound(f.Keypoints)
	o.BoxCentre, o.BoxSize = geom.Scale(unit, centre), geom.Scale(unit, sides)
	if size := geom.Norm(o.BoxSize); !(size > 0 && size < largestSpan) {
		return nil, fmt.Errorf("keypoints span %g m", size)
	}
	if f.Box != nil {
		o.BoxCentre, o.BoxSize = geom.Scale(unit, f.Box.Centre), geom.Scale(unit, f.Box.Size)
	}
	return o, nil
}

func (f *description) check() error {
	n, g := len(f.Keypoints), f.Gate
	switch {
	case f.Name == "":
		return errors.New("name is empty")
	case n < pnp.MinPoints || n > uncertainty.MaxKeypoints:
		return fmt.Errorf("keypoints: there are %d, and there must be %d to %d", n, pnp.MinPoints, uncertainty.MaxKeypoints)
	case slices.ContainsFunc(slices.Concat(f.Keypoints, f.Surface), notFinite):
		return errors.New("keypoints and surface must be finite")
	case f.Box != nil && !(geom.Finite(geom.Norm(f.Box.Centre), geom.Norm(f.Box.Size)) && slices.Min(f.Box.Size[:]) >= 0):
		return errors.New("box: want a finite centre, and a size that is not negative")
	case g.Inliers < pnp.MinPoints || g.Inliers > n:
		return fmt.Errorf("gate.inliers is %d, and must be from %d to %d", g.Inliers, pnp.MinPoints, n)
	case !(min(g.MeanConfidence, g.KeypointConfidence) >= 0 && max(g.MeanConfidence, g.KeypointConfidence) <= 1):
		return errors.New("gate: confidences must be from 0 to 1")
	case f.Instances < 1 || f.Instances > MostInstances:
		return fmt.Errorf("instances is %d, and must be from 1 to %d", f.Instances, MostInstances)
	case f.Instances > 1 && f.Finder.Input.Resize != "pyramid":
		return errors.New("instances above 1 need a finder with resize: pyramid, as train/run makes")
	case !(g.InlierError >= 0):
		return errors.New("gate.inlier_error must not be negative")
	}
	err := errors.Join(
		typed.OneOf("unit", f.Unit, "m", "cm", "mm", "in"),
		CheckTuning(n, f.Scales, f.Offsets, f.Noise),
		f.Finder.check("finder", n, "fit", "stretch", "letterbox", "pyramid"),
	)
	if err != nil {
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
