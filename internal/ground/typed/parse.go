package typed

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// ParseJSON reads one JSON value. Numbers stay json.Number.
func ParseJSON(text []byte) (any, error) {
	if err := smallLimits.checkJSON(text); err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	var value any
	err := decoder.Decode(&value)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, describeSyntax(text, syntax)
	}
	if err != nil {
		return nil, fmt.Errorf("not JSON: it ends too soon (%w)", err)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return nil, errors.New("not JSON: text follows the value")
	}
	return value, nil
}

// Python's json module writes these words, which JSON lacks.
var pythonNumbers = [][]byte{[]byte("NaN"), []byte("Infinity"), []byte("-Infinity")}

// quotePythonNumbers is nil if the text has none.
func quotePythonNumbers(text []byte) (quoted []byte) {
	count := bytes.Count(text, pythonNumbers[0]) + bytes.Count(text, pythonNumbers[1])
	if count == 0 {
		return nil
	}
	quoted = make([]byte, 0, len(text)+2*count)
	var n nesting
	for len(text) > 0 {
		word := text[:1]
		if b := text[0]; !n.quoted && n.depth > 0 && (b == 'N' || b == 'I' || b == '-') {
			if i := slices.IndexFunc(pythonNumbers, func(word []byte) bool { return bytes.HasPrefix(text, word) }); i >= 0 {
				word = pythonNumbers[i]
			}
		}
		if len(word) > 1 {
			quoted = append(append(append(quoted, '"'), word...), '"')
		} else {
			quoted = append(quoted, text[0])
		}
		n.step(text[0])
		text = text[len(word):]
	}
	return quoted
}

// ParseLooseJSON is ParseJSON, but takes NaN and Infinity, so that the field that holds one can be named.
func ParseLooseJSON(text []byte) (any, error) {
	value, err := ParseJSON(text)
	if err != nil {
		if again, err := ParseJSON(quotePythonNumbers(text)); err == nil {
			return again, nil
		}
	}
	return value, err
}

func describeSyntax(text []byte, err *json.SyntaxError) error {
	before := text[:min(int(err.Offset), len(text))]
	where := fmt.Sprintf("column %d", len(before)-bytes.LastIndexByte(before, '\n')-1)
	if bytes.Contains(text, []byte("\n")) {
		where = fmt.Sprintf("line %d, %s", bytes.Count(before, []byte("\n"))+1, where)
	}
	return fmt.Errorf("not JSON at %s: %w", where, err)
}

// OpenCV starts its files with a directive that is not YAML, and tags its matrices.
var openCVMarks = regexp.MustCompile(`(?m)^%YAML[: ]1\.[012]|!!opencv-matrix`)

var noBreakSpace = []byte("\u00a0")

// ParseYAML reads a file's only YAML document, keeping the order of its keys.
func ParseYAML(text []byte) (*yaml.Node, error) {
	documents, err := ParseYAMLDocuments(text)
	if err != nil {
		return nil, err
	}
	if len(documents) > 1 {
		return nil, errors.New("the file holds more than one YAML document")
	}
	return documents[0], nil
}

// ParseYAMLDocuments reads every document that is not empty. There is at least one.
func ParseYAMLDocuments(text []byte) (documents []*yaml.Node, err error) {
	if err := checkYAML(text); err != nil {
		return nil, err
	}
	// Searching first is a hundred times quicker, for a file that has none.
	if bytes.Contains(text, []byte("%YAML")) || bytes.Contains(text, []byte("!!opencv")) {
		text = openCVMarks.ReplaceAll(text, nil)
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	size := tally{limits: smallLimits}
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		switch {
		case errors.Is(err, io.EOF) && len(documents) == 0:
			return nil, errors.New("the file is empty")
		case errors.Is(err, io.EOF):
			return documents, nil
		case err != nil && bytes.Contains(text, noBreakSpace):
			// Text copied from a web page has no-break spaces, which YAML does not take for spaces.
			return ParseYAMLDocuments(bytes.ReplaceAll(text, noBreakSpace, []byte(" ")))
		case err != nil:
			return nil, describeYAML(text, err)
		case document.Content[0].Tag != "!!null":
			if err := size.addNode(document.Content[0], 0, 0); err != nil {
				return nil, err
			}
			documents = append(documents, document.Content[0])
		}
	}
}

func describeYAML(text []byte, err error) error {
	hint := ""
	if bytes.Contains(text, []byte("\n\t")) {
		hint = "; indent with spaces, not tabs"
	} else if bytes.Contains(text, []byte("```")) {
		hint = "; remove the ``` lines"
	}
	return fmt.Errorf("not YAML: %.300s%s", strings.Join(strings.Fields(strings.TrimPrefix(err.Error(), "yaml: ")), " "), hint)
}

// YAMLValue is a YAML or JSON document as maps, lists and scalars.
func YAMLValue(text []byte) (any, error) {
	if value, err := ParseJSON(text); err == nil {
		return value, nil
	}
	node, err := ParseYAML(text)
	if err != nil {
		return nil, err
	}
	return valueOf(node)
}

// YAMLValues is YAMLValue for a file that may hold several documents.
func YAMLValues(text []byte) ([]any, error) {
	if value, err := ParseJSON(text); err == nil {
		return []any{value}, nil
	}
	nodes, err := ParseYAMLDocuments(text)
	if err != nil {
		return nil, err
	}
	values := make([]any, len(nodes))
	for i, node := range nodes {
		if values[i], err = valueOf(node); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func valueOf(node *yaml.Node) (value any, err error) {
	err = Decode(node, &value)
	return value, err
}

// Decode is a node's own method, made safe from repeated keys.
func Decode(node *yaml.Node, target any) error {
	if err := checkRepeats(node); err != nil {
		return err
	}
	if err := node.Decode(target); err != nil {
		return describeYAML(nil, err)
	}
	return nil
}

// Load reads a file with read, and names the file in any error.
func Load[T any](path string, limit int64, read func(text []byte) (T, error)) (value T, err error) {
	text, err := ReadFile(path, limit)
	if err != nil {
		return value, err
	}
	if value, err = read(text); err != nil {
		return value, fmt.Errorf("%s: %w", path, err)
	}
	return value, nil
}
