package recording

import (
	"bytes"
	"cmp"
	"fmt"
	"log/slog"
	"path"
	"slices"

	"slue/bags"
	"slue/camera"
	"slue/internal/capture"
	"slue/internal/ground/wire"
)

// bagCamera is where a bag's images get their camera.
type bagCamera struct {
	// first stands in until an info arrives. It is the camera file's, or the bag's first, which may follow an image.
	first *capture.Info
	// infos is blank. Each pass takes a copy.
	infos capture.Infos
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

func (s *bagSource) findInfo(name string, options camera.Options) error {
	s.camera.first = &capture.Info{Fault: errNoCamera}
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
			infos = preferring(false, near)
		}
	}
	info, err := pick(infos, "CameraInfo", "--info-topic", name, infoType)
	if err != nil {
		return err
	}
	s.topics = append(s.topics, info)
	s.camera.infos = capture.Infos{Topic: info.Name, Options: options, Vouched: name != ""}
	slog.Info(fmt.Sprintf("images come from %s, and their camera from %s", s.topics[0].Name, info.Name))
	return s.readFirstInfo()
}

// readFirstInfo also compares its TF frame with the first image's.
func (s *bagSource) readFirstInfo() error {
	var first *capture.Info
	var image *wire.Header
	infos := s.camera.infos
	// Each reports any damage, after the frames before it.
	_ = s.Read(s.topics, func(m bags.Message) error {
		var header wire.Header
		if m.Topic.Type == infoType && first == nil {
			first = infos.Add(m.Data)
		} else if m.Topic.Type != infoType && image == nil && wire.Unmarshal(m.Data, &header) == nil {
			image = &header
		}
		if first != nil && image != nil {
			return errEnough
		}
		return nil
	})
	s.camera.first = cmp.Or(first, s.camera.first)
	if first == nil || image == nil {
		return nil
	}
	err := first.CheckFrame(infos.Topic, *image)
	switch {
	case err == nil:
	case infos.Vouched:
		slog.Warn(err.Error())
	default:
		return fmt.Errorf("%w; give --camera, or name the right info with --info-topic, even if it is this one", err)
	}
	return nil
}

// An image is held back for its own info and depth, but only so many are, of so many bytes.
const (
	mostHeld      = 30
	mostHeldBytes = 64 << 20
)

type heldImage struct {
	capture.Capture
	lastInfo *capture.Info
	bytes    int
}

func bytesOf(held []heldImage) (sum int) {
	for i := range held {
		sum += held[i].bytes
	}
	return sum
}

// eachCapture visits the images in their order, each with its camera and any depth.
func (s *bagSource) eachCapture(visit func(capture.Capture) error) error {
	infos, depth := s.camera.infos, s.depth.pass()
	var held []heldImage
	var stop error
	release := func(all bool) error {
		depth.pairDue(held)
		for stop == nil && len(held) > 0 {
			next := held[0]
			full := len(held) > mostHeld || len(held) > 1 && bytesOf(held) > mostHeldBytes
			awaitsInfo := infos.Topic != "" && infos.MayCome(next.Header.Stamp.SinceEpoch())
			if !all && !full && (awaitsInfo || depth.awaited(&next)) {
				break
			}
			held = slices.Delete(held, 0, 1)
			infos.Pair(&next.Capture, next.lastInfo)
			if depth.awaited(&next) {
				depth.pair(&next)
			}
			stop = visit(next.Capture)
		}
		return stop
	}
	err := s.Read(depth.besides(s.topics), func(m bags.Message) error {
		if depth.reads(m.Topic) {
			depth.add(m)
			return release(false)
		}
		if m.Topic.Type == infoType {
			infos.Add(m.Data)
			return release(false)
		}
		c := capture.OfImage(bytes.Clone(m.Data), m.Topic.Type == compressedType)
		held = append(held, heldImage{c, cmp.Or(infos.Arrive(c.Header.Stamp.SinceEpoch()), s.camera.first), len(m.Data)})
		return release(false)
	})
	return cmp.Or(release(true), err)
}
