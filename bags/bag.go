// Package bags reads rosbag2 bags in MCAP and SQLite, and writes them in MCAP.
//
// Messages come in the order in which they were written, a file at a time, and are never all in memory.
package bags

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/klauspost/compress/zstd"
)

// MaxMessage is the limit on a message's size, once decompressed.
const MaxMessage = 128 << 20

var (
	// ErrTruncated is given after every whole message of a bag that is cut short or damaged. It says what was left out.
	ErrTruncated = errors.New("the bag is truncated or damaged")
	// ErrROS1 is given for a ROS 1 bag, and for ROS 1 messages inside an MCAP.
	ErrROS1 = errors.New("this is ROS 1 data; convert it to ROS 2 first, as with rosbags-convert")

	errTooLarge = errors.New("a message is beyond the limit of 128 MiB")
	errSpoilt   = fmt.Errorf("%w: the file fails its checksum, which cannot tell where", ErrTruncated)
	errNotABag  = errors.New("not an MCAP or SQLite bag")
)

// Topic is one of a bag's topics. Its type is like "sensor_msgs/msg/Image", even if the bag leaves out "msg".
type Topic struct{ Name, Type, Encoding string }

func newTopic(name, kind, encoding string) Topic {
	if strings.Count(kind, "/") == 1 {
		kind = strings.Replace(kind, "/", "/msg/", 1)
	}
	return Topic{name, kind, encoding}
}

// Message is serialized. Its data is valid only until the visit returns.
type Message struct {
	Topic Topic
	Data  []byte
}

// storage reads one file, in its format.
type storage interface {
	topics() ([]Topic, error)
	read(wanted func(Topic) bool, visit func(Message) error) error
	Close() error
}

// Bag is an open bag.
type Bag struct {
	Topics []Topic
	splits []split
}

// A split is one of a bag's files.
type split struct {
	path string
	// storage is nil if the file could not be opened.
	storage storage
	// fault is why not, or why its topics could not all be listed.
	fault error
}

func openSplit(path string) (split, []Topic) {
	s := split{path: path}
	s.storage, s.fault = openStorage(path)
	if s.fault != nil {
		return s, nil
	}
	var topics []Topic
	topics, s.fault = s.storage.topics()
	return s, topics
}

// read visits all that can be read, in spite of a fault.
func (s split) read(topics []Topic, visit func(Message) error) error {
	if s.storage == nil {
		return s.fault
	}
	wanted := func(t Topic) bool { return slices.Contains(topics, t) }
	return cmp.Or(s.storage.read(wanted, visit), s.fault)
}

// Open takes a bag's folder, its metadata.yaml, or one file.
func Open(path string) (*Bag, error) {
	paths, err := findFiles(path)
	if err != nil {
		return nil, err
	}
	b := &Bag{}
	for _, path := range paths {
		s, topics := openSplit(path)
		b.splits = append(b.splits, s)
		for _, topic := range topics {
			if !slices.Contains(b.Topics, topic) {
				b.Topics = append(b.Topics, topic)
			}
		}
	}
	for _, s := range b.splits {
		// A file that is empty, missing or damaged does not spoil the others.
		if s.fault != nil && (len(b.Topics) == 0 || errors.Is(s.fault, ErrROS1)) {
			return nil, errors.Join(fmt.Errorf("%s: %w", s.path, s.fault), b.Close())
		}
	}
	slices.SortFunc(b.Topics, func(a, b Topic) int { return cmp.Compare(a.Name, b.Name) })
	return b, nil
}

// Close frees the files.
func (b *Bag) Close() (err error) {
	for _, s := range b.splits {
		if s.storage != nil {
			err = errors.Join(err, s.storage.Close())
		}
	}
	return err
}

// Read visits the messages of some topics, until visit returns an error. What is damaged is left out, and
// does not stop the rest from being read; its error is returned at the end.
func (b *Bag) Read(topics []Topic, visit func(Message) error) error {
	decoder, err := newDecoder(nil)
	if err != nil {
		return err
	}
	defer decoder.Close()
	messages := unpacker{decoder: decoder}
	var stop, damage error
	for _, s := range b.splits {
		err := s.read(topics, func(m Message) error {
			data, err := messages.unpack(m.Data)
			if err != nil {
				return err
			}
			stop = visit(Message{m.Topic, data})
			return stop
		})
		if stop != nil {
			return stop
		}
		if err != nil {
			damage = errors.Join(damage, fmt.Errorf("%s: %w", s.path, asDamage(err)))
		}
	}
	return damage
}

// An unpacker decompresses single messages, into one buffer.
type unpacker struct {
	decoder *zstd.Decoder
	plain   []byte
}

// unpack leaves a message as it is if it is not compressed, or is damaged: that spoils only itself.
func (u *unpacker) unpack(data []byte) ([]byte, error) {
	// No CDR message starts with this, so it marks per-message compression even without metadata.
	if !bytes.HasPrefix(data, zstdMagic) {
		return data, nil
	}
	var err error
	u.plain, err = u.decoder.DecodeAll(data, u.plain[:0])
	switch {
	case err == nil:
		return u.plain, nil
	case errors.Is(err, zstd.ErrDecoderSizeExceeded), errors.Is(err, zstd.ErrWindowSizeExceeded):
		return nil, errTooLarge
	}
	return data, nil
}

func asDamage(err error) error {
	if errors.Is(err, errTooLarge) || errors.Is(err, ErrTruncated) {
		return err
	}
	return fmt.Errorf("%w (%w)", ErrTruncated, err)
}

var (
	zstdMagic   = []byte{0x28, 0xb5, 0x2f, 0xfd}
	mcapMagic   = []byte("\x89MCAP0\r\n")
	sqliteMagic = []byte("SQLite format 3\x00")
	ros1Magic   = []byte("#ROSBAG V")
)

// newDecoder works on the calling goroutine, and so hands over every whole block of a stream that is cut short.
func newDecoder(r io.Reader) (*zstd.Decoder, error) {
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(MaxMessage))
}

// withStream reads a file from its start, decompressed if need be.
func withStream(path string, read func(stream *bufio.Reader, compressed bool) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	stream := bufio.NewReaderSize(file, 1<<16)
	if head, _ := stream.Peek(len(zstdMagic)); !bytes.Equal(head, zstdMagic) {
		return read(stream, false)
	}
	decoder, err := newDecoder(stream)
	if err != nil {
		return err
	}
	defer decoder.Close()
	return read(bufio.NewReaderSize(decoder, 1<<16), true)
}

// openStorage tells the format by its magic bytes, whatever the file is called.
func openStorage(path string) (file storage, err error) {
	err = withStream(path, func(stream *bufio.Reader, compressed bool) error {
		switch head, err := stream.Peek(len(sqliteMagic)); {
		case bytes.HasPrefix(head, mcapMagic):
			file = openMCAP(path)
		case bytes.HasPrefix(head, sqliteMagic):
			database, err := openSQLite(path, stream, compressed)
			if err == nil {
				file = database
			}
			return err
		case bytes.HasPrefix(head, ros1Magic):
			return ErrROS1
		case errors.Is(err, zstd.ErrCRCMismatch):
			return errSpoilt
		case len(head) == 0:
			return fmt.Errorf("%w: nothing can be read from it (%w)", errNotABag, err)
		default:
			return errNotABag
		}
		return nil
	})
	return file, err
}
