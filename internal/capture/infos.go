package capture

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"slue/camera"
)

// These are how many infos, and how many images' stamps, are kept.
const (
	mostInfos  = 4096
	mostImages = 64
)

// Infos pairs a stream's images with its CameraInfo messages. An image takes the info of its own stamp, which drivers
// send after it. Without one it takes the last before it. A stamp of zero is none.
//
// It is not safe for concurrent use.
type Infos struct {
	Topic   string
	Options camera.Options
	// Vouched says that the user knows these to be the images' infos, whatever their TF frames.
	Vouched bool

	latest *Info
	sound  sensor          // of the last info that could be used
	infos  []*Info         // in order of their stamps
	images []time.Duration // likewise
	// inStep says that the driver seems to send an info for each image.
	inStep bool
}

// Add takes a serialized CameraInfo.
func (s *Infos) Add(data []byte) *Info {
	info := readInfo(data, s.Options)
	if info.Fault == nil && !s.Options.Cropped && info.Camera.CheckSize(info.Camera.Size()) == nil {
		if info.Fault = info.sensor.checkResize(s.sound); info.Fault == nil {
			s.sound = info.sensor
		}
	}
	if s.latest != nil && info.stamp < s.latest.stamp {
		s.infos = nil
	}
	s.latest = info
	s.infos = append(s.infos[max(0, len(s.infos)+1-mostInfos):], info)
	s.judgeStep()
	return info
}

// Arrive notes that an image has come. It gives the last info before it, or nil.
func (s *Infos) Arrive(stamp time.Duration) *Info {
	if n := len(s.images); n > 0 && stamp < s.images[n-1] {
		// Time has gone back, so the same stamps may come again with other infos.
		if s.latest != nil && s.latest.stamp > stamp+(s.images[n-1]-stamp)/2 {
			s.infos = nil
		}
		s.images = nil
	}
	s.images = append(s.images[max(0, len(s.images)+1-mostImages):], stamp)
	s.judgeStep()
	return s.latest
}

// judgeStep looks at the last two images whose infos are due.
func (s *Infos) judgeStep() {
	due := slices.DeleteFunc(slices.Clone(s.images), s.MayCome)
	if len(due) > 0 {
		s.inStep = !slices.ContainsFunc(due[max(0, len(due)-2):], func(stamp time.Duration) bool { return s.own(stamp) == nil })
	}
}

// MayCome reports whether the info of an image's stamp has neither come nor been passed.
func (s *Infos) MayCome(stamp time.Duration) bool {
	return stamp != 0 && (len(s.infos) == 0 || s.latest.stamp < stamp)
}

// giveUp notes that an image's info was awaited in vain.
func (s *Infos) giveUp() {
	s.inStep = false
	s.images = nil
}

// after is the index of the first info that is later than a stamp.
func (s *Infos) after(stamp time.Duration) int {
	i, _ := slices.BinarySearchFunc(s.infos, stamp, func(info *Info, stamp time.Duration) int {
		if info.stamp <= stamp {
			return -1
		}
		return 1
	})
	return i
}

func (s *Infos) own(stamp time.Duration) *Info {
	if i := s.after(stamp); stamp != 0 && i > 0 && s.infos[i-1].stamp == stamp {
		return s.infos[i-1]
	}
	return nil
}

// choose refuses an image whose own info was lost just as the camera changed.
func (s *Infos) choose(stamp time.Duration, last *Info) *Info {
	if own := s.own(stamp); own != nil {
		return own
	}
	i := s.after(stamp)
	if i == 0 || i == len(s.infos) {
		return last
	}
	before, after := s.infos[i-1], s.infos[i]
	at, _ := slices.BinarySearch(s.images, stamp)
	wasInStep := at >= 2 && s.own(s.images[at-2]) != nil && s.own(s.images[at-1]) != nil
	if !wasInStep || before.Camera == nil || after.Camera == nil {
		return last
	}
	if before.Camera.K != after.Camera.K {
		return &Info{Fault: fmt.Errorf("no camera info on %s has this image's stamp, and those on either side of it differ", s.Topic)}
	}
	return before
}

// Pair gives a capture its camera, or a fault. last is what Arrive gave for it, or else stands in for that.
func (s *Infos) Pair(c *Capture, last *Info) {
	info := s.choose(c.Header.Stamp.SinceEpoch(), last)
	c.Camera = info.Camera
	c.Fault = errors.Join(c.Fault, info.Fault)
	if err := info.CheckFrame(s.Topic, c.Header); err != nil && !s.Vouched {
		c.Fault = errors.Join(c.Fault, fmt.Errorf("%w; take this camera's info, or give both one frame_id", err))
	}
}
