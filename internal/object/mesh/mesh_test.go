package mesh

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"slue/internal/ground/geom"
)

// A tetrahedron with edges of 25 cm along the axes, as train/run writes it.
const tetrahedron = "testdata/tetrahedron.ply"

func contentOf(t testing.TB, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestAMeshIsRead(t *testing.T) {
	m, err := Load(tetrahedron)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(m.Vertices, []geom.Vec{{0, 0, 0}, {0.25, 0, 0}, {0, 0.25, 0}, {0, 0, 0.25}}) ||
		!slices.Equal(m.Colours, [][3]uint8{{1, 2, 3}, {255, 0, 0}, {0, 255, 0}, {0, 0, 255}}) ||
		!slices.Equal(m.Faces, [][3]int32{{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}}) {
		t.Errorf("read %+v", m)
	}
	// From sha256sum.
	if want := "659f200831f249fbab93f103dcbe77965d7e01190619b29d297927ea5b147bdb"; m.Digest != want {
		t.Errorf("the digest is %s, want %s", m.Digest, want)
	}
}

func TestFaultsInAMeshAreNamed(t *testing.T) {
	good := contentOf(t, tetrahedron)
	faces := len(good) - 4*faceBytes
	vertices := faces - 4*vertexBytes
	replaced := func(old, replacement string) []byte { return bytes.Replace(good, []byte(old), []byte(replacement), 1) }
	overwritten := func(at int, part ...byte) []byte { return slices.Concat(good[:at], part, good[at+len(part):]) }
	for _, c := range []struct {
		content []byte
		want    string
	}{
		{nil, "not a PLY file"},
		{[]byte("v 0 0 0\n"), "not a PLY file"},
		{replaced("binary_little_endian", "ascii"), "not in the layout that train/run writes"},
		{replaced("little", "big"), "not in the layout"},
		{replaced("float x", "double x"), "not in the layout"},
		{replaced("face 4", "face -4"), "not in the layout"},
		{replaced("face 4", "face 99999999999999999999"), "not in the layout"},
		{replaced("face 4", "face 10001"), "10001 faces and 4 vertices, and the most are 10000"},
		{replaced("vertex 4", "vertex 30001"), "30001 vertices"},
		{good[:len(good)-1], "length does not fit"},
		{slices.Concat(good, make([]byte, 2*largestFile)), "length does not fit"},
		{overwritten(vertices+vertexBytes, 0, 0, 0xc0, 0x7f), "vertex 1 is not finite"},
		{overwritten(vertices+8, 0, 0, 0x80, 0xff), "vertex 0 is not finite"},
		{overwritten(faces+faceBytes, 4), "face 1 is not a triangle"},
		{overwritten(faces+9, 4), "face 0 names vertex 4, and there are 4"},
		{overwritten(faces+1, 255, 255, 255, 255), "names vertex -1"},
		{overwritten(vertices, make([]byte, 4*vertexBytes)...), "no face with an area"},
		{replaced("face 4", "face 0")[:faces], "no face with an area"},
	} {
		path := filepath.Join(t.TempDir(), "mine.ply")
		if err := os.WriteFile(path, c.content, 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Load(path); err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%v, want the path and %q", err, c.want)
		}
	}
	if _, err := Load(t.TempDir()); err == nil || !strings.Contains(err.Error(), "not a plain file") {
		t.Errorf("a folder gives %v", err)
	}
}

func FuzzMesh(f *testing.F) {
	f.Add(contentOf(f, tetrahedron))
	f.Fuzz(func(t *testing.T, content []byte) {
		m, err := parsePLY(content)
		if err != nil {
			return
		}
		if len(m.Colours) != len(m.Vertices) || len(m.Faces) == 0 {
			t.Fatalf("accepted %d vertices, %d colours and %d faces", len(m.Vertices), len(m.Colours), len(m.Faces))
		}
		for _, face := range m.Faces {
			for _, corner := range face {
				if !geom.Finite(m.Vertices[corner][:]...) {
					t.Errorf("accepted the vertex %v", m.Vertices[corner])
				}
			}
		}
	})
}
