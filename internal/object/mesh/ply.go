package mesh

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"slue/internal/ground/geom"
)

// Every frame draws the whole mesh, so these bound its cost. train/run stays well below them.
const (
	mostFaces    = 10_000
	mostVertices = 3 * mostFaces
)

const (
	vertexBytes   = 3*4 + 3
	faceBytes     = 1 + 3*4
	longestHeader = 4096
	largestFile   = longestHeader + mostVertices*vertexBytes + mostFaces*faceBytes
)

// header is the one layout that is read.
var header = regexp.MustCompile(`^ply
format binary_little_endian 1\.0
(?:comment .*
)*element vertex (\d{1,9})
property float x
property float y
property float z
property uchar red
property uchar green
property uchar blue
element face (\d{1,9})
property list uchar int vertex_indices
end_header
`)

func parsePLY(content []byte) (*Mesh, error) {
	found := header.FindSubmatch(content[:min(len(content), longestHeader)])
	if found == nil {
		if bytes.HasPrefix(content, []byte("ply")) {
			return nil, errors.New("it is a PLY file, but not in the layout that train/run writes")
		}
		return nil, errors.New("it is not a PLY file")
	}
	// Nine digits always convert.
	vertices, _ := strconv.Atoi(string(found[1]))
	faces, _ := strconv.Atoi(string(found[2]))
	body := content[len(found[0]):]
	switch {
	case faces > mostFaces || vertices > mostVertices:
		return nil, fmt.Errorf("it has %d faces and %d vertices, and the most are %d and %d", faces, vertices, mostFaces, mostVertices)
	case len(body) != vertices*vertexBytes+faces*faceBytes:
		return nil, fmt.Errorf("its length does not fit its %d vertices and %d triangles", vertices, faces)
	}
	m := &Mesh{}
	if err := m.readVertices(body[:vertices*vertexBytes]); err != nil {
		return nil, err
	}
	if err := m.readFaces(body[vertices*vertexBytes:]); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(m.Faces, m.hasArea) {
		return nil, errors.New("it has no face with an area")
	}
	return m, nil
}

func (m *Mesh) readVertices(records []byte) error {
	for record := range slices.Chunk(records, vertexBytes) {
		var vertex geom.Vec
		for i := range vertex {
			vertex[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(record[4*i:])))
		}
		if !geom.Finite(vertex[:]...) {
			return fmt.Errorf("vertex %d is not finite", len(m.Vertices))
		}
		m.Vertices = append(m.Vertices, vertex)
		m.Colours = append(m.Colours, [3]uint8(record[12:]))
	}
	return nil
}

func (m *Mesh) readFaces(records []byte) error {
	for record := range slices.Chunk(records, faceBytes) {
		if record[0] != 3 {
			return fmt.Errorf("face %d is not a triangle", len(m.Faces))
		}
		var face [3]int32
		for i := range face {
			face[i] = int32(binary.LittleEndian.Uint32(record[1+4*i:]))
			if face[i] < 0 || int(face[i]) >= len(m.Vertices) {
				return fmt.Errorf("face %d names vertex %d, and there are %d", len(m.Faces), face[i], len(m.Vertices))
			}
		}
		m.Faces = append(m.Faces, face)
	}
	return nil
}

func (m *Mesh) hasArea(face [3]int32) bool {
	a, b, c := m.Vertices[face[0]], m.Vertices[face[1]], m.Vertices[face[2]]
	return geom.Norm(geom.Cross(geom.Sub(b, a), geom.Sub(c, a))) > 0
}
