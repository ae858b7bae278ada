package params

import (
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"slue/internal/ground/typed"
)

// Override is a value from the command line or a file, still as it was typed.
type Override struct {
	Name, Source string
	value        *yaml.Node
	// loose is set under a file's bare key, which ROS takes for the node of that name in no namespace.
	loose bool
}

// as reads the value for a parameter of the same type as like, so that a folder may be called 2024 or no.
func (o Override) as(like any) any {
	if typeOf(like) == typeStrings {
		return texts(o.value)
	}
	if typeOf(like) == typeDoubles {
		return numbers(o.value)
	}
	if o.value.Kind != yaml.ScalarNode {
		return nil
	}
	text := o.value.Value
	if typeOf(like) == typeString {
		if o.value.Tag == "!!null" {
			return ""
		}
		return text
	}
	switch strings.ToLower(text) {
	case "true", "yes", "y", "on":
		return true
	case "false", "no", "n", "off":
		return false
	}
	if number, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil {
		return number
	}
	return text
}

// texts reads a list, which from the command line is still one text. It is nil for anything else.
func texts(n *yaml.Node) any {
	if n.Kind == yaml.ScalarNode && strings.HasPrefix(strings.TrimSpace(n.Value), "[") {
		if parsed, err := typed.ParseYAML([]byte(n.Value)); err == nil {
			n = parsed
		}
	}
	if n.Kind != yaml.SequenceNode {
		return nil
	}
	list := []string{}
	for _, entry := range n.Content {
		if entry.Kind != yaml.ScalarNode {
			return nil
		}
		list = append(list, entry.Value)
	}
	// ROS's own tools cannot write an empty list, and write one empty text for it.
	if len(list) == 1 && list[0] == "" {
		return list[:0]
	}
	return list
}

// numbers reads a list of whole or real ones, whose brackets may be left out. It is nil for anything else.
func numbers(n *yaml.Node) any {
	if n.Kind == yaml.ScalarNode && !strings.HasPrefix(strings.TrimSpace(n.Value), "[") {
		n = &yaml.Node{Kind: yaml.ScalarNode, Value: "[" + n.Value + "]"}
	}
	entries, ok := texts(n).([]string)
	if !ok {
		return nil
	}
	list := []float64{}
	for _, entry := range entries {
		number, err := strconv.ParseFloat(entry, 64)
		if err != nil {
			return nil
		}
		list = append(list, number)
	}
	return list
}

// Argument is one -p or --params-file.
type Argument struct {
	IsFile bool
	Text   string
}

// rcl's own arguments: those that take a value, and all of them.
var (
	rclOption = regexp.MustCompile(`^(-r|--remap|-e|--enclave|--log-level|--log-config-file|--log-file-name)$`)
	rclFlag   = regexp.MustCompile(rclOption.String() + `|^(--|--ros-args|--(en|dis)able-(stdout|rosout|external-lib)-logs)$`)
)

// Split takes the parameter arguments out of a command line. rcl is given the rest: it would refuse files that we
// can read, and rclgo has no way to ask it for their values.
func Split(args []string) (arguments []Argument, rest []string, err error) {
	inROS := false
	for i := 0; i < len(args); i++ {
		arg := args[i]
		if inROS && (arg == "-p" || arg == "--param" || arg == "--params-file") {
			if i++; i == len(args) {
				return nil, nil, fmt.Errorf("%s needs a value", arg)
			}
			if arg != "--params-file" && !strings.Contains(args[i], ":=") {
				return nil, nil, fmt.Errorf("%s %s: want name:=value", arg, args[i])
			}
			arguments = append(arguments, Argument{arg == "--params-file", args[i]})
			continue
		}
		// rcl would pass over an unknown flag, and take name:=value without its -p for a remapping.
		if inROS && !rclFlag.MatchString(arg) && !rclOption.MatchString(args[i-1]) {
			return nil, nil, fmt.Errorf("unknown ROS argument %q; a parameter needs -p in front, and a remapping -r", arg)
		}
		inROS, rest = arg == "--ros-args" || inROS && arg != "--", append(rest, arg)
	}
	return arguments, rest, nil
}

