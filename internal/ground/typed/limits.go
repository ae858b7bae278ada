package typed

import (
	"fmt"

	"go.yaml.in/yaml/v3"
)

// The limits on what is read into memory, in bytes.
const (
	MaxYAML = 1 << 20
	MaxJSON = 64 << 20
	MaxLine = 1 << 20
)

// A short text can stand for much memory or work, so what it holds is limited too. docs/inputs.md states these.
type limits struct {
	values, mappings int
	// keys is for one mapping. The YAML library compares each key with every other.
	keys int
}

var (
	// A small document is held as maps and lists. The others stay Raw.
	smallLimits = limits{values: 200_000, mappings: 50_000, keys: 2000}
	largeLimits = limits{values: 4_000_000, mappings: 500_000, keys: 2000}
	tableLimits = limits{values: 10_000_000, mappings: 1_000_000, keys: 250_000}
)

const (
	deepest      = 32
	mostYAMLKeys = 50_000
	// mostText is for a document with its aliases spelt out, and each key after those above it.
	mostText = 16 << 20
)

var errDeep = fmt.Errorf("it is nested too deeply, beyond the limit of %d levels", deepest)

// A tally counts a document's contents against some limits.
type tally struct {
	limits
	seenValues, seenMappings, seenYAMLKeys, seenText int
}

// check takes the depth of the latest value, and the number of keys in the latest mapping.
func (t *tally) check(depth, keys int) error {
	switch {
	case depth > deepest:
		return errDeep
	case t.seenYAMLKeys > mostYAMLKeys:
		return fmt.Errorf("it has too many entries, beyond the limit of %d keys", mostYAMLKeys)
	case t.seenValues > t.values:
		return fmt.Errorf("it has too many entries, beyond the limit of %d values", t.values)
	case t.seenMappings > t.mappings:
		return fmt.Errorf("it has too many entries, beyond the limit of %d mappings", t.mappings)
	case keys > t.keys:
		return fmt.Errorf("it has too many keys in one mapping, beyond the limit of %d", t.keys)
	case t.seenText > mostText:
		return fmt.Errorf("with its aliases and keys spelt out, it is larger than the limit of %d MiB", mostText>>20)
	}
	return nil
}

// checkJSON counts before anything is built, so it takes text that is not JSON too.
func (l limits) checkJSON(text []byte) error {
	t := tally{limits: l}
	var keys [deepest + 2]int
	var n nesting
	for _, b := range text {
		if n.skips(b) {
			continue
		}
		quoted := n.quoted
		n.step(b)
		switch {
		case quoted:
			continue
		case b == ':':
			keys[n.depth]++
		case b == '{':
			t.seenMappings++
			fallthrough
		case b == '[':
			keys[n.depth] = 0
			fallthrough
		case b == ',':
			t.seenValues++
		default:
			continue
		}
		if err := t.check(n.depth, keys[n.depth]); err != nil {
			return err
		}
	}
	return nil
}

// checkYAML counts the marks that can start a value, since the library builds all its nodes before it shows one.
func checkYAML(text []byte) error {
	t := tally{limits: smallLimits}
	// In braces a key needs no colon. Each open bracket is a bit here, which is set for a brace.
	braces, bareKeys := 0, 0
	for i, b := range text {
		switch b {
		case '[':
			braces <<= 1
		case '{':
			braces = braces<<1 | 1
		case ']', '}':
			braces >>= 1
		case ',':
			bareKeys += braces & 1
		}
		// Some of YAML's line breaks lie beyond ASCII.
		switch alone := i+1 == len(text) || text[i+1] <= ' ' || text[i+1] > '~'; {
		case b == ',' || b == '[' || b == '{' || b == '-' && alone:
			t.seenValues++
		case (b == ':' || b == '?') && alone:
			t.seenYAMLKeys++
		}
	}
	t.seenYAMLKeys = max(t.seenYAMLKeys, bareKeys)
	return t.check(0, 0)
}

// addNode follows aliases. above is the length of the keys that lead to the node.
func (t *tally) addNode(n *yaml.Node, depth, above int) error {
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	t.seenValues++
	t.seenText += len(n.Value)
	keys := 0
	if n.Kind == yaml.MappingNode {
		t.seenMappings++
		keys = len(n.Content) / 2
		t.seenYAMLKeys += keys
		t.seenText += keys * above
	}
	err := t.check(depth, keys)
	for i := 0; err == nil && i < len(n.Content); i++ {
		switch inner := n.Content[i]; {
		case keys > 0 && i%2 == 1:
			err = t.addNode(inner, depth+1, above+len(n.Content[i-1].Value))
		case keys > 0 && inner.Kind == yaml.ScalarNode:
			t.seenText += len(inner.Value)
		default:
			err = t.addNode(inner, depth+1, above)
		}
	}
	return err
}

// CheckSize holds maps, lists and scalars that another parser gave to the limits of YAML.
func CheckSize(document any) error { return (&tally{limits: smallLimits}).addValue(document, 0, 0) }

func (t *tally) addValue(value any, depth, above int) error {
	t.seenValues++
	entries, _ := value.(map[string]any)
	items, _ := value.([]any)
	t.seenText += len(entries) * above
	if err := t.check(depth, len(entries)); err != nil {
		return err
	}
	for key, entry := range entries {
		if err := t.addValue(entry, depth+1, above+len(key)); err != nil {
			return err
		}
	}
	for _, item := range items {
		if err := t.addValue(item, depth+1, above); err != nil {
			return err
		}
	}
	return nil
}

// checkRepeats stops at the first repeated key. The library would describe every pair of them.
func checkRepeats(n *yaml.Node) error {
	if n.Kind == yaml.MappingNode {
		lines := map[string]int{}
		for i := 0; i < len(n.Content); i += 2 {
			key := n.Content[i]
			if first, twice := lines[key.Value]; twice {
				return fmt.Errorf("not YAML: line %d: the key %.60q is already defined at line %d", key.Line, key.Value, first)
			}
			lines[key.Value] = key.Line
		}
	}
	for _, inner := range n.Content {
		if err := checkRepeats(inner); err != nil {
			return err
		}
	}
	return nil
}
