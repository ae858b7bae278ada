// Package depthtest draws meshes into depth images.
package depthtest

import (
	"encoding/binary"
	"math/rand/v2"

	"slue/camera"
	"slue/internal/capture"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/object/mesh"
)

// Box has these sides.
func Box(size geom.Vec) *mesh.Mesh {
	m := &mesh.Mesh{Digest: "box"}
	for corner := range 8 {
		m.Vertices = append(m.Vertices, geom.Corner(size, corner))
	}
	for axis := range 3 {
		a, b := int32(1)<<((axis+1)%3), int32(1)<<((axis+2)%3)
		for _, first := range []int32{0, 1 << axis} {
			m.Faces = append(m.Faces, [3]int32{first, first + a, first + a + b}, [3]int32{first, first + b, first + a + b})
		}
	}
	return m
}

// A View is what a camera sees, in metres. Its principal point is in its middle.
type View struct {
	Lens          *camera.Camera
	Width, Height int
	Z             []float32
}

// NewView is all holes.
func NewView(lens *camera.Camera) *View {
	v := &View{Lens: lens, Width: int(2 * lens.K[2]), Height: int(2 * lens.K[5])}
	v.Z = make([]float32, v.Width*v.Height)
	return v
}

// Draw takes a pose relative to the pinhole. The mesh must be in front of that.
func (v *View) Draw(m *mesh.Mesh, pose geom.Pose) *View {
	for _, face := range m.Faces {
		var corners [3]geom.Vec
		for i, vertex := range face {
			x := geom.Transform(pose, m.Vertices[vertex])
			at, _ := v.Lens.Distort(geom.Project(v.Lens.K, x))
			corners[i] = geom.Scale(x[2], geom.Vec{at[0], at[1], 1})
		}
		v.fill(corners)
	}
	return v
}

// fill takes each corner as its pixel and 1, times its z.
func (v *View) fill(corners [3]geom.Vec) {
	low, high := [2]int{v.Width, v.Height}, [2]int{}
	for _, c := range corners {
		for axis := range low {
			low[axis], high[axis] = min(low[axis], int(c[axis]/c[2])), max(high[axis], int(c[axis]/c[2]))
		}
	}
	toShares := geom.Inverse(geom.FromColumns(corners[0], corners[1], corners[2]))
	for y := max(low[1], 0); y <= min(high[1], v.Height-1); y++ {
		for x := max(low[0], 0); x <= min(high[0], v.Width-1); x++ {
			shares := geom.Apply(toShares, geom.Vec{float64(x), float64(y), 1})
			z, old := float32(1/(shares[0]+shares[1]+shares[2])), &v.Z[y*v.Width+x]
			if min(shares[0], shares[1], shares[2]) >= 0 && (*old == 0 || z < *old) {
				*old = z
			}
		}
	}
}

// Misread multiplies each z by a gain, with this deviation.
func (v *View) Misread(rng *rand.Rand, gain, deviation float64) *View {
	for i, z := range v.Z {
		if z > 0 {
			v.Z[i] *= float32(gain * (1 + deviation*rng.NormFloat64()))
		}
	}
	return v
}

// Depth has the view's camera, in the colour image's TF frame.
func (v *View) Depth() *capture.Depth {
	data, _ := binary.Append(nil, binary.LittleEndian, v.Z)
	d := capture.AlignedDepth(picture.Raw{Encoding: "32FC1", Width: v.Width, Height: v.Height, Step: 4 * v.Width, Data: data}.Depth)
	d.Camera = v.Lens
	return d
}