// Overrides reads the arguments that apply to the node with this full name, in order: later ones win.
func Overrides(arguments []Argument, node string) (overrides []Override, warnings []string, err error) {
	for _, a := range arguments {
		var found []Override
		if a.IsFile {
			found, err = typed.Load(a.Text, typed.MaxYAML, func(text []byte) ([]Override, error) { return fromFile(text, a.Text, node) })
		} else {
			found = fromFlag(a.Text, node)
		}
		if err != nil {
			return nil, warnings, err
		}
		if overrides = append(overrides, found...); len(found) == 0 {
			warnings = append(warnings, fmt.Sprintf("%s sets nothing for the node %s; a file's key must be its name or /**, above ros__parameters", a.Text, node))
		}
		if slices.ContainsFunc(found, isLoose) {
			warnings = append(warnings, fmt.Sprintf("%s names the node without its namespace, so those values yield to all others; write %s", a.Text, node))
		}
	}
	loose := slices.DeleteFunc(slices.Clone(overrides), func(o Override) bool { return !o.loose })
	return append(loose, slices.DeleteFunc(overrides, isLoose)...), warnings, nil
}

func isLoose(o Override) bool { return o.loose }

func fromFlag(rule, node string) []Override {
	name, text, _ := strings.Cut(rule, ":=")
	if only, rest, scoped := strings.Cut(name, ":"); scoped {
		if name = rest; !matches(only, node) && only != path.Base(node) {
			return nil
		}
	}
	// Only quotes are taken as YAML, so a path may hold # or a colon.
	value := &yaml.Node{Kind: yaml.ScalarNode, Value: text}
	if strings.HasPrefix(text, `"`) || strings.HasPrefix(text, "'") {
		if parsed, err := typed.ParseYAML([]byte(text)); err == nil {
			value = parsed
		}
	}
	return []Override{{Name: name, Source: "-p " + rule, value: value}}
}

// matches follows rclcpp: * is one part of a name and ** is any number.
func matches(key, node string) bool {
	pattern := ""
	for part := range strings.FieldsFuncSeq(key, func(r rune) bool { return r == '/' }) {
		switch part {
		case "**":
			pattern += `(/\w+)*`
		case "*":
			pattern += `/\w+`
		default:
			pattern += "/" + regexp.QuoteMeta(part)
		}
	}
	matched, err := regexp.MatchString("^"+pattern+"$", node)
	return matched && err == nil
}

const (
	parametersKey = "ros__parameters"
	// mostEntries stops a file whose aliases expand without end.
	mostEntries = 100_000
)

// fromFile takes a bare key for this node too, unless another key gives its full name.
func fromFile(text []byte, file, node string) (overrides []Override, err error) {
	documents, err := typed.ParseYAMLDocuments(text)
	if err != nil {
		return nil, err
	}
	entries := 0
	loose, named := false, false
	var walk func(n *yaml.Node, keys []string, inside bool) error
	walk = func(n *yaml.Node, keys []string, inside bool) error {
		if entries++; entries > mostEntries || len(keys) > 32 {
			return errors.New("it is nested too deeply, or has too many entries")
		}
		if n.Kind == yaml.AliasNode {
			return walk(n.Alias, keys, inside)
		}
		if n.Kind != yaml.MappingNode {
			switch {
			case inside && len(keys) > 0:
				overrides = append(overrides, Override{strings.Join(keys, "."), fmt.Sprintf("%s, line %d", file, n.Line), n, loose})
			case !inside:
				return fmt.Errorf("line %d: %q is not under a node's name and the key %s", n.Line, strings.Join(keys, "/"), parametersKey)
			}
			return nil
		}
		name := strings.Join(keys, "/")
		for i := 0; i < len(n.Content); i += 2 {
			var err error
			switch key, value := n.Content[i].Value, n.Content[i+1]; {
			case key == "<<":
				err = walk(value, keys, inside)
			case inside || key != parametersKey:
				err = walk(value, append(keys, key), inside)
			case matches(name, node) || name == path.Base(node):
				loose = !matches(name, node)
				named = named || !loose && !strings.Contains(name, "*")
				err = walk(value, nil, true)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	for _, document := range documents {
		if err := walk(document, nil, false); err != nil {
			return nil, err
		}
	}
	if named {
		overrides = slices.DeleteFunc(overrides, isLoose)
	}
	return overrides, nil
}
