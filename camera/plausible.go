package camera

import (
	"fmt"
	"math"
)

// Near its axis every real lens is close to a pinhole. These limit how far it is from one, on a ring round the axis.
const (
	widestRing     = 0.2  // in focal lengths
	mostPincushion = 1.2  // the ring's growth
	mostTwist      = 0.05 // in radians
)

// checkLens refuses coefficients that no lens has, as when a driver puts them in another model's places.
func (c *Camera) checkLens(d []float64) error {
	const points = 8
	// The ring stays within halfway to the edges of an image that is centred on the axis.
	radius := min(widestRing, c.K[2]/c.K[0]/2, c.K[5]/c.K[4]/2)
	if radius <= 0 {
		return nil
	}
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / points)
		ray, ok := c.lens.undistort([2]float64{radius * cos, radius * sin})
		along, across := ray[0]*cos+ray[1]*sin, ray[1]*cos-ray[0]*sin
		if !ok || along < radius/mostPincushion || math.Abs(across) > mostTwist*along {
			return fmt.Errorf("the camera's D, %.4g, is no lens, since it folds or swells even the image's middle; some drivers put a rational model's "+
				"coefficients in plumb_bob's places: give all of k1, k2, p1, p2, k3, k4, k5 and k6 as rational_polynomial, or calibrate the camera", d)
		}
	}
	return nil
}
