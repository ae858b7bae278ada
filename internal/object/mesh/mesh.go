// Package mesh reads the small mesh that train/run derives from an object's own. Lengths are metres.
package mesh

import (
	"crypto/sha256"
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
