package camera

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"regexp"
	"strings"

	"slue/internal/ground/typed"
)

var (
	ostSection = regexp.MustCompile(`(?im)^\s*\[image\]\s*$`)
	// filler is what may lie between a bare matrix's numbers.
	filler      = regexp.MustCompile(`#.*|[\[\],;\x{a0}]`)
	onlyNumbers = regexp.MustCompile(`^\s*\d[\s\d.eE+-]*$`)
)

// documentsIn gives a file's documents as maps, lists and scalars, whatever its syntax.
func documentsIn(text []byte) ([]any, error) {
	text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	documents, err := parseAnySyntax(text)
	if err != nil {
		return nil, err
	}
	return documents, typed.CheckSize(documents)
}

func parseAnySyntax(text []byte) ([]any, error) {
	if numbers := filler.ReplaceAll(text, []byte(" ")); onlyNumbers.Match(numbers) {
		return []any{table{roleK: string(numbers)}}, nil
	}
	read := fromOST
	switch {
	case bytes.HasPrefix(bytes.TrimSpace(text), []byte("<")):
		read = fromXML
	case !ostSection.Match(text):
		return typed.YAMLValues(text)
	}
	document, err := read(text)
	return []any{document}, err
}

type element struct {
	XMLName    xml.Name
	Attributes []xml.Attr `xml:",any,attr"`
	Text       string     `xml:",chardata"`
	Children   []element  `xml:",any"`
}

const mostXMLTags = 100_000

// fromXML reads what OpenCV's FileStorage writes.
func fromXML(text []byte) (any, error) {
	if bytes.Count(text, []byte("<")) > mostXMLTags {
		return nil, fmt.Errorf("it has too many entries, beyond the limit of %d XML tags", mostXMLTags)
	}
	decoder := xml.NewDecoder(bytes.NewReader(bytes.TrimSpace(text)))
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	var root element
	if err := decoder.Decode(&root); err != nil {
		return nil, fmt.Errorf("not XML: %w", err)
	}
	return root.value()
}

func (e element) value() (any, error) {
	if text := strings.Trim(strings.TrimSpace(e.Text), `"`); len(e.Children) == 0 && (text != "" || len(e.Attributes) == 0) {
		return text, nil
	}
	var list []any
	entries := map[string]any{}
	for _, attribute := range e.Attributes {
		entries[attribute.Name.Local] = attribute.Value
	}
	for _, child := range e.Children {
		value, err := child.value()
		name := child.XMLName.Local
		switch {
		case err != nil:
			return nil, err
		case name == "_": // an item of a list
			list = append(list, value)
		case entries[name] != nil:
			return nil, fmt.Errorf("<%.40s> is given twice", name)
		default:
			entries[name] = value
		}
	}
	if list != nil {
		return list, nil
	}
	return entries, nil
}

// A camera takes about 35 lines.
const mostOSTLines = 1000

// fromOST reads camera_calibration's ost.txt: [sections] of names, each above its rows of numbers. An [image]
// section gives the size for the camera that follows it.
func fromOST(text []byte) (any, error) {
	document := map[string]any{}
	size := map[string]any{}
	section, key := size, ""
	if bytes.Count(text, []byte("\n")) > mostOSTLines {
		return nil, fmt.Errorf("it is longer than the limit of %d lines for an ost.txt", mostOSTLines)
	}
	for i, line := range strings.Split(string(text), "\n") {
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		line = strings.Join(words, " ")
		switch name := strings.Trim(line, "[]"); {
		case strings.EqualFold(line, "[image]"):
			size = map[string]any{}
			section, key = size, ""
		case document[name] != nil || section[name] != nil:
			return nil, fmt.Errorf("line %d: %.40q is given twice", i+1, name)
		case name != line:
			section, key = maps.Clone(size), ""
			document[name] = section
		case !strings.ContainsAny(line[:1], "+-.0123456789"):
			key = name
		case key == "":
			return nil, fmt.Errorf("line %d: these numbers have no name above them", i+1)
		default:
			rows, _ := section[key].([]any)
			section[key] = append(rows, line)
		}
	}
	return document, nil
}
