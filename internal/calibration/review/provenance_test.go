package review

import (
	"testing"

	"slue/internal/object"
	"slue/internal/object/mesh"
)

func TestTheProvenanceNamesTheMesh(t *testing.T) {
	files := object.Files{Description: "provenance.go", Finder: &object.Network{}, Mesh: &mesh.Mesh{Digest: "ab"}, MeshFile: "car/mesh.ply"}
	p, err := ProvenanceOf(nil, &object.Object{Files: files})
	if err != nil || p.Files[len(p.Files)-1] != (File{"mesh", "mesh.ply", "ab"}) {
		t.Errorf("%+v, %v", p, err)
	}
}
