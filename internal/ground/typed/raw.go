package typed

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"strings"
)

// Raw is the text of a valid JSON value. Bind reads it straight into its target, where maps and lists of a large file
// would take twenty times its size.
type Raw []byte

// OpenJSON checks a large file, which must be one JSON object, and gives it as a document for Bind.
func OpenJSON(text []byte) (any, error) {
	object, err := open(text, largeLimits)
	return unwrapped(object), err
}

// OpenTable is OpenJSON for a file of very many entries, which are judged one by one. Like ParseLooseJSON, it takes NaN.
func OpenTable(text []byte) (iter.Seq2[string, Raw], error) {
	table, err := open(text, tableLimits)
	if _, malformed := errors.AsType[*json.SyntaxError](err); malformed {
		if quoted := quotePythonNumbers(text); quoted != nil {
			table, err = open(quoted, tableLimits)
		}
	}
	return table.entries(), err
}

func open(text []byte, within limits) (Raw, error) {
	value := bytes.TrimSpace(text)
	if bytes.HasPrefix(value, []byte("[")) {
		return nil, errors.New("want keys and values, got a list")
	}
	if err := within.checkJSON(text); err != nil {
		return nil, err
	}
	// Unmarshal checks all the text before it looks at its target.
	var nowhere any
	syntax, malformed := errors.AsType[*json.SyntaxError](json.Unmarshal(text, nowhere))
	switch {
	case malformed && !strings.HasPrefix(syntax.Error(), "invalid"):
		return nil, fmt.Errorf("not JSON: it ends too soon (%w)", syntax)
	case malformed:
		return nil, describeSyntax(text, syntax)
	case value[0] != '{':
		return nil, mismatch("", "keys and values", Raw(value).unwrap())
	}
	return value, nil
}

// checkStart refuses the first part of a text that neither OpenJSON nor OpenTable would take.
func checkStart(part []byte) error {
	if bytes.HasPrefix(bytes.TrimSpace(part), []byte("{")) {
		return tableLimits.checkJSON(part)
	}
	_, err := open(part, tableLimits)
	return err
}

// parts are a list's items, or an object's keys and values in turn.
func (r Raw) parts(yield func(Raw) bool) {
	var n nesting
	start := 1
	for i := 1; i < len(r); i++ {
		b := r[i]
		if n.skips(b) {
			continue
		}
		if !n.outside() || b != ',' && b != ':' && i < len(r)-1 {
			n.step(b)
			continue
		}
		if part := bytes.TrimSpace(r[start:i]); len(part) > 0 && !yield(part) {
			return
		}
		start = i + 1
	}
}

func (r Raw) entries() iter.Seq2[string, Raw] {
	return func(yield func(string, Raw) bool) {
		var key Raw
		for part := range r.parts {
			if key == nil {
				key = part
				continue
			}
			if !yield(key.text(), part) {
				return
			}
			key = nil
		}
	}
}

func (r Raw) length() (count int) {
	for range r.parts {
		count++
	}
	return count
}

func (r Raw) text() (text string) {
	if !bytes.ContainsRune(r, '\\') {
		return string(r[1 : len(r)-1])
	}
	_ = json.Unmarshal(r, &text)
	return text
}

// unwrap gives what ParseJSON would, but lists and an object's values stay Raw.
func (r Raw) unwrap() any {
	switch r[0] {
	case '[':
		return r
	case '{':
		entries := map[string]any{}
		for key, entry := range r.entries() {
			entries[key] = entry
			if entry[0] == 'n' {
				entries[key] = nil
			}
		}
		return entries
	case '"':
		return r.text()
	case 't', 'f':
		return r[0] == 't'
	case 'n':
		return nil
	}
	return json.Number(r)
}

// unwrapped passes any other value as it is.
func unwrapped(value any) any {
	raw, isRaw := value.(Raw)
	switch {
	case !isRaw:
		return value
	case len(raw) == 0:
		return nil
	}
	return raw.unwrap()
}
