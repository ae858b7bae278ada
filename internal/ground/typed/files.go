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

// readBytes gives at most one byte beyond the limit. It takes a pipe too, such as a shell's <(command).
func readBytes(path string, limit int64) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		// UTF-16 grows by at most half.
		return readAtMost(path, limit, min(limit, 2*info.Size()))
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

// readAtMost makes room once, since a buffer that grows needs thrice as much. What is not filled takes no memory.
func readAtMost(path string, limit, room int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text := bytes.NewBuffer(make([]byte, 0, room+1+bytes.MinRead))
	_, err = text.ReadFrom(io.LimitReader(utf8Reader(file), limit+1))
	return text.Bytes(), err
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
