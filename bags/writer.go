package bags

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/foxglove/mcap/go/mcap"
	"go.yaml.in/yaml/v3"

	"slue/internal/ground/atomicfile"
	"slue/internal/ground/wire"
)

// Writer makes a bag, which appears only at Commit.
type Writer struct {
	folder, file string // folder is empty for a bare file
	draft        *atomicfile.File
	buffer       *bufio.Writer
	mcap         *mcap.Writer
	topics       []Topic // by channel id
	channels     map[string]uint16
}

// Create writes one file if the path ends in .mcap, and otherwise a folder with a metadata.yaml, as ros2 bag record
// does. Like it, it refuses to overwrite a bag. Defer Discard.
func Create(path string) (*Writer, error) {
	w := &Writer{file: path, channels: map[string]uint16{}}
	if !strings.HasSuffix(path, ".mcap") {
		w.folder = path
		w.file = filepath.Join(path, filepath.Base(path)+"_0.mcap")
	}
	if info, err := os.Stat(w.file); err == nil && info.Size() > 0 || w.folder != "" && Holds(w.folder) {
		return nil, fmt.Errorf("%s already holds a bag; remove it, or choose another name", path)
	}
	var err error
	if w.draft, err = atomicfile.Create(w.file); err != nil {
		return nil, err
	}
	w.buffer = bufio.NewWriter(w.draft)
	w.mcap, err = mcap.NewWriter(w.buffer, &mcap.WriterOptions{
		Chunked: true, ChunkSize: 1 << 20, IncludeCRC: true, Compression: mcap.CompressionZSTD, CompressionLevel: mcap.CompressionLevelFastest,
	})
	if err == nil {
		err = w.mcap.WriteHeader(&mcap.Header{Profile: "ros2", Library: "slue"})
	}
	if err != nil {
		w.Discard()
		return nil, err
	}
	return w, nil
}

// Write adds one of package msgs' messages.
func (w *Writer) Write(topic string, stamp time.Duration, message any) error {
	id, known := w.channels[topic]
	if !known {
		id = uint16(len(w.topics))
		w.channels[topic] = id
		w.topics = append(w.topics, Topic{topic, wire.TypeName(message), "cdr"})
		if err := errors.Join(
			w.mcap.WriteSchema(&mcap.Schema{ID: id + 1, Name: wire.TypeName(message), Encoding: "ros2msg", Data: []byte(wire.Schema(message))}),
			w.mcap.WriteChannel(&mcap.Channel{ID: id, SchemaID: id + 1, Topic: topic, MessageEncoding: "cdr", Metadata: map[string]string{"offered_qos_profiles": ""}}),
		); err != nil {
			return err
		}
	}
	at := uint64(max(stamp, 0))
	return w.mcap.WriteMessage(&mcap.Message{ChannelID: id, LogTime: at, PublishTime: at, Data: wire.Marshal(message)})
}

// metadata is in version 5, which every rosbag2 since Humble reads.
func (w *Writer) metadata() map[string]any {
	type object = map[string]any
	s := w.mcap.Statistics
	name := filepath.Base(w.file)
	start := object{"nanoseconds_since_epoch": s.MessageStartTime}
	duration := object{"nanoseconds": s.MessageEndTime - s.MessageStartTime}
	topics := []object{}
	for id, t := range w.topics {
		topics = append(topics, object{
			"message_count":  s.ChannelMessageCounts[uint16(id)],
			"topic_metadata": object{"name": t.Name, "type": t.Type, "serialization_format": t.Encoding, "offered_qos_profiles": ""},
		})
	}
	return object{
		"version": 5, "storage_identifier": "mcap", "starting_time": start, "duration": duration, "message_count": s.MessageCount,
		"topics_with_message_count": topics, "compression_format": "", "compression_mode": "", "relative_file_paths": []string{name},
		"files": []object{{"path": name, "starting_time": start, "duration": duration, "message_count": s.MessageCount}},
	}
}

// Commit finishes the bag.
func (w *Writer) Commit() error {
	if err := errors.Join(w.mcap.Close(), w.buffer.Flush()); err != nil {
		return err
	}
	if err := w.draft.Commit(); err != nil || w.folder == "" {
		return err
	}
	text, err := yaml.Marshal(map[string]any{"rosbag2_bagfile_information": w.metadata()})
	if err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(w.folder, metadataFile), text)
}

// Discard removes the draft, unless it was committed.
func (w *Writer) Discard() { w.draft.Discard() }
