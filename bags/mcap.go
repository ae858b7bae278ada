package bags

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/foxglove/mcap/go/mcap"
	"github.com/pierrec/lz4/v4"
)

// mcapFile's messages are read as a stream, without its index, so a killed recorder's file reads like any other.
type mcapFile struct {
	path    string
	summary summary
	// failsChecksum is about the whole file. It takes a pass, so it is asked only for messages that have no other.
	failsChecksum func() bool
}

func openMCAP(path string) *mcapFile {
	return &mcapFile{path: path, summary: summaryOf(path), failsChecksum: sync.OnceValue(func() bool { return failsChecksum(path) })}
}

func (*mcapFile) Close() error { return nil }

func (f *mcapFile) topics() (topics []Topic, err error) {
	topics = f.summary.topics()
	if topics == nil {
		err = f.read(func(t Topic) bool {
			if !slices.Contains(topics, t) {
				topics = append(topics, t)
			}
			return false
		}, nil)
	}
	if slices.ContainsFunc(topics, func(t Topic) bool { return t.Encoding == "ros1" }) {
		return topics, ErrROS1
	}
	if err != nil {
		err = asDamage(err)
	}
	return topics, err
}

// read asks wanted about each channel, and visits the messages of those that are.
func (f *mcapFile) read(wanted func(Topic) bool, visit func(Message) error) error {
	return withStream(f.path, func(stream *bufio.Reader, _ bool) error { return f.scan(stream, wanted, visit) })
}

func (f *mcapFile) scan(stream io.Reader, wanted func(Topic) bool, visit func(Message) error) error {
	decoder, err := newDecoder(nil)
	if err != nil {
		return err
	}
	defer decoder.Close()
	s := mcapScanner{
		mcapFile: f, window: window{stream: stream}, chunks: chunkReader{zstd: decoder, lz4: lz4.NewReader(nil)},
		wanted: wanted, visit: visit, schemas: map[uint16]string{0: ""}, channels: map[uint16]channel{},
	}
	if !bytes.Equal(s.peek(len(mcapMagic)), mcapMagic) {
		return errNotABag
	}
	s.skip(uint64(len(mcapMagic)))
	// The first chunk defines most channels, and it may be the one that is lost.
	for _, c := range f.summary.channels {
		if schema, known := f.summary.schemas[c.SchemaID]; known {
			s.addChannel(c, schema)
		}
	}
	for !s.ended {
		if err := s.next(); err != nil {
			return err
		}
	}
	if stated := f.summary.statistics; s.lost.err() == nil && stated != nil && s.messages < stated.MessageCount {
		s.lost.add("%d of its %d messages are missing", stated.MessageCount-s.messages, stated.MessageCount)
	}
	return s.lost.err()
}

type channel struct {
	Topic
	wanted bool
}

type mcapScanner struct {
	*mcapFile
	window
	chunks chunkReader
	wanted func(Topic) bool
	visit  func(Message) error

	schemas  map[uint16]string
	channels map[uint16]channel
	messages uint64
	lost     losses
	// spoilt is set once the whole file's checksum has been reported.
	ended, spoilt bool
	// These say that a chunk has been met, and a message outside any.
	chunked, loose bool
}

// next reads one of the file's outermost records. Damage is noted and passed, and is not its error.
func (s *mcapScanner) next() error {
	head := s.peek(headsReach)
	if len(head) < headSize {
		s.endEarly()
		return nil
	}
	op, length := mcap.OpCode(head[0]), lengthOf(head)
	switch {
	case !isPlausible(head):
		s.giveUp("the record", errMalformed)
	case op == mcap.OpChunk && length > maxChunk:
		s.giveUp("the chunk", errHugeChunk)
	case op == mcap.OpChunk:
		return s.readChunk(int(headSize + length))
	case op == mcap.OpSchema, op == mcap.OpChannel, op == mcap.OpMessage:
		return s.readLoose(int(headSize + length))
	case !s.skip(headSize + length):
		s.endEarly()
	case op == mcap.OpFooter:
		// A damaged opcode may look like the footer.
		s.ended = len(s.peek(len(mcapMagic)+1)) <= len(mcapMagic) || bytes.Equal(s.peek(len(mcapMagic)), mcapMagic)
	}
	return nil
}

func (s *mcapScanner) endEarly() {
	s.ended = true
	if errors.Is(s.err, io.EOF) || errors.Is(s.err, io.ErrUnexpectedEOF) {
		s.lost.add("it is cut off before its end")
	} else {
		s.lost.add("it cannot be read beyond byte %d (%v)", s.at, s.err)
	}
}

