// Command bound bounds the pose of a 20 cm square from the pixels of its corners, with no cgo and no ROS. It prints
// the status, and how far the position may be off along each of the camera's axes.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"slue/uncertainty"
)

func main() {
	p := uncertainty.Problem{
		K:      [9]float64{600, 0, 320, 0, 600, 240, 0, 0, 1},
		Points: [][3]float64{{-0.1, -0.1, 0}, {0.1, -0.1, 0}, {0.1, 0.1, 0}, {-0.1, 0.1, 0}},
		Pixels: [][2]float64{{264, 195}, {377, 194}, {384, 292}, {256, 291}},
	}
	// Each pixel has a standard deviation of 1. For boxes, set p.Radii in place of the rows and the level.
	fit, err := uncertainty.NewFit(p, slices.Repeat([]float64{1, 0, 0, 1}, 4))
	if err != nil {
		log.Fatal(err)
	}
	// This margin gives 90% if the errors are Gaussian. For a guarantee, calibrate it: see uncertainty.Fit.
	p.Rows, p.Level = fit.Rows, fit.Least+10.64
	b := uncertainty.Solve(context.Background(), p, uncertainty.Options{})
	if b.Status != uncertainty.OK {
		fmt.Println(b.Status, b.Reason)
		return
	}
	fmt.Println(b.Status, math.Sqrt(b.Translation[0]), math.Sqrt(b.Translation[4]), math.Sqrt(b.Translation[8]))
}
