package object

import (
	"fmt"
	"slices"

	"slue/internal/ground/geom"
	"slue/internal/object/mesh"
)

// A mesh is refused only if it plainly is not the object's. train/folder/belonging.py is stricter.
const (
	// The nearest units, inches and centimetres, differ by more than this factor.
	mostSizeRatio = 2
	// mostShift is between the centres, as a share of the larger size.
	mostShift = 0.5
)

func (o *Object) loadMesh(dir string) (err error) {
	if o.MeshFile == "" {
		return nil
	}
	o.MeshFile = within(dir, o.MeshFile)
	if o.Mesh, err = mesh.Load(o.MeshFile); err == nil {
		err = o.checkMeshFits()
	}
	if err != nil {
		return fmt.Errorf("cannot use the mesh: %w. Derive it from the object's own mesh with: train/run MESH --unit UNIT --out %s --only mesh", err, dir)
	}
	return nil
}

func (o *Object) checkMeshFits() error {
	half := geom.Scale(0.5, o.BoxSize)
	box := []geom.Vec{geom.Sub(o.BoxCentre, half), geom.Add(o.BoxCentre, half)}
	centre, sides := geom.BoxRound(slices.Concat(o.Keypoints, o.Surface, box))
	meshCentre, meshSides := geom.BoxRound(o.Mesh.Vertices)
	size, meshSize := geom.Norm(sides), geom.Norm(meshSides)
	if max(size, meshSize) > mostSizeRatio*min(size, meshSize) {
		return fmt.Errorf("%s is %.3g m across, but the keypoints and box are %.3g m across", o.MeshFile, meshSize, size)
	}
	if shift := geom.Norm(geom.Sub(centre, meshCentre)); shift > mostShift*max(size, meshSize) {
		return fmt.Errorf("the centre of %s is %.3g m from that of the keypoints and box", o.MeshFile, shift)
	}
	return nil
}
