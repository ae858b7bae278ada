package bags

import (
	"bufio"
	"cmp"
	"io"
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
	file     *atomicfile.File   // nil for a folder
	folder   *atomicfile.Folder // nil for a bare file
	name     string             // of the file in the folder
	buffer   *bufio.Writer
	mcap     *mcap.Writer
	topics   []Topic // by channel id
	channels map[string]uint16
}

// Create writes one file if the path ends in .mcap, and otherwise a folder with a metadata.yaml, as ros2 bag record
// does. Like it, it refuses to overwrite a bag. Defer Discard.
func Create(path string) (*Writer, error) {
	w := &Writer{channels: map[string]uint16{}}
	draft, err := w.createDraft(path)
	if err != nil {
		return nil, err
	}
	w.buffer = bufio.NewWriter(draft)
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

func (w *Writer) createDraft(path string) (draft io.Writer, err error) {
	if strings.HasSuffix(path, ".mcap") {
		w.file, err = atomicfile.Create(path, atomicfile.BagFile)
		return w.file, err
	}
	if w.folder, err = atomicfile.CreateFolder(path, atomicfile.BagFolder); err != nil {
		return nil, err
	}
	w.name = filepath.Base(path) + "_0.mcap"
	if draft, err = w.folder.Create(w.name); err != nil {
		w.Discard()
	}
	return draft, err
}

// Write adds one of package msgs' messages.
func (w *Writer) Write(topic string, stamp time.Duration, message any) error {
	id, known := w.channels[topic]
	if !known {
		id = uint16(len(w.topics))
		w.channels[topic] = id
		w.topics = append(w.topics, Topic{topic, wire.TypeName(message), "cdr"})
		if err := cmp.Or(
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
		"topics_with_message_count": topics, "compression_format": "", "compression_mode": "", "relative_file_paths": []string{w.name},
		"files": []object{{"path": w.name, "starting_time": start, "duration": duration, "message_count": s.MessageCount}},
	}
}

// Commit finishes the bag.
func (w *Writer) Commit() error {
	if err := cmp.Or(w.mcap.Close(), w.buffer.Flush()); err != nil {
		return err
	}
	if w.folder == nil {
		return w.file.Commit()
	}
	text, err := yaml.Marshal(map[string]any{"rosbag2_bagfile_information": w.metadata()})
	if err != nil {
		return err
	}
	if err := w.folder.WriteFile(metadataFile, text); err != nil {
		return err
	}
	return w.folder.Commit()
}

// Discard removes the draft, unless it was committed.
func (w *Writer) Discard() {
	if w.folder == nil {
		w.file.Discard()
	} else {
		w.folder.Discard()
	}
}
