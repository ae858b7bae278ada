// Package typed reads the files that people type: any Unicode encoding and line ending, with keys checked by name.
package typed

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// The limits on what is read into memory.
const (
	MaxYAML = 1 << 20
	MaxJSON = 64 << 20
	MaxLine = 1 << 20
)

// ErrLongLine is given for a line beyond MaxLine.
var ErrLongLine = errors.New("the line is longer than the limit of 1 MiB")

// utf8Reader converts by the byte-order mark or, without one, by where an ASCII first character has its zeros.
func utf8Reader(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	head, _ := buffered.Peek(4)
	var from encoding.Encoding
	switch start := string(head) + "...."; {
	case start[:3] == "\xef\xbb\xbf":
		_, _ = buffered.Discard(3)
		return buffered
	case start[:4] == "\xff\xfe\x00\x00" || start[:4] == "\x00\x00\xfe\xff":
		from = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case start[:2] == "\xff\xfe" || start[0] != 0 && start[1] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case start[:2] == "\xfe\xff" || start[0] == 0 && start[1] != 0:
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return buffered
	}
	return transform.NewReader(buffered, from.NewDecoder())
}

var errEncoding = errors.New("is not UTF-8 or UTF-16 text; save it as UTF-8")

// ReadFile gives a file's text in UTF-8. Errors name the file.
func ReadFile(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(utf8Reader(file), limit+1))
	if err != nil {
		return nil, err
	}
	if int64(len(text)) > limit {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB", path, limit>>20)
	}
	number := 0
	for line := range bytes.Lines(text) {
		if number++; !utf8.Valid(line) {
			return nil, fmt.Errorf("%s: line %d %w", path, number, errEncoding)
		}
	}
	return text, nil
}

// Lines calls visit for each line that is not blank, as it arrives. A line that cannot be read comes with an error
// in place of its text, and the reading goes on. An error from visit ends it.
func Lines(r io.Reader, visit func(number int, line []byte, fault error) error) error {
	scanner, long := bufio.NewScanner(utf8Reader(r)), false
	scanner.Buffer(nil, 2*MaxLine)
	afterReturn := false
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
			long, afterReturn = true, false
			return len(data), nil, nil
		}
		return 0, nil, nil
	})
	for number := 1; scanner.Scan(); number++ {
		// Joined files have a byte-order mark at the start of each.
		line := bytes.TrimSpace(bytes.TrimPrefix(scanner.Bytes(), []byte("\ufeff")))
		var fault error
		switch {
		case long || len(line) > MaxLine:
			line, fault, long = nil, ErrLongLine, false
		case len(line) == 0:
			continue
		case !utf8.Valid(line):
			line, fault = nil, fmt.Errorf("the line %w", errEncoding)
		}
		if err := visit(number, line, fault); err != nil {
			return err
		}
	}
	return scanner.Err()
}
