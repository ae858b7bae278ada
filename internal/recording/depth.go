package recording

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"slices"

	"slue/bags"
	"slue/camera"
	"slue/internal/capture"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/typed"
)

// HasDepth reports whether any of some recordings has depth images. Open reports whatever is wrong with them.
func HasDepth(o Options, paths ...string) bool {
	return slices.ContainsFunc(paths, func(path string) bool {
		if scenes := bopScenes(path); len(scenes) > 0 {
			return slices.ContainsFunc(scenes, func(folder string) bool {
				s, err := openScene(folder, o.Sensor)
				return err == nil && s.hasDepth()
			})
		}
		bag, err := bags.Open(path)
		if err != nil {
			return false
		}
		defer bag.Close()
		s := newBagSource(bag, nil)
		images, err := s.pickImages(o.Topic)
		if err != nil {
			return false
		}
		depth, err := s.pickDepth(images, o.DepthTopic)
		return depth != nil || err != nil
	})
}

// bagDepth is where a bag's images get their depth.
type bagDepth struct {
	// topics are the depth images, then their info if they have their own.
	topics []bags.Topic
	// depths is blank. Each pass takes a copy.
	depths capture.Depths
	// poses is nil if the depth is in the images' TF frame.
	poses *bagPoses
}

// findDepth gives nil if the bag has none.
func (s *bagSource) findDepth(o Options) (*bagDepth, error) {
	images := s.topics[0]
	topic, err := s.pickDepth(images, o.DepthTopic)
	if topic == nil {
		return nil, err
	}
	if topic.rival != "" {
		slog.Warn(fmt.Sprintf("%s may be these images' depth as well as %s; --depth-topic chooses", topic.rival, topic.Name))
	}
	d := &bagDepth{topics: []bags.Topic{topic.Topic}, depths: capture.Depths{Topic: topic.Name}}
	aligned := capture.SameFrame(topic.first.Header, s.imageTopic(images).first.Header)
	infos := s.depthInfos(topic.Name)
	switch {
	case len(infos) == 1:
		d.readFirstInfo(s.Bag, infos[0], o.Camera)
		slog.Info(fmt.Sprintf("depth comes from %s, and its camera from %s", topic.Name, infos[0].Name))
	case len(infos) > 1:
		d.depths.First = &capture.Info{Fault: fmt.Errorf("its info may be %s", joinNames(infos, " or "))}
	case aligned:
		slog.Info(fmt.Sprintf("depth comes from %s, and is taken to be aligned, since it has no camera info of its own", topic.Name))
	}
	if !aligned {
		d.poses, err = s.poses(o)
	}
	return d, err
}

func (d *bagDepth) readFirstInfo(bag *bags.Bag, topic bags.Topic, options camera.Options) {
	d.topics = append(d.topics, topic)
	d.depths.Infos = capture.Infos{Topic: topic.Name, Options: options}
	infos := d.depths.Infos
	// The pass that reads the frames reports any damage.
	_ = bag.Read([]bags.Topic{topic}, func(m bags.Message) error {
		d.depths.First = infos.Add(m.Data)
		return errEnough
	})
}

// A depthPass is one reading of a bag's depth. A nil one reads none.
type depthPass struct{ bagDepth }

func (d *bagDepth) pass() *depthPass {
	if d == nil {
		return nil
	}
	return &depthPass{*d}
}

// besides gives its topics, with some others.
func (p *depthPass) besides(others []bags.Topic) []bags.Topic {
	if p == nil {
		return others
	}
	return slices.Concat(others, p.topics)
}

func (p *depthPass) reads(topic bags.Topic) bool { return p != nil && slices.Contains(p.topics, topic) }

func (p *depthPass) add(m bags.Message) {
	if m.Topic.Type == infoType {
		p.depths.AddInfo(m.Data)
	} else {
		p.depths.Add(slices.Clone(m.Data), m.Topic.Type == compressedType)
	}
}

// awaited reports whether an image has yet to be given its depth.
func (p *depthPass) awaited(image *heldImage) bool { return p != nil && image.Depth == nil }

// pairDue gives depth to the images that nothing nearer can come for. They may be held for longer than depth is.
func (p *depthPass) pairDue(held []heldImage) {
	for i := range held {
		if image := &held[i]; p.awaited(image) && !p.depths.MayCome(image.Header.Stamp.SinceEpoch()) {
			p.pair(image)
		}
	}
}

func (p *depthPass) pair(c *heldImage) {
	p.depths.Pair(&c.Capture)
	c.bytes += c.Depth.Bytes
	c.LinkDepth(func(colour, depth string) (geom.Pose, error) {
		if p.poses == nil {
			return geom.Pose{}, errors.New("the bag's first images shared theirs")
		}
		pose, err := p.poses.tree.Lookup(colour, depth, c.Header.Stamp.SinceEpoch())
		if err != nil {
			return pose, p.poses.lacking(err)
		}
		return pose, nil
	})
}

func (s scene) depthFolder() string {
	if s.sensor == "" {
		return "depth"
	}
	return "depth_" + s.sensor
}

func (s scene) hasDepth() bool {
	names, _ := imagesIn(filepath.Join(s.folder, s.depthFolder()))
	return len(names) > 0
}

// depthOf is aligned, as all of BOP's is. file is empty for an image that has none.
func (s scene) depthOf(file string, entry typed.Raw) *capture.Depth {
	if file == "" {
		return &capture.Depth{Fault: fmt.Errorf("the image has no depth in %s/: %w", s.depthFolder(), os.ErrNotExist)}
	}
	unit, err := depthUnit(entry)
	if err != nil {
		return &capture.Depth{Fault: fmt.Errorf("%s: %w", bopCameras.file(s.sensor), err)}
	}
	return capture.AlignedDepth(func() (*picture.Depth, error) {
		data, err := readImageFile(file)
		if err != nil {
			return nil, err
		}
		depth, err := picture.DepthFile(data, unit)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		return depth, nil
	})
}

// depthUnit is in metres.
func depthUnit(entry typed.Raw) (float64, error) {
	var given struct {
		Scale float64 `json:"depth_scale" required:""`
	}
	if err := typed.BindKnown(entry, &given, nil); err != nil {
		return 0, err
	}
	if !(given.Scale > 0 && given.Scale < math.Inf(1)) {
		return 0, errors.New("depth_scale must be positive: it is the millimetres in one count of the depth image")
	}
	return metresPerBOP * given.Scale, nil
}
