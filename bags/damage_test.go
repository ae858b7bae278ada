package bags

import (
	"bytes"
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/foxglove/mcap/go/mcap"
	"github.com/klauspost/compress/zstd"

	"slue/internal/ground/wire"
)

func readBytes(t *testing.T, file []byte) ([]string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "bag")
	must(t, os.WriteFile(path, file, 0o600))
	return readAll(path)
}

// chunksIn gives where each chunk starts and ends.
func chunksIn(file []byte) (spans [][2]int) {
	records, _ := splitRecords(file[len(mcapMagic):])
	at := len(mcapMagic)
	for _, record := range records {
		if mcap.OpCode(record[0]) == mcap.OpChunk {
			spans = append(spans, [2]int{at, at + len(record)})
		}
		at += len(record)
	}
	return spans
}

func flipped(file []byte, at int) []byte {
	file = slices.Clone(file)
	file[at] ^= 0x10
	return file
}

func TestOnlyADamagedChunkIsLeftOut(t *testing.T) {
	for _, compression := range []mcap.CompressionFormat{mcap.CompressionNone, mcap.CompressionZSTD, mcap.CompressionLZ4} {
		whole := foreignWith(t, mcap.WriterOptions{Chunked: true, ChunkSize: 200, Compression: compression, IncludeCRC: true}, "cdr")
		all, err := readBytes(t, whole)
		must(t, err)
		var leftOut []string
		for _, span := range chunksIn(whole) {
			start, end := span[0], span[1]
			want, _ := readBytes(t, flipped(whole, start+headSize+24))
			leftOut = append(leftOut, slices.DeleteFunc(slices.Clone(all), func(name string) bool { return slices.Contains(want, name) })...)
			for name, file := range map[string][]byte{
				"a bit": flipped(whole, end-1), "its length": flipped(whole, start+2), "its opcode": flipped(whole, start),
				"bytes lost": slices.Concat(whole[:end-30], whole[end-10:]), "bytes added": slices.Concat(whole[:end-10], whole[end-30:]),
			} {
				// Bytes that are lost or added also hide the summary, and so may cost the definitions.
				if start == chunksIn(whole)[0][0] && len(file) != len(whole) && compression != mcap.CompressionNone {
					continue
				}
				if got, err := readBytes(t, file); !errors.Is(err, ErrTruncated) || !slices.Equal(got, want) {
					t.Errorf("%q, %s at %d: %v, %v", compression, name, start, got, err)
				}
			}
		}
		if !slices.Equal(leftOut, all) {
			t.Errorf("%q: the chunks in turn cost %v", compression, leftOut)
		}
	}
}

func TestAChecksumThatFailsIsNamed(t *testing.T) {
	garbled := func(file []byte) []byte { return flipped(file, bytes.Index(file, []byte("frame-07"))) }
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderCRC(true))
	must(t, err)
	packed := encoder.EncodeAll(foreignWith(t, mcap.WriterOptions{}, "cdr"), nil)
	for name, file := range map[string][]byte{
		"of a chunk":      garbled(foreignWith(t, mcap.WriterOptions{Chunked: true, IncludeCRC: true}, "cdr")),
		"of all the data": garbled(foreignWith(t, mcap.WriterOptions{IncludeCRC: true}, "cdr")),
		"of zstd":         flipped(packed, len(packed)-1),
	} {
		if got, err := readBytes(t, file); len(got) > 0 || !errors.Is(err, ErrTruncated) || !strings.Contains(strings.ToLower(err.Error()), "checksum") {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
	if got, err := readBytes(t, foreignWith(t, mcap.WriterOptions{IncludeCRC: true}, "cdr")); len(got) != 20 || err != nil {
		t.Errorf("whole: %v, %v", got, err)
	}
}

func TestAChunkWithoutAChecksumIsLeftOutIfItLostBytes(t *testing.T) {
	whole := foreign(t, mcap.CompressionNone, "cdr")
	end := chunksIn(whole)[1][1]
	got, err := readBytes(t, slices.Concat(whole[:end-6], whole[end-3:]))
	if !errors.Is(err, ErrTruncated) || len(got) < 15 || !slices.IsSorted(got) || got[len(got)-1] != "frame-19" {
		t.Errorf("%q, %v", got, err)
	}
}

func TestAFileWithoutChunksIsReadOnAfterDamage(t *testing.T) {
	whole := foreignWith(t, mcap.WriterOptions{}, "cdr")
	at := bytes.Index(whole, []byte("frame-07"))
	got, err := readBytes(t, slices.Concat(whole[:at], whole[at+3:]))
	if !errors.Is(err, ErrTruncated) || len(got) != 19 || slices.Contains(got, "frame-07") || !slices.IsSorted(got) {
		t.Errorf("%q, %v", got, err)
	}
}

type zeros struct{}

func (zeros) Read(into []byte) (int, error) {
	clear(into)
	return len(into), nil
}

func TestALargeAttachmentIsPassed(t *testing.T) {
	const size = maxChunk + 1
	whole := foreign(t, mcap.CompressionNone, "cdr")
	at := chunksIn(whole)[1][0]
	head := binary.LittleEndian.AppendUint64([]byte{byte(mcap.OpAttachment)}, 24+8+size+4)
	head = binary.LittleEndian.AppendUint64(append(head, make([]byte, 24)...), size)
	file := io.MultiReader(bytes.NewReader(slices.Concat(whole[:at], head)), io.LimitReader(zeros{}, size+4), bytes.NewReader(whole[at:]))
	count := 0
	must(t, openMCAP("").scan(file, func(Topic) bool { return true }, func(Message) error { count++; return nil }))
	if count != 20 {
		t.Errorf("%d messages", count)
	}
}

func TestSQLiteIsReadOnAfterADamagedPage(t *testing.T) {
	const messages, pageSize = 400, 4096
	path := filepath.Join(t.TempDir(), "a.db3")
	db, err := sql.Open("sqlite3", path+"?_sync=0&_journal=OFF")
	must(t, err)
	_, err = db.Exec(`CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format);
		CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, data); INSERT INTO topics VALUES(1, '/header', 'std_msgs/Header', 'cdr')`)
	must(t, err)
	for i := range messages {
		_, err = db.Exec("INSERT INTO messages(topic_id, data) VALUES(1, ?)", wire.Marshal(wire.Header{FrameID: fmt.Sprintf("%-200.3d", i)}))
		must(t, err)
	}
	must(t, db.Close())
	file, err := os.ReadFile(path)
	must(t, err)
	clear(file[10*pageSize:][:pageSize])
	got, err := readBytes(t, file)
	if lost := messages - len(got); !errors.Is(err, ErrTruncated) || lost < 1 || lost > pageSize/200 || !slices.IsSorted(got) {
		t.Errorf("%d messages, %v", len(got), err)
	}
}
