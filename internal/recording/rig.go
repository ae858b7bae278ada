package recording

import (
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"slices"
	"strconv"
	"time"

	"slue/internal/capture"
)

// A Feed chooses one more camera of a bag, as the Options of these names do the first.
type Feed struct{ Topic, InfoTopic, DepthTopic, CameraFile string }

// A rig is a bag's cameras, each read as if it were the only one. Images with about one stamp make one frame.
type rig struct {
	cameras []Source
	topics  []string
}

func openRig(path string, o Options) (Source, error) {
	feeds := append([]Feed{{o.Topic, o.InfoTopic, o.DepthTopic, o.CameraFile}}, o.Others...)
	o.Others = nil
	r := &rig{}
	for _, feed := range feeds {
		o.Topic, o.InfoTopic, o.DepthTopic, o.CameraFile = feed.Topic, feed.InfoTopic, feed.DepthTopic, feed.CameraFile
		source, err := open(path, o)
		if err != nil {
			return nil, errors.Join(err, r.Close())
		}
		r.cameras = append(r.cameras, source)
		bag, isBag := source.(*bagSource)
		if !isBag {
			return nil, errors.Join(fmt.Errorf("%s is no bag, and only a bag has several topics", path), r.Close())
		}
		if slices.Contains(r.topics, bag.topics[0].Name) {
			return nil, errors.Join(fmt.Errorf("--topic names %s twice", bag.topics[0].Name), r.Close())
		}
		r.topics = append(r.topics, bag.topics[0].Name)
	}
	return r, nil
}

func (*rig) Len() int { return -1 }

func (r *rig) Close() (err error) {
	for _, source := range r.cameras {
		err = errors.Join(err, source.Close())
	}
	return err
}

// A reel gives one camera's frames on demand.
type reel struct {
	next func() (Frame, bool)
	head Frame
	more bool
	err  error
	// joined counts its frames that had a partner.
	joined int
}

func newReel(source Source) (r *reel, stop func()) {
	r = &reel{}
	r.next, stop = iter.Pull(func(yield func(Frame) bool) {
		r.err = source.Each(func(f Frame) error {
			if !yield(f) {
				return errEnough
			}
			return nil
		})
	})
	r.head, r.more = r.next()
	return r, stop
}

func (r *reel) stamp() time.Duration { return r.head.Header.Stamp.SinceEpoch() }

func (r *rig) Each(visit func(Frame) error) error {
	var reels []*reel
	for _, source := range r.cameras {
		own, stop := newReel(source)
		defer stop()
		reels = append(reels, own)
	}
	for number := 0; ; number++ {
		frame, ok := nextTogether(reels)
		if !ok {
			break
		}
		frame.ID = strconv.Itoa(number)
		if err := visit(frame); err != nil {
			return err
		}
	}
	for slot, own := range reels {
		// They all read one file, so one's fault is the others' too.
		if own.err != nil {
			return own.err
		}
		if own.joined == 0 {
			slog.Warn(fmt.Sprintf("no image on %s is stamped within %v of another camera's, so it joins none; give them one clock", r.topics[slot], capture.Together))
		}
	}
	return nil
}

// nextTogether takes the earliest frame, and each other camera's that goes with it.
func nextTogether(reels []*reel) (joined Frame, ok bool) {
	var earliest time.Duration
	for _, r := range reels {
		if r.more && (!ok || r.stamp() < earliest) {
			earliest, ok = r.stamp(), true
		}
	}
	if !ok {
		return joined, false
	}
	frames := map[int]Frame{}
	var captures []capture.Capture
	for slot, r := range reels {
		if r.more && r.stamp()-earliest <= capture.Together {
			r.head.Slot = slot
			frames[slot], captures = r.head, append(captures, r.head.Capture)
			r.head, r.more = r.next()
		}
	}
	for slot := range frames {
		reels[slot].joined += min(1, len(frames)-1)
	}
	whole := capture.Joined(captures)
	joined = frames[whole.Slot]
	joined.Capture = whole
	return joined, true
}
