package bags

import (
	"bytes"
	"hash/crc32"
	"os"

	"github.com/foxglove/mcap/go/mcap"
)

// The sizes of what ends an MCAP file, before its magic: the footer's fields, the last of which is a checksum.
const footerSize, checksumSize = 20, 4

// summaryOf is empty if an MCAP's summary is absent or damaged, or if the whole file is compressed.
func summaryOf(path string) (whole summary) {
	// The library indexes past its buffers on some damaged lengths.
	defer func() { _ = recover() }()
	s := summary{schemas: map[uint16]string{0: ""}}
	records, _ := splitRecords(readSummary(path))
	for _, record := range records {
		op := mcap.OpCode(record[0])
		if op == mcap.OpFooter {
			return s
		}
		if s.add(op, record[headSize:]) != nil {
			break
		}
	}
	return summary{}
}

// readSummary gives the file from its summary's start on, or nil.
func readSummary(path string) []byte {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	footer, footerAt := footerOf(file)
	if footer == nil || footer.SummaryStart == 0 {
		return nil
	}
	size := footerAt + headSize + footerSize - int64(footer.SummaryStart)
	if size < headSize+footerSize || size > MaxMessage {
		return nil
	}
	end := bytesAt(file, int64(footer.SummaryStart), size)
	if end == nil || footer.SummaryCRC != 0 && footer.SummaryCRC != crc32.ChecksumIEEE(end[:size-checksumSize]) {
		return nil
	}
	return end
}

// footerOf gives nil if the file does not end as an MCAP does.
func footerOf(file *os.File) (footer *mcap.Footer, at int64) {
	info, err := file.Stat()
	if err != nil {
		return nil, 0
	}
	size := int64(headSize + footerSize + len(mcapMagic))
	at = info.Size() - size
	end := bytesAt(file, at, size)
	if !bytes.HasSuffix(end, mcapMagic) {
		return nil, 0
	}
	footer, _ = mcap.ParseFooter(end[headSize:])
	return footer, at
}

// bytesAt gives nil unless the file has them all.
func bytesAt(file *os.File, at, size int64) []byte {
	data := make([]byte, size)
	if _, err := file.ReadAt(data, at); err != nil {
		return nil
	}
	return data
}

type summary struct {
	schemas    map[uint16]string
	channels   []*mcap.Channel
	statistics *mcap.Statistics
}

func (s *summary) add(op mcap.OpCode, record []byte) (err error) {
	switch op {
	case mcap.OpSchema:
		schema, err := mcap.ParseSchema(record)
		if err != nil {
			return err
		}
		s.schemas[schema.ID] = schema.Name
	case mcap.OpChannel:
		channel, err := mcap.ParseChannel(record)
		if err != nil {
			return err
		}
		s.channels = append(s.channels, channel)
	case mcap.OpStatistics:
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
