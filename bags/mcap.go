package bags

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/foxglove/mcap/go/mcap"
)

// mcapFile's messages are read as a stream, without its index, so a killed recorder's file reads like any other.
type mcapFile string

func (mcapFile) Close() error { return nil }

func (f mcapFile) topics() (topics []Topic, err error) {
	topics = summaryTopics(string(f))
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
func (f mcapFile) read(wanted func(Topic) bool, visit func(Message) error) error {
	return withStream(string(f), func(stream *bufio.Reader, _ bool) error { return scanMCAP(stream, wanted, visit) })
}

func scanMCAP(stream io.Reader, wanted func(Topic) bool, visit func(Message) error) error {
	chunks, err := newDecoder(nil)
	if err != nil {
		return err
	}
	defer chunks.Close()
	lexer, err := mcap.NewLexer(stream, &mcap.LexerOptions{
		MaxRecordSize: MaxMessage, Decompressors: map[mcap.CompressionFormat]mcap.ResettableReader{mcap.CompressionZSTD: chunks},
	})
	if err != nil {
		return err
	}
	defer lexer.Close()
	s := mcapScanner{lexer: lexer, wanted: wanted, schemas: map[uint16]string{}, channels: map[uint16]Topic{}}
	for {
		message, err := s.next()
		switch {
		case s.complete:
			return nil
		case errors.Is(err, mcap.ErrRecordTooLarge):
			return errTooLarge
		case err != nil:
			return err
		case message.Data != nil:
			if err := visit(message); err != nil {
				return err
			}
		}
	}
}

type mcapScanner struct {
	lexer    *mcap.Lexer
	wanted   func(Topic) bool
	schemas  map[uint16]string
	channels map[uint16]Topic // the wanted ones
	record   []byte
	complete bool
}

// next reads one record, and gives a message if it is a wanted one.
func (s *mcapScanner) next() (m Message, err error) {
	// The library indexes past its buffers on some damaged lengths.
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("a malformed record: %v", fault)
		}
	}()
	token, record, err := s.lexer.Next(s.record)
	if err != nil {
		return m, err
	}
	s.record = record
	switch token {
	case mcap.TokenSchema:
		schema, err := mcap.ParseSchema(record)
		if err != nil {
			return m, err
		}
		s.schemas[schema.ID] = schema.Name
	case mcap.TokenChannel:
		channel, err := mcap.ParseChannel(record)
		if err != nil {
			return m, err
		}
		if topic := newTopic(channel.Topic, s.schemas[channel.SchemaID], channel.MessageEncoding); s.wanted(topic) {
			s.channels[channel.ID] = topic
		}
	case mcap.TokenMessage:
		var message mcap.Message
		if err := message.PopulateFrom(record, false); err != nil {
			return m, err
		}
		if topic, ok := s.channels[message.ChannelID]; ok {
			m = Message{topic, message.Data}
		}
	case mcap.TokenFooter:
		s.complete = true
	default:
	}
	return m, nil
}
