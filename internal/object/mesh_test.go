package object

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// carWithMesh is the released car, which is half a metre across, beside a tetrahedron of about its size.
func carWithMesh(t *testing.T) (folder string) {
	t.Helper()
	folder = t.TempDir()
	for _, source := range []string{"../../tests/released/racecar", "mesh/testdata"} {
		if err := os.CopyFS(folder, os.DirFS(source)); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestAMeshEntersNoDigest(t *testing.T) {
	folder := carWithMesh(t)
	plain, err := Load(folder)
	if err != nil || plain.Mesh != nil {
		t.Fatalf("without the key: %v, %v", plain, err)
	}
	for _, path := range []string{"tetrahedron.ply", filepath.Join(folder, "tetrahedron.ply")} {
		o, err := Parse(folder, []byte(racecar(t)+"mesh: "+path))
		if err != nil || len(o.Mesh.Faces) != 4 {
			t.Fatalf("with %s: %v, %v", path, o, err)
		}
		if o.Fingerprint != plain.Fingerprint || o.UntunedDigest() != plain.UntunedDigest() || o.FolderDigest != plain.FolderDigest {
			t.Error("the mesh changed a digest")
		}
	}
}

func TestAMeshThatCannotBeUsedSaysHowToDeriveOne(t *testing.T) {
	folder := carWithMesh(t)
	const farAway = "format: 1\nname: far\nunit: m\nkeypoints: [[1, 0, 0], [1.25, 0, 0], [1, 0.25, 0], [1, 0, 0.25]]\nfinder:"
	_, networks, _ := strings.Cut(racecar(t), "finder:")
	networks, _, _ = strings.Cut(networks, "gate:")
	for want, text := range map[string]string{
		"absent.ply: no such file":            racecar(t) + "mesh: absent.ply",
		"finder.onnx: it is not a PLY file":   racecar(t) + "mesh: finder.onnx",
		"but the keypoints and box are 0.000": strings.Replace(racecar(t), "unit: m", "unit: mm\nmesh: tetrahedron.ply", 1),
		"but the keypoints and box are 1.1 m": strings.ReplaceAll(farAway, ".25", ".635") + networks + "mesh: tetrahedron.ply",
		"is 1 m from that of the keypoints":   farAway + networks + "mesh: tetrahedron.ply",
	} {
		_, err := Parse(folder, []byte(text))
		if err == nil || !strings.Contains(err.Error(), want) || !strings.HasSuffix(err.Error(), "--out "+folder+" --only mesh") {
			t.Errorf("%v, want %q and the command", err, want)
		}
	}
}
