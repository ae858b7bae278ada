package capture

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"slue/camera"
	"slue/internal/ground/wire"
)

const (
	// DepthTolerance is the most that an image's stamp and its depth's may differ. Two cameras that run freely at 30 Hz
	// are always within it.
	DepthTolerance = 20 * time.Millisecond
	// Only so many depth images are kept, of so many bytes.
	mostDepths     = 32
	mostDepthBytes = 64 << 20
	// A longer step back than this is a clock that was set back.
	depthJitter = 100 * time.Millisecond
)

// Depths pairs one camera's images with its depth images, and those with their CameraInfo. An image takes the depth
// that is nearest in time.
//
// It is not safe for concurrent use.
type Depths struct {
	// Topic names where they come from.
	Topic string
	// Infos are the depth images' own. While there is none, one in the colour image's TF frame is taken to be aligned.
	Infos Infos
	// First stands in for an info that has not come yet. It may be nil.
	First *Info

	held  []heldDepth // in the order of their coming
	bytes int
	// unreadable is the last message's fault, if it had one.
	unreadable error
}

type heldDepth struct {
	DepthMessage
	lastInfo *Info
}

func (m *DepthMessage) stamp() time.Duration { return m.Header.Stamp.SinceEpoch() }

// Add takes a serialized Image or CompressedImage, and keeps the data.
func (s *Depths) Add(data []byte, compressed bool) {
	m, err := OfDepth(data, compressed)
	if s.unreadable = err; err != nil {
		return
	}
	// After a jump back, the same stamps may come again with other images.
	if len(s.held) > 0 && m.stamp() < s.latest()-depthJitter {
		s.held, s.bytes = nil, 0
	}
	s.held = append(s.held, heldDepth{m, s.Infos.Arrive(m.stamp())})
	s.bytes += m.bytes
	for len(s.held) > mostDepths || len(s.held) > 1 && s.bytes > mostDepthBytes {
		s.bytes -= s.held[0].bytes
		s.held = slices.Delete(s.held, 0, 1)
	}
}

// AddInfo takes a serialized CameraInfo.
func (s *Depths) AddInfo(data []byte) {
	info := s.Infos.Add(data)
	s.First = cmp.Or(s.First, info)
}

func (s *Depths) latest() time.Duration { return s.held[len(s.held)-1].stamp() }

// MayCome reports whether depth that is nearer to an image's stamp may be yet to come.
func (s *Depths) MayCome(stamp time.Duration) bool { return len(s.held) == 0 || s.latest() < stamp }

// likelyToCome is MayCome, for depth that keeps to the fastest rate that it has lately had.
func (s *Depths) likelyToCome(stamp time.Duration) bool {
	if len(s.held) < 2 || !s.MayCome(stamp) {
		return s.MayCome(stamp)
	}
	period := time.Hour
	for i := range s.held[1:] {
		period = min(period, s.held[i+1].stamp()-s.held[i].stamp())
	}
	behind := stamp - s.latest()
	return period-behind < min(behind, DepthTolerance)
}

// Pair gives a capture its depth, which may be only a fault.
func (s *Depths) Pair(c *Capture) {
	m, err := s.nearest(c.Header.Stamp.SinceEpoch())
	if err != nil {
		c.Depth = &Depth{Fault: err}
		return
	}
	c.Depth = &Depth{Header: m.Header, Decode: m.decode, Bytes: m.bytes, Pose: unmoved}
	c.Depth.Camera, c.Depth.Fault = s.cameraOf(m, c.Header)
}

func (s *Depths) nearest(stamp time.Duration) (*heldDepth, error) {
	var best *heldDepth
	unstamped := 0
	for i := range s.held {
		m := &s.held[i]
		if best == nil || (m.stamp()-stamp).Abs() <= (best.stamp()-stamp).Abs() {
			best = m
		}
		if m.stamp() == 0 {
			unstamped++
		}
	}
	switch {
	case unstamped > 1:
		return nil, fmt.Errorf("the depth images on %s have no stamps, so none can be paired", s.Topic)
	case best != nil && (best.stamp()-stamp).Abs() <= DepthTolerance:
		return best, nil
	case s.unreadable != nil:
		return nil, fmt.Errorf("unreadable depth message on %s: %w", s.Topic, s.unreadable)
	case best == nil:
		return nil, fmt.Errorf("no depth image has come on %s", s.Topic)
	case best.stamp() > stamp:
		return nil, fmt.Errorf("the nearest depth image on %s is stamped %.3f s after the image, and must be within %v", s.Topic, (best.stamp() - stamp).Seconds(), DepthTolerance)
	}
	return nil, fmt.Errorf("the depth on %s is stale: it is %.3f s older than the image, and must be within %v", s.Topic, (stamp - best.stamp()).Seconds(), DepthTolerance)
}

// cameraOf gives nil for depth that is aligned.
func (s *Depths) cameraOf(m *heldDepth, colour wire.Header) (*camera.Camera, error) {
	last := cmp.Or(m.lastInfo, s.First)
	if last == nil && SameFrame(m.Header, colour) {
		return nil, nil
	}
	if last == nil {
		return nil, fmt.Errorf("the depth on %s has its own TF frame %q, and no camera info of its own has come", s.Topic, m.Header.FrameID)
	}
	own := Capture{Header: m.Header}
	if s.Infos.Pair(&own, last); own.Fault != nil {
		return nil, fmt.Errorf("the depth image has no camera: %w", own.Fault)
	}
	return own.Camera, nil
}
