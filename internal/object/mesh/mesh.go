// Package mesh reads the small mesh that train/run derives from an object's own. Lengths are metres.
package mesh

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"

	"slue/internal/ground/geom"
	"slue/internal/ground/typed"
)

// Mesh is an object's surface. It may be open, and a face may be seen from either side.
type Mesh struct {
	// Vertices are in the object's frame.
	Vertices []geom.Vec
	// Colours are sRGB, one for each vertex.
	Colours [][3]uint8
	Faces   [][3]int32
	// Digest is the SHA-256 of the file's content, in hexadecimal.
	Digest string
}

// Sphere holds the mesh. Its centre is that of the mesh's box.
func (m *Mesh) Sphere() (centre geom.Vec, radius float64) {
	centre, _ = geom.BoxRound(m.Vertices)
	for _, vertex := range m.Vertices {
		radius = max(radius, geom.Norm(geom.Sub(vertex, centre)))
	}
	return centre, radius
}

// CheckDigest refuses the tuning of a cue that had another mesh.
func (m *Mesh) CheckDigest(digest string) error {
	if digest != m.Digest {
		return errors.New("it was made with another mesh than the folder has now; put that back, or calibrate again")
	}
	return nil
}

// Load reads a mesh's file. It reads no more of a large file than a mesh can fill.
func Load(path string) (*Mesh, error) {
	file, _, err := typed.OpenPlain(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, largestFile+1))
	if err != nil {
		return nil, err
	}
	m, err := parsePLY(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	m.Digest = fmt.Sprintf("%x", sha256.Sum256(content))
	return m, nil
}
