// Package outlinetest draws meshes into images, for tests that run the real edge network.
package outlinetest

import (
	"math"
	"math/rand/v2"

	"slue/camera"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/object/mesh"
)

// Lump is about 16 cm long, and has no symmetry.
func Lump() *mesh.Mesh {
	const rings, round = 18, 28
	m := &mesh.Mesh{Digest: "lump"}
	bumps := []geom.Vec{{1, 0, 0}, {0, 0.8, 0.6}, {-0.6, -0.8, 0}, {0, 0.3, -0.95}}
	for i := range rings + 1 {
		for j := range round {
			out, up := math.Sincos(math.Pi * float64(i) / rings)
			sin, cos := math.Sincos(2 * math.Pi * float64(j) / round)
			direction, reach := geom.Vec{out * cos, out * sin, up}, 0.045
			for _, bump := range bumps {
				reach += 0.04 * math.Exp(9*(geom.Dot(direction, bump)-1))
			}
			m.Vertices = append(m.Vertices, geom.Scale(reach, direction))
			m.Colours = append(m.Colours, [3]uint8{220, 120, 40})
			if here, next := int32(i*round+j), int32(i*round+(j+1)%round); i < rings {
				m.Faces = append(m.Faces, [3]int32{here, here + round, next}, [3]int32{next, here + round, next + round})
			}
		}
	}
	return m
}

// Ground is an image of random tiles.
func Ground(rng *rand.Rand, width, height int) picture.Image {
	tile := width / 20
	tiles := make([]byte, 3*(width/tile+1)*(height/tile+1))
	for i := range tiles {
		tiles[i] = byte(40 + rng.IntN(150))
	}
	image := picture.Black(width, height)
	for y := range height {
		for x := range width {
			copy(image.RGB[3*(y*width+x):][:3], tiles[3*(y/tile*(width/tile+1)+x/tile):])
		}
	}
	return image
}

// Draw lays a mesh over an image, lit from the camera. Its pose is relative to the pinhole.
func Draw(image picture.Image, lens *camera.Camera, m *mesh.Mesh, pose geom.Pose) {
	// Each pixel has fine×fine samples.
	const fine = 3
	type sample struct {
		depth  float64
		colour [3]float64
	}
	samples := map[[2]int]*[fine * fine]sample{}
	for _, face := range m.Faces {
		var corners [3]geom.Vec
		var u, v [3]float64
		for i, vertex := range face {
			corners[i] = geom.Transform(pose, m.Vertices[vertex])
			at, _ := lens.Distort(geom.Project(lens.K, corners[i]))
			u[i], v[i] = fine*(at[0]+0.5)-0.5, fine*(at[1]+0.5)-0.5
		}
		normal := geom.Unit(geom.Cross(geom.Sub(corners[1], corners[0]), geom.Sub(corners[2], corners[0])))
		light := 0.5 + 0.5*math.Abs(geom.Dot(normal, geom.Unit(corners[0])))
		paint := m.Colours[face[0]]
		lit := sample{geom.Centroid(corners[:])[2], [3]float64{light * float64(paint[0]), light * float64(paint[1]), light * float64(paint[2])}}
		for y := max(0, int(min(v[0], v[1], v[2]))); y <= min(fine*image.Height-1, int(max(v[0], v[1], v[2]))); y++ {
			for x := max(0, int(min(u[0], u[1], u[2]))); x <= min(fine*image.Width-1, int(max(u[0], u[1], u[2]))); x++ {
				if !inside(u, v, float64(x), float64(y)) {
					continue
				}
				pixel := [2]int{x / fine, y / fine}
				if samples[pixel] == nil {
					samples[pixel] = new([fine * fine]sample)
				}
				if old := &samples[pixel][y%fine*fine+x%fine]; old.depth == 0 || lit.depth < old.depth {
					*old = lit
				}
			}
		}
	}
	for at, own := range samples {
		pixel := image.RGB[3*(at[1]*image.Width+at[0]):][:3]
		for channel, ground := range pixel {
			value := float64(ground)
			for _, s := range own {
				if s.depth > 0 {
					value += (s.colour[channel] - float64(ground)) / (fine * fine)
				}
			}
			pixel[channel] = byte(value + 0.5)
		}
	}
}

func inside(u, v [3]float64, x, y float64) bool {
	var sides [3]float64
	for i := range sides {
		next := (i + 1) % 3
		sides[i] = (u[next]-u[i])*(y-v[i]) - (v[next]-v[i])*(x-u[i])
	}
	return min(sides[0], sides[1], sides[2]) > 0 || max(sides[0], sides[1], sides[2]) < 0
}
