package recording

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"slue/bags"
)

const staticSuffix = "_static"

func isStatic(t bags.Topic) bool { return strings.HasSuffix(t.Name, staticSuffix) }

func rooted(name string) string { return path.Clean("/" + name) }

// tfTopics are those of a bag that are read as TF, and those that are not. Robots in one bag often share frame names.
type tfTopics struct{ taken, others []bags.Topic }

// chooseTF takes the topics that are named, each with its static twin, or else the pair that belongs to the images.
func chooseTF(all []bags.Topic, images string, names []string) (chosen tfTopics, err error) {
	candidates := ofType(all, tfType)
	for _, name := range names {
		twins := twinsOf(name, candidates)
		if len(twins) == 0 {
			_, err := pick(all, "TF", "--tf-topic", name, tfType)
			return chosen, err
		}
		twins = slices.DeleteFunc(twins, chosen.takes)
		chosen.taken = append(chosen.taken, twins...)
	}
	if len(names) == 0 {
		chosen.taken = tfAbove(images, candidates)
	}
	if len(chosen.taken) == 0 && len(candidates) > 0 && len(twinsOf(candidates[0].Name, candidates)) == len(candidates) {
		chosen.taken = candidates
	}
	chosen.others = slices.DeleteFunc(slices.Clone(candidates), chosen.takes)
	return chosen, nil
}

func (t tfTopics) takes(topic bags.Topic) bool { return slices.Contains(t.taken, topic) }

// twinsOf finds a topic and its static twin, by the name of either.
func twinsOf(name string, topics []bags.Topic) []bags.Topic {
	stem := func(name string) string { return strings.TrimSuffix(rooted(name), staticSuffix) }
	return slices.DeleteFunc(slices.Clone(topics), func(t bags.Topic) bool { return stem(t.Name) != stem(name) })
}

// tfAbove gives the nearest tf and the nearest tf_static, since a robot may have only one of them in its namespace.
func tfAbove(images string, topics []bags.Topic) (pair []bags.Topic) {
	for _, base := range []string{"tf", "tf" + staticSuffix} {
		named := slices.DeleteFunc(slices.Clone(topics), func(t bags.Topic) bool { return path.Base(t.Name) != base })
		pair = append(pair, nearestAbove(images, named)...)
	}
	return pair
}

func (t tfTopics) String() string {
	taken := "no topic"
	if len(t.taken) > 0 {
		taken = joinNames(t.taken, " and ")
	}
	if len(t.others) == 0 {
		return "TF comes from " + taken
	}
	return fmt.Sprintf("TF comes from %s, and not from %s; --tf-topic chooses, and may be repeated", taken, joinNames(t.others, " or "))
}

func joinNames(topics []bags.Topic, separator string) string {
	var names []string
	for _, t := range topics {
		names = append(names, t.Name)
	}
	return strings.Join(names, separator)
}

// staticName is where the static links should be.
func (t tfTopics) staticName() string {
	if i := slices.IndexFunc(t.taken, isStatic); i >= 0 {
		return t.taken[i].Name
	}
	if len(t.taken) > 0 {
		return t.taken[0].Name + staticSuffix
	}
	return "/tf" + staticSuffix
}
