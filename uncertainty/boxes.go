package uncertainty

import (
	"fmt"
	"math"
	"slices"

	"slue/internal/ground/boxes"
	"slue/internal/ground/geom"
	"slue/uncertainty/internal/relax"
	"slue/uncertainty/pnp"
)

// A smaller radius would overflow in the relaxation's higher powers.
const leastRadius = 1e-6

func (p Problem) checkBoxes() error {
	if err := p.checkCamera(); err != nil {
		return err
	}
	if len(p.Radii) != len(p.Points) {
		return fmt.Errorf("radii: %d for %d points", len(p.Radii), len(p.Points))
	}
	for i, radius := range p.Radii {
		switch {
		case !(radius >= leastRadius):
			return fmt.Errorf("radii[%d] is %g, and must be at least %g", i, radius, leastRadius)
		case radius <= largest && !moderate(p.Pixels[i][:]...):
			return fmt.Errorf("pixels[%d] %s", i, notModerate)
		}
	}
	return nil
}

// readBoxes gives a set whose poses are measured from the pinhole.
func (p Problem) readBoxes(discs bool) (poseSet, error) {
	if err := p.checkBoxes(); err != nil {
		return poseSet{}, err
	}
	radii := slices.Clone(p.Radii)
	for i, radius := range radii {
		if radius > largest {
			radii[i] = math.Inf(1)
		}
	}
	set := relax.NewBoxes(p.K, p.Points, p.Pixels, radii, discs)
	if n := len(set.Keypoints); n < pnp.MinPoints {
		return poseSet{}, refusal{TooFewKeypoints, fmt.Sprintf("%d keypoints have a radius, and %d are needed", n, pnp.MinPoints)}
	}
	if boxes.SharePixel(p.Pixels, radii, discs) {
		return poseSet{}, refusal{Unbounded, "all boxes share a pixel, so the object may be arbitrarily far"}
	}
	if p.Centre == nil {
		best, err := set.PnP().Solve()
		if err != nil {
			return poseSet{}, fmt.Errorf("points: %w", err)
		}
		p.Centre = &Pose{R: best.R, T: geom.Add(best.T, p.Origin)}
	}
	return poseSet{Set: set, centre: *p.Centre, origin: p.Origin}, nil
}
