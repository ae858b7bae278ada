// Package typed reads the files that people type: any encoding and line ending, with keys checked by name.
package typed

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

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

var errEncoding = errors.New("is not text; save it as UTF-8")

// fromCodePage reads a line that is not UTF-8 as Windows-1252. Code pages differ only beyond ASCII, so a wrong guess
// can misspell a name, but changes no key or number.
func fromCodePage(line []byte) ([]byte, error) {
	if bytes.ContainsFunc(line, func(r rune) bool { return r < '\t' }) {
		return nil, errEncoding
	}
	return charmap.Windows1252.NewDecoder().Bytes(line)
}

func warnOfCodePage(where string) {
	slog.Warn(where + " is not UTF-8, and is read as Windows-1252; if a name comes out wrong, save the file as UTF-8")
}

// ReadFile gives a file's text in UTF-8. Errors name the file.
func ReadFile(path string, limit int64) ([]byte, error) {
	text, err := readBytes(path, limit)
	if err == nil && int64(len(text)) <= limit && !utf8.Valid(text) {
		text, err = repaired(path, text)
	}
	if err == nil && int64(len(text)) > limit {
		return nil, tooLarge(path, limit)
	}
	return text, err
}

// mostRepairs is far more bytes beyond ASCII than any file has in its names and comments.
const mostRepairs = 1 << 18

// repaired converts the lines that are not UTF-8.
func repaired(path string, text []byte) (converted []byte, err error) {
	repairs := 0
	for _, b := range text {
		repairs += int(b / utf8.RuneSelf)
	}
	converted = make([]byte, 0, len(text)+2*min(repairs, mostRepairs))
	number := 0
	warned := false
	for line := range bytes.Lines(text) {
		number++
		if utf8.Valid(line) {
			converted = append(converted, line...)
			continue
		}
		err = errEncoding
		if repairs <= mostRepairs {
			line, err = fromCodePage(line)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: line %d %w", path, number, err)
		}
		if !warned {
			warnOfCodePage(fmt.Sprintf("%s: line %d", path, number))
			warned = true
		}
		converted = append(converted, line...)
	}
	return converted, nil
}
