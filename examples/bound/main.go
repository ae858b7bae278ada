// Command bound bounds the pose of a 20 cm square from the pixels of its corners, with no cgo and no ROS. It prints
// the status, and how far the position may be off along each of the camera's axes.
package main

import (
	"context"
	"fmt"
	"math"

	"slue/uncertainty"
)

func main() {
	b := uncertainty.Solve(context.Background(), uncertainty.Problem{
		K:      [9]float64{600, 0, 320, 0, 600, 240, 0, 0, 1},
		Points: [][3]float64{{-0.1, -0.1, 0}, {0.1, -0.1, 0}, {0.1, 0.1, 0}, {-0.1, 0.1, 0}},
		Pixels: [][2]float64{{264, 195}, {377, 194}, {384, 292}, {256, 291}},
		Radii:  []float64{2, 2, 2, 2},
	}, uncertainty.Options{})
	if b.Status != uncertainty.OK {
		fmt.Println(b.Status, b.Reason)
		return
	}
	fmt.Println(b.Status, math.Sqrt(b.Translation[0]), math.Sqrt(b.Translation[4]), math.Sqrt(b.Translation[8]))
}
