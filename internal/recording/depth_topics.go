package recording

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"slue/bags"
	"slue/internal/capture"
	"slue/internal/ground/picture"
)

// An imageTopic is one with its first message, of which only the header and the format are kept.
type imageTopic struct {
	bags.Topic
	first capture.DepthMessage
	// rival names a depth topic that would do as well, if this was picked and there is one.
	rival string
}

// peekAtImages reads as far as it must to find a message on each image topic.
func peekAtImages(bag *bags.Bag) (all []imageTopic) {
	topics := ofType(bag.Topics, imageType, compressedType)
	firsts := map[bags.Topic]capture.DepthMessage{}
	// The pass that reads the frames reports any damage.
	_ = bag.Read(topics, func(m bags.Message) error {
		if _, known := firsts[m.Topic]; !known {
			if first, err := capture.OfDepth(m.Data, m.Topic.Type == compressedType); err == nil {
				firsts[m.Topic] = capture.DepthMessage{Header: first.Header, Format: first.Format}
			}
		}
		if len(firsts) == len(topics) {
			return errEnough
		}
		return nil
	})
	for _, t := range topics {
		all = append(all, imageTopic{Topic: t, first: firsts[t]})
	}
	return all
}

func namesDepth(name string) bool { return strings.Contains(strings.ToLower(name), "depth") }

// lookAlike matches the names of other images that come in depth's encodings.
var lookAlike = regexp.MustCompile(`(?i)[/_](ir|infra\w*|amplitude|confidence|disparity|thermal)([/_]|$)`)

// isDepth tells mono16 by the topic's name, since it may be a picture too.
func (t imageTopic) isDepth() bool {
	encoding := picture.DepthEncoding(t.first.Format)
	return encoding != "" && (encoding != "mono16" || namesDepth(t.Name)) && !lookAlike.MatchString(rooted(t.Name))
}

func (t imageTopic) isPicture() bool {
	return !t.isDepth() && !picture.IsDepth(t.first.Format) && (t.first.Format != "" || !namesDepth(t.Name))
}

// pickImages passes over the depth topics, if a bag has any others.
func (s *bagSource) pickImages(name string) (bags.Topic, error) {
	topics := s.Topics
	if name == "" && len(ofType(topics, imageType, compressedType)) > 1 {
		var pictures []bags.Topic
		for _, t := range s.imageTopics() {
			if t.isPicture() {
				pictures = append(pictures, t.Topic)
			}
		}
		if pictures != nil {
			topics = pictures
		}
	}
	return pick(topics, "image", "--topic", name, imageType, compressedType)
}

// pickDepth gives the topic that is named, or else the depth that goes best with some images. It is nil if there is none.
func (s *bagSource) pickDepth(images bags.Topic, name string) (*imageTopic, error) {
	if name == "" && len(ofType(s.Topics, imageType, compressedType)) == 1 {
		return nil, nil
	}
	if name != "" {
		named, err := pick(s.Topics, "image", "--depth-topic", name, imageType, compressedType)
		if err != nil {
			return nil, err
		}
		if named == images {
			return nil, fmt.Errorf("%s cannot be both the images and their depth", name)
		}
		return new(s.imageTopic(named)), nil
	}
	colour := s.imageTopic(images)
	candidates := slices.DeleteFunc(slices.Clone(s.imageTopics()), func(t imageTopic) bool { return !t.isDepth() || t.Topic == images })
	if len(candidates) == 0 {
		return nil, nil
	}
	better := func(a, b imageTopic) int { return slices.Compare(b.merits(colour), a.merits(colour)) }
	slices.SortStableFunc(candidates, better)
	if len(candidates) > 1 && better(candidates[0], candidates[1]) == 0 {
		candidates[0].rival = candidates[1].Name
	}
	return &candidates[0], nil
}

func (s *bagSource) imageTopic(topic bags.Topic) imageTopic {
	all := s.imageTopics()
	return all[slices.IndexFunc(all, func(t imageTopic) bool { return t.Topic == topic })]
}

// merits are the weightiest first: aligned, of the same camera, and raw or else without loss.
func (t imageTopic) merits(colour imageTopic) []int {
	score := map[bool]int{true: 1}
	own, others := strings.Split(path.Dir(rooted(t.Name)), "/"), strings.Split(path.Dir(rooted(colour.Name)), "/")
	shared := 1
	for shared < min(len(own), len(others)) && own[shared] == others[shared] && own[shared] != "" {
		shared++
	}
	return []int{
		score[capture.SameFrame(t.first.Header, colour.first.Header)], shared,
		score[t.Type == imageType], score[strings.Contains(t.first.Format, "compressedDepth")],
	}
}

// depthInfos are those that may be a depth topic's own. They are the nearest above it, but for the colour images'.
func (s *bagSource) depthInfos(depth string) []bags.Topic {
	infos := ofType(s.Topics, infoType)
	besideColour := nearestAbove(s.topics[0].Name, infos)
	return preferring(true, slices.DeleteFunc(nearestAbove(depth, infos), func(t bags.Topic) bool {
		return slices.Contains(s.topics, t) || slices.Contains(besideColour, t) && !namesDepth(path.Base(t.Name))
	}))
}

// preferring gives the infos that are named for depth, or those that are not, unless that would leave none.
func preferring(depth bool, infos []bags.Topic) []bags.Topic {
	kept := slices.DeleteFunc(slices.Clone(infos), func(t bags.Topic) bool { return namesDepth(path.Base(t.Name)) != depth })
	if len(kept) == 0 {
		return infos
	}
	return kept
}