// giveUp does not trust the record's length, so it searches for the next chunk, or message if the file has no chunks.
func (s *mcapScanner) giveUp(what string, why error) {
	start := s.at
	if s.loose && !s.chunked {
		s.ended = !s.skipTo(mcap.OpMessage, s.isLikeAMessage)
	} else {
		s.ended = !s.skipTo(mcap.OpChunk, func([]byte) bool { return true })
	}
	s.lost.add("%s at byte %d %v, so %d bytes are left out", what, start, why, s.at-start)
}

// isLikeAMessage asks for a known channel, and for data that starts as CDR does.
func (s *mcapScanner) isLikeAMessage(record []byte) bool {
	var message mcap.Message
	err := message.PopulateFrom(record[headSize:], false)
	_, known := s.channels[message.ChannelID]
	return err == nil && known && (bytes.HasPrefix(message.Data, []byte{0, 1}) || bytes.HasPrefix(message.Data, zstdMagic))
}

// take gives as much of a record as there is. Bytes that were lost or added within it show in what follows it. A
// record that reaches past the file's closing mark was not cut, but has lost some.
func (s *mcapScanner) take(size int) (record []byte, cut bool, fault error) {
	data := s.peek(size + headsReach)
	switch {
	case len(data) < size && bytes.HasSuffix(data, mcapMagic):
		return data, false, errMalformed
	case len(data) < size:
		return data, true, nil
	case !isPlausible(data[size:]):
		return data[:size], false, errMalformed
	}
	return data[:size], false, nil
}

func (s *mcapScanner) readChunk(size int) error {
	s.chunked = true
	record, cut, misplaced := s.take(size)
	c := chunkOf(record)
	records, fault := s.chunks.records(c)
	switch {
	case cut:
		// Its whole messages are used, although nothing can check them.
		fault = nil
		defer s.endEarly()
	case c.checksum == 0:
		fault = cmp.Or(fault, misplaced)
	}
	if fault != nil {
		s.salvage(records)
		s.giveUp("the chunk", fault)
		return nil
	}
	defer s.skip(uint64(len(record)))
	for _, inner := range records {
		if err := s.use(inner, c.checksum != 0 && !cut); err != nil {
			return err
		}
	}
	return nil
}

// readLoose reads a record that is in no chunk.
func (s *mcapScanner) readLoose(size int) error {
	record, cut, fault := s.take(size)
	s.loose = s.loose || mcap.OpCode(record[0]) == mcap.OpMessage
	switch {
	case cut:
		s.endEarly()
	case fault != nil:
		s.giveUp("the record", fault)
	default:
		defer s.skip(uint64(size))
		return s.use(record, false)
	}
	return nil
}

// salvage takes the definitions from a chunk that is left out, since later chunks do not repeat them.
func (s *mcapScanner) salvage(records [][]byte) {
	for _, record := range records {
		_ = s.define(record)
	}
}

// use takes one record. checked says that a checksum has vouched for it.
func (s *mcapScanner) use(record []byte, checked bool) error {
	if mcap.OpCode(record[0]) != mcap.OpMessage {
		if err := s.define(record); err != nil {
			s.lost.add("a definition near byte %d %v", s.at, errMalformed)
		}
		return nil
	}
	s.messages++
	var message mcap.Message
	err := message.PopulateFrom(record[headSize:], false)
	c, known := s.channels[message.ChannelID]
	switch {
	case len(message.Data) > MaxMessage:
		return errTooLarge
	case err != nil || !known:
		s.lost.add("a message near byte %d has no topic", s.at)
	case !c.wanted || !checked && s.spoilt:
	case !checked && s.failsChecksum():
		s.spoilt = true
		s.lost.add("the file %v, which cannot tell where, so every message that has no other is left out", errChecksum)
	default:
		return s.visit(Message{c.Topic, message.Data})
	}
	return nil
}

// define keeps the first definition of each schema and channel, and passes over other records.
func (s *mcapScanner) define(record []byte) (err error) {
	// The library indexes past its buffers on some damaged lengths.
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("%v", fault)
		}
	}()
	switch mcap.OpCode(record[0]) {
	case mcap.OpSchema:
		schema, err := mcap.ParseSchema(record[headSize:])
		if err != nil {
			return err
		}
		s.schemas[schema.ID] = cmp.Or(s.schemas[schema.ID], schema.Name)
	case mcap.OpChannel:
		c, err := mcap.ParseChannel(record[headSize:])
		if err != nil {
			return err
		}
		s.addChannel(c, s.schemas[c.SchemaID])
	default:
	}
	return nil
}

func (s *mcapScanner) addChannel(c *mcap.Channel, schema string) {
	if _, known := s.channels[c.ID]; !known {
		topic := newTopic(c.Topic, schema, c.MessageEncoding)
		s.channels[c.ID] = channel{topic, s.wanted(topic)}
	}
}
