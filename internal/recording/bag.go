package recording

import (
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"slue/bags"
	"slue/camera"
	"slue/internal/capture"
	"slue/internal/ground/wire"
)

var (
	imageType      = wire.TypeName(wire.Image{})
	compressedType = wire.TypeName(wire.CompressedImage{})
	infoType       = wire.TypeName(wire.CameraInfo{})

	errEnough = errors.New("read enough")
)

type bagSource struct {
	*bags.Bag
	topics []bags.Topic // the images, then their info if there is any
	camera bagCamera
	depth  *bagDepth
	truths []*truth
	fixed  *truth
	target *bagTarget

	imageTopics func() []imageTopic
	// unlabelled is nil until TF has been read without any labels.
	unlabelled *bagPoses
}

func newBagSource(bag *bags.Bag, override *camera.Camera) *bagSource {
	return &bagSource{
		Bag: bag, camera: bagCamera{first: &capture.Info{Camera: override}},
		imageTopics: sync.OnceValue(func() []imageTopic { return peekAtImages(bag) }),
	}
}

func openBag(at string, o Options, override *camera.Camera) (Source, error) {
	bag, err := bags.Open(at)
	if err != nil {
		return nil, err
	}
	s := newBagSource(bag, override)
	if err := s.choose(o); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", at, err), bag.Close())
	}
	return s, nil
}

func (s *bagSource) choose(o Options) error {
	images, err := s.pickImages(o.Topic)
	if err != nil {
		return errors.Join(err, videoIn(s.Topics))
	}
	s.topics = []bags.Topic{images}
	if s.camera.first.Camera == nil && !o.NoCamera {
		if err := s.findInfo(o.InfoTopic, o.Camera); err != nil {
			return err
		}
	}
	if !o.Camera.Rectified && strings.Contains(images.Name, "_rect") {
		slog.Warn(images.Name + " is taken as raw, but is named as if rectified; if it is, give --rectified")
	}
	if o.Labelled {
		s.truths, err = readTruths(s.Bag, images, o)
	} else if o.FixedFrame != "" {
		s.fixed, err = readFixed(s.Bag, images, o)
	}
	if err == nil && o.Target.Frame != "" {
		s.target, err = s.readTarget(o)
	}
	if err == nil && o.Depth {
		s.depth, err = s.findDepth(o)
	}
	return err
}

var videoType = regexp.MustCompile(`(?i)video|ffmpeg|theora|h26[45]`)

// videoIn names a topic that a user may take for images, if there is one.
func videoIn(topics []bags.Topic) error {
	for _, t := range topics {
		if videoType.MatchString(t.Type) {
			return fmt.Errorf("%s is video, such as H.264, which is not decoded; record raw or JPEG images, as from image_transport's republish", t.Name)
		}
	}
	return nil
}

func ofType(topics []bags.Topic, types ...string) []bags.Topic {
	return slices.DeleteFunc(slices.Clone(topics), func(t bags.Topic) bool { return !slices.Contains(types, t.Type) })
}

func listing(topics []bags.Topic) (text string) {
	for _, t := range topics {
		text += fmt.Sprintf("\n  %s (%s)", t.Name, t.Type)
	}
	return text
}

// pick finds the topic of that name, or else the only one of its types.
func pick(all []bags.Topic, what, flag, name string, types ...string) (bags.Topic, error) {
	candidates := ofType(all, types...)
	chosen := slices.DeleteFunc(slices.Clone(candidates), func(t bags.Topic) bool {
		return name != "" && strings.TrimPrefix(t.Name, "/") != strings.TrimPrefix(name, "/")
	})
	switch {
	case len(candidates) == 0:
		return bags.Topic{}, fmt.Errorf("there is no %s topic among the bag's %d:%s", what, len(all), listing(all))
	case len(chosen) == 0:
		return bags.Topic{}, fmt.Errorf("there is no %s topic %s; choose one with %s:%s", what, name, flag, listing(candidates))
	case len(chosen) > 1:
		return bags.Topic{}, fmt.Errorf("there are several %s topics; choose one with %s:%s", what, flag, listing(chosen))
	case chosen[0].Encoding != "cdr":
		return bags.Topic{}, fmt.Errorf("%s is encoded as %q, and only ROS 2's cdr is read", chosen[0].Name, chosen[0].Encoding)
	}
	return chosen[0], nil
}

func (*bagSource) Len() int { return -1 }

func (s *bagSource) Each(visit func(Frame) error) error {
	number := 0
	return s.eachCapture(func(c capture.Capture) error {
		frame := Frame{ID: strconv.Itoa(number), Capture: c}
		number++
		if s.target != nil {
			s.target.locate(&frame.Capture)
		}
		var err error
		if s.truths != nil {
			frame.Truths, err = allAt(s.truths, frame.Header)
		} else if s.fixed != nil {
			frame.Fixed, err = s.fixed.asFixed(frame.Header)
		}
		if err != nil {
			frame.Unlabelled = err.Error()
		}
		return visit(frame)
	})
}
