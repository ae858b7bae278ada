package typed

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"syscall"
)

var waiting, stopWaiting = context.WithCancel(context.Background())

// StopWaiting ends every read from a pipe with context.Canceled, now and later. It is for a process that is told to end.
func StopWaiting() { stopWaiting() }

// readBytes takes a pipe too, such as a shell's <(command).
func readBytes(path string, limit int64) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		return readAtMost(path, limit, info.Size())
	}
	var text []byte
	done := make(chan error, 1)
	go func() {
		var err error
		text, err = readAtMost(path, limit, limit)
		done <- err
	}()
	select {
	case err := <-done:
		return text, err
	case <-waiting.Done():
		return nil, waiting.Err()
	}
}

// firstPart is as much of a file as is read before it must look right. Only JSON may be longer.
const firstPart = 24 << 20

func readAtMost(path string, limit, size int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	// UTF-16 and UTF-32 have a zero here, and may shrink.
	head := make([]byte, 4)
	if size > limit {
		if _, err := file.ReadAt(head, 0); err == nil && !bytes.Contains(head, []byte{0}) {
			return nil, tooLarge(path, limit)
		}
	}
	// A buffer that grows would need thrice the room. What is not filled takes no memory.
	text := bytes.NewBuffer(make([]byte, 0, min(limit, 2*size)+1+bytes.MinRead))
	rest := io.LimitReader(utf8Reader(file), limit+1)
	if _, err := text.ReadFrom(io.LimitReader(rest, firstPart)); err != nil || text.Len() < firstPart {
		return text.Bytes(), err
	}
	if err := checkStart(text.Bytes()); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	_, err = text.ReadFrom(rest)
	return text.Bytes(), err
}

func tooLarge(path string, limit int64) error {
	return fmt.Errorf("%s is larger than the limit of %d MiB", path, limit>>20)
}

// OpenPlain refuses a device, which may never end, and a pipe, which may never start.
func OpenPlain(path string) (file *os.File, size int64, err error) {
	if file, err = os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0); err != nil {
		return nil, 0, err
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return nil, 0, cmp.Or(err, file.Close(), fmt.Errorf("%s is not a plain file", path))
	}
	return file, info.Size(), nil
}
