package bags

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/foxglove/mcap/go/mcap"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

var (
	errChecksum  = errors.New("fails its checksum")
	errMalformed = errors.New("is malformed")
	errHugeChunk = errors.New("is beyond the limit of 256 MiB")
)

// A chunk is some of an MCAP's records, packed together.
type chunk struct {
	size        uint64
	checksum    uint32 // zero if it has none
	compression mcap.CompressionFormat
	packed      []byte
}

// chunkOf takes a plausible record, even one that is cut short, which the library would refuse.
func chunkOf(record []byte) (c chunk) {
	const sizeAt, checksumAt, nameSizeAt, nameAt = headSize + 16, headSize + 24, headSize + 28, headSize + 32
	if len(record) < chunkHeadSize {
		return c
	}
	nameSize := int(binary.LittleEndian.Uint32(record[nameSizeAt:]))
	if len(record) < chunkHeadSize+nameSize {
		return c
	}
	return chunk{
		size: binary.LittleEndian.Uint64(record[sizeAt:]), checksum: binary.LittleEndian.Uint32(record[checksumAt:]),
		compression: mcap.CompressionFormat(record[nameAt:][:nameSize]), packed: record[chunkHeadSize+nameSize:],
	}
}

// A chunkReader unpacks chunks into one buffer.
type chunkReader struct {
	zstd  *zstd.Decoder
	lz4   *lz4.Reader
	plain bytes.Buffer
}

// records gives those that can be made out, and why they cannot be trusted, if they cannot.
func (r *chunkReader) records(c chunk) ([][]byte, error) {
	plain, err := r.unpack(c)
	records, rest := splitRecords(plain)
	switch {
	case err != nil:
		return records, err
	case c.checksum != 0 && c.checksum != crc32.ChecksumIEEE(plain):
		return records, errChecksum
	case uint64(len(plain)) != c.size || len(rest) > 0:
		return records, errMalformed
	}
	return records, nil
}

func (r *chunkReader) unpack(c chunk) ([]byte, error) {
	if c.size > maxChunk {
		return nil, errHugeChunk
	}
	var stream io.Reader
	switch packed := bytes.NewReader(c.packed); c.compression {
	case mcap.CompressionNone:
		return c.packed, nil
	case mcap.CompressionZSTD:
		if err := r.zstd.Reset(packed); err != nil {
			return nil, err
		}
		stream = r.zstd
	case mcap.CompressionLZ4:
		r.lz4.Reset(packed)
		stream = r.lz4
	default:
		return nil, fmt.Errorf("has the unknown compression %.20q", c.compression)
	}
	r.plain.Reset()
	r.plain.Grow(int(c.size) + bytes.MinRead)
	if _, err := r.plain.ReadFrom(io.LimitReader(stream, int64(c.size)+1)); err != nil {
		return r.plain.Bytes(), fmt.Errorf("cannot be unpacked (%w)", err)
	}
	return r.plain.Bytes(), nil
}
