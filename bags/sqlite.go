package bags

import (
	"bufio"
	"cmp"
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/zstd"
	_ "github.com/mattn/go-sqlite3" // the driver

	"slue/internal/ground/atomicfile"
)

// maxDatabase is the limit on a compressed SQLite file, which has to be decompressed into a temporary one.
const maxDatabase = 64 << 30

// Places in an SQLite header.
const pageSizeAt, pageCountAt = 16, 28

type sqliteFile struct {
	db        *sql.DB
	temporary *atomicfile.File
	// cut is set for a file that is shorter than its header says.
	cut error
	ids map[int64]Topic
}

func openSQLite(path string, stream *bufio.Reader, compressed bool) (f *sqliteFile, err error) {
	header, err := stream.Peek(100)
	if err != nil {
		return nil, asDamage(err)
	}
	pageSize := int64(binary.BigEndian.Uint16(header[pageSizeAt:]))
	if pageSize == 1 {
		pageSize = 1 << 16
	}
	size := pageSize * int64(binary.BigEndian.Uint32(header[pageCountAt:]))
	f = &sqliteFile{ids: map[int64]Topic{}}
	if compressed && size > maxDatabase {
		return nil, fmt.Errorf("it decompresses to %d GiB, beyond the limit of 64 GiB; decompress it with zstd -d", size>>30)
	}
	_, noLog := os.Stat(path + "-wal")
	if info, err := os.Stat(path); compressed || err == nil && info.Size() < size && noLog != nil {
		if err := f.copyWholePages(stream, size, pageSize); err != nil {
			return nil, errors.Join(err, f.Close())
		}
		path = f.temporary.Name()
	}

	// An immutable file needs no lock or journal, so it opens in a read-only folder. But a killed recorder's last
	// messages are in its write-ahead log, which that would skip.
	query := "mode=ro&immutable=1"
	if log, err := os.Stat(path + "-wal"); err == nil && log.Size() > 0 {
		query = "mode=ro"
	}
	path, err = filepath.Abs(path)
	if err == nil {
		f.db, err = sql.Open("sqlite3", (&url.URL{Scheme: "file", Path: path, RawQuery: query}).String())
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func (f *sqliteFile) copyWholePages(stream io.Reader, size, pageSize int64) error {
	var err error
	if f.temporary, err = atomicfile.Scratch("slue.db3"); err != nil {
		return err
	}
	file, err := os.OpenFile(f.temporary.Name(), os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	copied, err := io.Copy(file, io.LimitReader(stream, size))
	if _, failedToWrite := errors.AsType[*os.PathError](err); failedToWrite {
		return err
	}
	if _, atEnd := io.CopyN(io.Discard, stream, 1); errors.Is(cmp.Or(err, atEnd), zstd.ErrCRCMismatch) {
		return errSpoilt
	}
	if copied == size {
		return nil
	}
	// SQLite refuses a file that is shorter than its header says, and would pad a partial page with zeros, making up
	// the end of a message. So keep the whole pages, and correct the count.
	f.cut = ErrTruncated
	_, err = file.WriteAt(binary.BigEndian.AppendUint32(nil, uint32(copied/pageSize)), pageCountAt)
	return errors.Join(err, file.Truncate(copied-copied%pageSize))
}

func (f *sqliteFile) Close() (err error) {
	if f.db != nil {
		err = f.db.Close()
	}
	if f.temporary != nil {
		f.temporary.Discard()
	}
	return err
}

func (f *sqliteFile) topics() (topics []Topic, err error) {
	rows, err := f.db.Query("SELECT id, name, type, serialization_format FROM topics")
	if err != nil {
		return nil, fmt.Errorf("not a rosbag2 database: %w", err)
	}
	defer rows.Close()
	for rows.Next() {
		var id int64
		var name, kind, encoding string
		if err := rows.Scan(&id, &name, &kind, &encoding); err != nil {
			return topics, err
		}
		f.ids[id] = newTopic(name, kind, encoding)
		topics = append(topics, f.ids[id])
	}
	return topics, rows.Err()
}

func (f *sqliteFile) read(wanted func(Topic) bool, visit func(Message) error) error {
	var ids []string
	for id, topic := range f.ids {
		if wanted(topic) {
			ids = append(ids, fmt.Sprint(id))
		}
	}
	// The order of ids needs no index, which a truncated file may have lost, and no sorting in memory.
	query, err := f.db.Prepare(fmt.Sprintf("SELECT id, topic_id, length(data), CASE WHEN length(data) <= %d THEN data END "+
		"FROM messages WHERE id > ? AND +topic_id IN (%s) ORDER BY id", MaxMessage, strings.Join(ids, ",")))
	if err != nil {
		return err
	}
	defer query.Close()
	r := rowReader{query: query, topics: f.ids, visit: visit, after: -1}
	return cmp.Or(r.readAll(), f.cut, r.lost.err())
}

// A rowReader goes on after a damaged page, at which SQLite stops.
type rowReader struct {
	query  *sql.Stmt
	topics map[int64]Topic
	visit  func(Message) error
	// after is the last id that was read or given up.
	after int64
	lost  losses
}

// readAll tries the ids after a fault one by one, and then by ever longer steps.
func (r *rowReader) readAll() error {
	const singleSteps, mostFailures = 500, 3000
	step := int64(1)
	for failures := 0; failures < mostFailures; failures++ {
		start := r.after
		fault, err := r.readOn()
		if fault == nil {
			return err
		}
		if r.after > start {
			failures, step = 0, 1
		}
		if failures == 0 {
			r.lost.add("messages are left out after number %d (%v)", max(r.after, 0), fault)
		}
		if failures > singleSteps {
			step += step/128 + 1
		}
		r.after += min(step, math.MaxInt64-max(r.after, 0))
	}
	return nil
}

// readOn stops at the file's fault, or at an error that ends all reading.
func (r *rowReader) readOn() (fault, err error) {
	rows, fault := r.query.Query(r.after)
	if fault != nil {
		return fault, nil
	}
	defer rows.Close()
	for rows.Next() {
		var id, topic, size int64
		var data sql.RawBytes
		if fault := rows.Scan(&id, &topic, &size, &data); fault != nil {
			return fault, nil
		}
		if id <= r.after {
			return errors.New("the rows are out of order"), nil
		}
		r.after = id
		if size > MaxMessage {
			return nil, errTooLarge
		}
		if err := r.visit(Message{r.topics[topic], data}); err != nil {
			return nil, err
		}
	}
	return rows.Err(), nil
}
