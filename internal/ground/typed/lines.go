package typed

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"
)

// ErrLongLine is given for a line beyond MaxLine.
var ErrLongLine = errors.New("the line is longer than the limit of 1 MiB")

var errOpenArray = errors.New("the JSON array ends before its closing bracket")

// Lines calls visit for each line that is not blank, as it arrives. A line that cannot be read comes with an error
// in place of its text, and the reading goes on. An error from visit ends it.
//
// If the text starts with a JSON array of objects, each item counts as one line, however it is laid out.
func Lines(r io.Reader, visit func(number int, line []byte, fault error) error) error {
	l := lineReader{text: bufio.NewReader(utf8Reader(r)), visit: visit}
	for l.atArray() {
		if err := l.readArray(); err != nil {
			return err
		}
	}
	return l.readLines()
}

type lineReader struct {
	text   *bufio.Reader
	visit  func(number int, line []byte, fault error) error
	number int
	warned bool // of a code page
}

// emit counts a line, and visits it unless it is blank.
func (l *lineReader) emit(line []byte, fault error) error {
	l.number++
	// Joined files have a byte-order mark at the start of each.
	line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff")))
	switch {
	case fault != nil:
		return l.visit(l.number, nil, fault)
	case len(line) > MaxLine:
		return l.visit(l.number, nil, ErrLongLine)
	case len(line) == 0:
		return nil
	case utf8.Valid(line):
		return l.visit(l.number, line, nil)
	}
	line, err := fromCodePage(line)
	if err != nil {
		return l.visit(l.number, nil, fmt.Errorf("the line %w", err))
	}
	if !l.warned {
		warnOfCodePage(fmt.Sprint("line ", l.number))
		l.warned = true
	}
	return l.visit(l.number, line, nil)
}

func (l *lineReader) readLines() error {
	scanner := bufio.NewScanner(l.text)
	scanner.Buffer(nil, 2*MaxLine)
	var long, afterReturn bool
	scanner.Split(func(data []byte, atEnd bool) (int, []byte, error) {
		skip := 0
		if afterReturn && len(data) > 0 && data[0] == '\n' {
			skip = 1
		}
		switch end := bytes.IndexAny(data[skip:], "\r\n"); {
		case end >= 0:
			afterReturn = data[skip+end] == '\r'
			return skip + end + 1, data[skip : skip+end], nil
		case atEnd && (len(data) > 0 || long):
			return len(data), append([]byte{}, data[skip:]...), bufio.ErrFinalToken
		case len(data) > MaxLine:
			long = true
			afterReturn = false
			return len(data), nil, nil
		}
		return 0, nil, nil
	})
	for scanner.Scan() {
		var fault error
		if long {
			fault = ErrLongLine
			long = false
		}
		if err := l.emit(scanner.Bytes(), fault); err != nil {
			return err
		}
	}
	return scanner.Err()
}

func isSpace(b byte) bool { return b == ' ' || b == '\t' || b == '\r' || b == '\n' }

// atArray looks for "[{", and moves past the bracket if it is there. It waits for no more text than it needs.
func (l *lineReader) atArray() bool {
	bracket := 0
	for n := 1; ; n++ {
		head, err := l.text.Peek(n)
		if err != nil {
			return false
		}
		switch last := head[n-1]; {
		case isSpace(last):
		case last == '[' && bracket == 0:
			bracket = n
		case last == '{' && bracket > 0:
			_, _ = l.text.Discard(bracket)
			return true
		default:
			return false
		}
	}
}

// readArray only finds where each item ends. A JSON decoder would give up on the whole array at one item's NaN.
func (l *lineReader) readArray() error {
	var item []byte
	var n nesting
	for {
		b, err := l.text.ReadByte()
		if errors.Is(err, io.EOF) {
			return l.emit(nil, errOpenArray)
		}
		if err != nil {
			return err
		}
		between := n.outside() && (b == ',' || b == ']' || isSpace(b))
		if !between {
			n.step(b)
		}
		if !between && len(item) <= 2*MaxLine {
			item = append(item, b)
		}
		if len(item) > 0 && (between || n.outside() && b == '}') {
			if err := l.emit(item, nil); err != nil {
				return err
			}
			item = item[:0]
		}
		if between && b == ']' {
			return nil
		}
	}
}

// nesting follows JSON's brackets and strings.
type nesting struct {
	depth           int
	quoted, escaped bool
}

func (n *nesting) outside() bool { return n.depth == 0 && !n.quoted }

// matters is false of the bytes that change no nesting, and part no values.
var matters = [256]bool{'"': true, '\\': true, '\n': true, '{': true, '}': true, '[': true, ']': true, ',': true, ':': true}

// skips is far quicker than step.
func (n *nesting) skips(b byte) bool { return !matters[b] && !n.escaped }

func (n *nesting) step(b byte) {
	switch {
	case n.escaped:
		n.escaped = false
	case n.quoted:
		n.escaped = b == '\\'
		n.quoted = b != '"' && b != '\n'
	case b == '"':
		n.quoted = true
	case b == '{' || b == '[':
		n.depth++
	case b == '}' || b == ']':
		n.depth = max(n.depth-1, 0)
	}
}
