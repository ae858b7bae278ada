package recording

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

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
	topics  []bags.Topic // the images, then their info if there is any
	options camera.Options
	// first is the camera until an info arrives: the bag's first one, since drivers may send it after an image.
	first      *camera.Camera
	firstFault error
	truths     []*truth
	fixed      *truth
	target     *bagTarget
}

func openBag(at string, o Options, override *camera.Camera) (Source, error) {
	bag, err := bags.Open(at)
	if err != nil {
		return nil, err
	}
	s := &bagSource{Bag: bag, options: o.Camera, first: override}
	if err := s.choose(o); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", at, err), bag.Close())
	}
	return s, nil
}

func (s *bagSource) choose(o Options) error {
	images, err := pick(s.Topics, "image", "--topic", o.Topic, imageType, compressedType)
	if err != nil {
		return errors.Join(err, videoIn(s.Topics))
	}
	s.topics = []bags.Topic{images}
	if s.first == nil && !o.NoCamera {
		if err := s.findInfo(o.InfoTopic); err != nil {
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

// nearestAbove gives those topics that are in the nearest namespace above an image topic.
func nearestAbove(images string, topics []bags.Topic) []bags.Topic {
	for folder := rooted(images); ; folder = path.Dir(folder) {
		near := slices.DeleteFunc(slices.Clone(topics), func(t bags.Topic) bool { return path.Dir(rooted(t.Name)) != folder })
		if len(near) > 0 || folder == "/" {
			return near
		}
	}
}

func (s *bagSource) findInfo(name string) error {
	s.firstFault = errNoCamera
	infos := ofType(s.Topics, infoType)
	if name == "" {
		if len(infos) == 0 {
			return nil
		}
		near := nearestAbove(s.topics[0].Name, infos)
		if len(near) == 0 && len(infos) == 1 && len(ofType(s.Topics, imageType, compressedType)) > 1 {
			return fmt.Errorf("%s may be another camera's than %s; choose it with --info-topic, or give --camera", infos[0].Name, s.topics[0].Name)
		}
		if len(near) > 0 {
			infos = near
		}
	}
	info, err := pick(infos, "CameraInfo", "--info-topic", name, infoType)
	if err != nil {
		return err
	}
	s.topics = append(s.topics, info)
	// Each reports any damage, after the frames before it.
	_ = s.Read([]bags.Topic{info}, func(m bags.Message) error {
		s.first, s.firstFault = capture.CameraOf(m.Data, s.options)
		return errEnough
	})
	return nil
}

func (*bagSource) Len() int { return -1 }

func (s *bagSource) Each(visit func(Frame) error) error {
	lens, fault := s.first, s.firstFault
	number := 0
	return s.Read(s.topics, func(m bags.Message) error {
		if m.Topic.Type == infoType {
			lens, fault = capture.CameraOf(m.Data, s.options)
			return nil
		}
		frame := Frame{ID: strconv.Itoa(number), Capture: capture.OfImage(bytes.Clone(m.Data), m.Topic.Type == compressedType)}
		number++
		frame.Camera = lens
		frame.Fault = errors.Join(frame.Fault, fault)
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
