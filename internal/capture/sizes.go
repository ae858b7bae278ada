package capture

import (
	"fmt"
	"image"

	"slue/internal/ground/picture"
)

// Sizes holds a camera that states no size to that of its first image. The zero value is ready.
type Sizes struct {
	// turn is closed once the last capture has been checked.
	turn  chan struct{}
	first sized
}

type sized struct {
	recording string
	k         [9]float64
	size      image.Point
}

// Watch takes captures in their order, and makes Decode fail for one whose size has changed while its K has not. Each
// must then be decoded, on any goroutine.
func (s *Sizes) Watch(c Capture) Capture {
	if c.Decode == nil || c.Camera == nil || c.Fault != nil {
		return c
	}
	if width, _ := c.Camera.Size(); width > 0 {
		return c
	}
	before, done := s.turn, make(chan struct{})
	s.turn = done
	watched := c
	watched.Decode = func() (decoded picture.Image, err error) {
		defer close(done)
		defer func() {
			if before != nil {
				<-before
			}
			if err == nil && decoded.Width > 0 && c.Camera.CheckSize(decoded.Width, decoded.Height) == nil {
				err = s.check(sized{c.Recording, c.Camera.K, image.Pt(decoded.Width, decoded.Height)})
			}
		}()
		return c.Decode()
	}
	return watched
}

func (s *Sizes) check(now sized) error {
	if now.recording != s.first.recording || now.k != s.first.k {
		s.first = now
	}
	if now.size != s.first.size {
		return fmt.Errorf("the images' size changed from %dx%d to %dx%d, but their camera matrix did not; it can fit only one, so give a camera that states its size",
			s.first.size.X, s.first.size.Y, now.size.X, now.size.Y)
	}
	return nil
}
