package bags

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"os"

	"github.com/foxglove/mcap/go/mcap"
	"github.com/klauspost/compress/zstd"
)

// failsChecksum reports whether an MCAP has a checksum of all its data, or was compressed whole with one, and fails it.
func failsChecksum(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	if size, stated := dataChecksum(file); stated != 0 {
		sum := crc32.NewIEEE()
		_, err := io.Copy(sum, io.NewSectionReader(file, 0, size))
		return err == nil && sum.Sum32() != stated
	}
	var frame zstd.Header
	if frame.Decode(bytesAt(file, 0, zstd.HeaderMaxSize)) != nil || !frame.HasCheckSum {
		return false
	}
	err = withStream(path, func(stream *bufio.Reader, _ bool) error {
		_, err := stream.WriteTo(io.Discard)
		return err
	})
	return errors.Is(err, zstd.ErrCRCMismatch)
}

// dataChecksum gives the checksum in the record that ends the data, or zero, and how many bytes come before that.
func dataChecksum(file *os.File) (size int64, checksum uint32) {
	footer, footerAt := footerOf(file)
	if footer == nil {
		return 0, 0
	}
	end := int64(footer.SummaryStart)
	if end == 0 {
		end = footerAt
	}
	size = end - headSize - checksumSize
	record := bytesAt(file, size, headSize+checksumSize)
	if record == nil || mcap.OpCode(record[0]) != mcap.OpDataEnd || lengthOf(record) != checksumSize {
		return 0, 0
	}
	return size, binary.LittleEndian.Uint32(record[headSize:])
}
