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

// ParseYAML reads a YAML document, keeping the order of its keys.
func ParseYAML(text []byte) (*yaml.Node, error) {
	var document, another yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(openCVMarks.ReplaceAll(text, nil)))
	err := decoder.Decode(&document)
	if errors.Is(err, io.EOF) {
		return nil, errors.New("the file is empty")
	}
	if err == nil && decoder.Decode(&another) == nil && another.Content[0].Tag != "!!null" {
		return nil, errors.New("the file holds more than one YAML document")
	}
	// Text copied from a web page has no-break spaces, which YAML does not take for spaces.
	if err != nil && bytes.Contains(text, noBreakSpace) {
		return ParseYAML(bytes.ReplaceAll(text, noBreakSpace, []byte(" ")))
	}
	if err != nil {
		hint := ""
		if bytes.Contains(text, []byte("\n\t")) {
			hint = "; indent with spaces, not tabs"
		} else if bytes.Contains(text, []byte("```")) {
			hint = "; remove the ``` lines"
		}
		return nil, fmt.Errorf("not YAML: %s%s", strings.TrimPrefix(err.Error(), "yaml: "), hint)
	}
	return document.Content[0], nil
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
	var value any
	if err := node.Decode(&value); err != nil {
		return nil, fmt.Errorf("not YAML: %s", strings.Join(strings.Fields(strings.TrimPrefix(err.Error(), "yaml: ")), " "))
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
