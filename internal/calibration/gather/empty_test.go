package gather

import (
	"testing"

	"slue/internal/ground/picture"
	"slue/internal/ground/posetest"
)

func TestNoiseIsNoNewViewAndAPanIs(t *testing.T) {
	rng := posetest.Rand(1)
	stripes := func(shift int) thumbnail {
		image := picture.Image{Width: 160, Height: 120}
		for i := range image.Width * image.Height {
			grey := byte(50 + 100*((i%image.Width+shift)/40%2) + rng.IntN(40))
			image.RGB = append(image.RGB, grey, grey, grey)
		}
		return thumbnailOf(image)
	}
	first, again, panned := stripes(0), stripes(0), stripes(15)
	if again.differs(&first) || !panned.differs(&first) {
		t.Error(again.differs(&first), panned.differs(&first))
	}
}
