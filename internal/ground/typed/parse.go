package typed

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
)

// ParseJSON reads one JSON value. Numbers stay json.Number.
func ParseJSON(text []byte) (any, error) {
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
var pythonNumbers = regexp.MustCompile(`([\[,:]\s*)(NaN|-?Infinity)\b`)

// ParseLooseJSON is ParseJSON, but takes NaN and Infinity, so that the field that holds one can be named.
func ParseLooseJSON(text []byte) (any, error) {
	value, err := ParseJSON(text)
	if err != nil {
		if again, err := ParseJSON(pythonNumbers.ReplaceAll(text, []byte(`$1"$2"`))); err == nil {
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
	decoder := yaml.NewDecoder(bytes.NewReader(openCVMarks.ReplaceAll(text, nil)))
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
	return fmt.Errorf("not YAML: %s%s", strings.Join(strings.Fields(strings.TrimPrefix(err.Error(), "yaml: ")), " "), hint)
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
	if err := node.Decode(&value); err != nil {
		return nil, describeYAML(nil, err)
	}
	return value, nil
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
