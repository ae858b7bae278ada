package bags

import (
	"bytes"
	"hash/crc32"
	"os"

	"github.com/foxglove/mcap/go/mcap"
)

// The sizes of what ends an MCAP file, before its magic: the footer's fields, the last of which is a checksum.
const footerSize, checksumSize = 20, 4

// summaryTopics lists an MCAP's topics without reading its messages. It gives nil if the summary is absent, damaged
// or partial, or if the whole file is compressed.
func summaryTopics(path string) (topics []Topic) {
	// The library indexes past its buffers on some damaged lengths.
	defer func() {
		if recover() != nil {
			topics = nil
		}
	}()
	lexer, err := mcap.NewLexer(bytes.NewReader(readSummary(path)), &mcap.LexerOptions{SkipMagic: true, EmitChunks: true, MaxRecordSize: MaxMessage})
	if err != nil {
		return nil
	}
	defer lexer.Close()
	s := summary{schemas: map[uint16]string{0: ""}}
	for {
		token, record, err := lexer.Next(nil)
		if err != nil {
			return nil
		}
		if err := s.add(token, record); err != nil {
			return nil
		}
		if token == mcap.TokenFooter {
			return s.topics()
		}
	}
}

// readSummary gives the file from its summary's start on, or nil.
func readSummary(path string) []byte {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil
	}
	last := func(n int64) []byte {
		end := make([]byte, n)
		if _, err := file.ReadAt(end, info.Size()-n); err != nil {
			return nil
		}
		return end
	}
	end := last(int64(footerSize + len(mcapMagic)))
	footer, err := mcap.ParseFooter(end)
	if err != nil || !bytes.HasSuffix(end, mcapMagic) {
		return nil
	}
	size := info.Size() - int64(footer.SummaryStart)
	if footer.SummaryStart == 0 || size < int64(len(end)) || size > MaxMessage {
		return nil
	}
	end = last(size)
	if end == nil || footer.SummaryCRC != 0 && footer.SummaryCRC != crc32.ChecksumIEEE(end[:len(end)-checksumSize-len(mcapMagic)]) {
		return nil
	}
	return end
}

type summary struct {
	schemas    map[uint16]string
	channels   []*mcap.Channel
	statistics *mcap.Statistics
}

func (s *summary) add(token mcap.TokenType, record []byte) (err error) {
	switch token {
	case mcap.TokenSchema:
		schema, err := mcap.ParseSchema(record)
		if err != nil {
			return err
		}
		s.schemas[schema.ID] = schema.Name
	case mcap.TokenChannel:
		channel, err := mcap.ParseChannel(record)
		if err != nil {
			return err
		}
		s.channels = append(s.channels, channel)
	case mcap.TokenStatistics:
		s.statistics, err = mcap.ParseStatistics(record)
	default:
	}
	return err
}

// topics is nil if the writer left any channel or schema out of the summary, as it may.
func (s *summary) topics() (topics []Topic) {
	if s.statistics != nil && int(s.statistics.ChannelCount) > len(s.channels) {
		return nil
	}
	for _, channel := range s.channels {
		schema, known := s.schemas[channel.SchemaID]
		if !known {
			return nil
		}
		topics = append(topics, newTopic(channel.Topic, schema, channel.MessageEncoding))
	}
	return topics
}
