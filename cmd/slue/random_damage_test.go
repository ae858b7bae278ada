package main

import (
	"bytes"
	"cmp"
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"hash/crc32"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/foxglove/mcap/go/mcap"

	"slue/bags"
	"slue/internal/calibration"
	"slue/internal/capture"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/onnx"
	"slue/internal/ground/posetest"
	"slue/internal/ground/wire"
	"slue/internal/recording"
	"slue/uncertainty"
)

var damageTrials = flag.Int("damage", 0, "damage each kind of file this often, and bound the frames that pass unnoticed")

const (
	demoBag    = "../../bags/demo"
	demoCamera = `{"K": [560, 0, 321.5, 0, 560, 237, 0, 0, 1], "D": [-0.11, 0.03, 0.0005, -0.0003, 0], "distortion_model": "plumb_bob"}`
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// harmed has one fault, at a random place: a flipped bit, or up to 512 bytes that are garbled, zeroed, lost or repeated.
func harmed(rng *rand.Rand, file []byte) []byte {
	file = slices.Clone(file)
	at := rng.IntN(len(file))
	end := min(at+1+rng.IntN(1<<rng.IntN(10)), len(file))
	switch rng.IntN(5) {
	case 0:
		file[at] ^= 1 << rng.IntN(8)
	case 1:
		for i := at; i < end; i++ {
			file[i] = byte(rng.Uint32())
		}
	case 2:
		clear(file[at:end])
	case 3:
		return slices.Delete(file, at, end)
	case 4:
		return slices.Concat(file[:end], file[at:])
	}
	return file
}

// A victim is a file with the demo's first frames.
type victim struct {
	name string
	file []byte
	// leastCaught is a share of the faults that change anything.
	leastCaught float64
}

func victims(t *testing.T) []victim {
	t.Helper()
	messages := demoMessages(t)
	var image wire.CompressedImage
	first := slices.IndexFunc(messages, func(m bags.Message) bool { return m.Topic.Type == wire.TypeName(image) })
	must(t, wire.Unmarshal(messages[first].Data, &image))
	all := []victim{
		{"photo.jpg", image.Data, 0.4},
		{"checksums.mcap", asMCAP(t, messages, mcap.WriterOptions{Compression: mcap.CompressionZSTD, IncludeCRC: true}), 1},
		{"plain.mcap", asMCAP(t, messages, mcap.WriterOptions{}), 0.5},
		{"sqlite.db3", asSQLite(t, messages), 0.5},
	}
	for _, film := range []victim{{"h264.mp4", nil, 0.6}, {"h264.ts", nil, 0.6}, {"hevc.mp4", nil, 0.4}, {"mpeg4.avi", nil, 0.4}, {"vp9.mkv", nil, 0.4}} {
		var err error
		film.file, err = os.ReadFile("../../internal/ground/picture/film/testdata/" + film.name)
		must(t, err)
		all = append(all, film)
	}
	return all
}

// demoMessages are those of its first few frames.
func demoMessages(t *testing.T) (messages []bags.Message) {
	t.Helper()
	const frames = 6
	bag, err := bags.Open(demoBag)
	must(t, err)
	defer bag.Close()
	must(t, bag.Read(bag.Topics, func(m bags.Message) error {
		if len(messages) < frames*len(bag.Topics) {
			messages = append(messages, bags.Message{Topic: m.Topic, Data: bytes.Clone(m.Data)})
		}
		return nil
	}))
	return messages
}

// topicsOf also gives each message's place among them.
func topicsOf(messages []bags.Message) (topics []bags.Topic, ids []uint16) {
	for _, m := range messages {
		if !slices.Contains(topics, m.Topic) {
			topics = append(topics, m.Topic)
		}
		ids = append(ids, uint16(1+slices.Index(topics, m.Topic)))
	}
	return topics, ids
}

func asMCAP(t *testing.T, messages []bags.Message, options mcap.WriterOptions) []byte {
	t.Helper()
	var file bytes.Buffer
	options.Chunked, options.ChunkSize = true, 30_000
	w, err := mcap.NewWriter(&file, &options)
	must(t, err)
	must(t, w.WriteHeader(&mcap.Header{}))
	topics, ids := topicsOf(messages)
	for i, topic := range topics {
		id := uint16(1 + i)
		must(t, w.WriteSchema(&mcap.Schema{ID: id, Name: topic.Type}))
		must(t, w.WriteChannel(&mcap.Channel{ID: id, SchemaID: id, Topic: topic.Name, MessageEncoding: topic.Encoding}))
	}
	for i, m := range messages {
		must(t, w.WriteMessage(&mcap.Message{ChannelID: ids[i], Data: m.Data}))
	}
	must(t, w.Close())
	return file.Bytes()
}

func asSQLite(t *testing.T, messages []bags.Message) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "bag.db3")
	db, err := sql.Open("sqlite3", path+"?_sync=0&_journal=OFF")
	must(t, err)
	run := func(statement string, values ...any) {
		_, err := db.Exec(statement, values...)
		must(t, err)
	}
	run("CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format); CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, data)")
	topics, ids := topicsOf(messages)
	for _, topic := range topics {
		run("INSERT INTO topics(name, type, serialization_format) VALUES(?, ?, ?)", topic.Name, topic.Type, topic.Encoding)
	}
	for i, m := range messages {
		run("INSERT INTO messages(topic_id, data) VALUES(?, ?)", ids[i], m.Data)
	}
	must(t, db.Close())
	file, err := os.ReadFile(path)
	must(t, err)
	return file
}

// A reading is what a command would get from a file.
type reading struct {
	usable []capture.Capture
	// digests are of their pixels and lenses.
	digests []uint32
	// complaint is any error, of the file or of a frame.
	complaint error
}

func read(t *testing.T, folder, name string, file []byte) (r reading) {
	t.Helper()
	path := filepath.Join(folder, name)
	must(t, os.WriteFile(path, file, 0o600))
	var options recording.Options
	if suffix := filepath.Ext(name); suffix != ".mcap" && suffix != ".db3" {
		options.CameraFile = filepath.Join(folder, "camera.json")
		must(t, os.WriteFile(options.CameraFile, []byte(demoCamera), 0o600))
	}
	source, err := recording.Open(options, path)
	if err != nil {
		return reading{complaint: err}
	}
	defer source.Close()
	err = source.Each(func(frame recording.Frame) error {
		c := frame.Decoded()
		image, err := c.UsableImage()
		r.complaint = cmp.Or(r.complaint, err)
		if err == nil {
			r.usable = append(r.usable, c)
			r.digests = append(r.digests, crc32.ChecksumIEEE(image.RGB)^crc32.ChecksumIEEE(fmt.Append(nil, c.Camera.K)))
		}
		return nil
	})
	r.complaint = errors.Join(r.complaint, err)
	return r
}

// A fault is caught if it is reported, and no frame that it changed is used.
func TestRandomDamageIsCaught(t *testing.T) {
	posetest.SkipIfShort(t)
	log.SetOutput(io.Discard)
	defer log.SetOutput(os.Stderr)
	for _, v := range victims(t) {
		t.Run(v.name, v.try)
	}
}

func (v victim) try(t *testing.T) {
	folder := t.TempDir()
	clean := read(t, folder, v.name, v.file)
	must(t, clean.complaint)
	trials := cmp.Or(*damageTrials, 8+50/len(clean.usable))
	rng := posetest.Rand(uint64(crc32.ChecksumIEEE([]byte(v.name))))
	var caught, missed int
	var passed []capture.Capture
	for range trials {
		got := read(t, folder, v.name, harmed(rng, v.file))
		changed := got.changedFrom(clean)
		switch {
		case len(changed) > 0, got.complaint == nil && len(got.usable) < len(clean.usable):
			missed++
		case got.complaint != nil:
			caught++
		}
		passed = append(passed, changed...)
	}
	share := float64(caught) / float64(caught+missed)
	if !(share >= v.leastCaught) {
		t.Errorf("%d faults were caught, and %d were not", caught, missed)
	}
	if *damageTrials > 0 {
		t.Logf("%d faults change anything, and %.0f%% are caught; %s", caught+missed, 100*share, harmOf(t, passed))
	}
}

// changedFrom gives the frames that the clean file does not have, stamped from its start.
func (r reading) changedFrom(clean reading) (changed []capture.Capture) {
	for i, c := range r.usable {
		if !slices.Contains(clean.digests, r.digests[i]) {
			c.Header.Stamp = wire.TimeOf(c.Header.Stamp.SinceEpoch() - clean.usable[0].Header.Stamp.SinceEpoch())
			changed = append(changed, c)
		}
	}
	return changed
}

// harmOf bounds changed frames, each searched afresh, and compares them with the demo's true poses. A doubt excuses none.
func harmOf(t *testing.T, passed []capture.Capture) string {
	t.Helper()
	if len(passed) == 0 {
		return "no changed frame is used"
	}
	c, err := calibration.Load("../../models/racecar", "")
	must(t, err)
	promise, err := c.Promise(c.Alpha)
	must(t, err)
	c.Model.Tracks = false
	estimator, err := estimate.New([]estimate.Model{c.Model}, onnx.Options{})
	must(t, err)
	defer estimator.Close()
	source, err := recording.Open(recording.Options{Object: c.Model.Object, Labelled: true}, demoBag)
	must(t, err)
	defer source.Close()
	var truths []geom.Pose
	must(t, source.Each(func(frame recording.Frame) error {
		truths = append(truths, frame.Truths[0])
		return nil
	}))

	var bounded, outside int
	var worst float64
	for _, shot := range passed {
		number := int(shot.Header.Stamp.SinceEpoch().Round(time.Second/30) / (time.Second / 30))
		answer := estimator.Observe(shot).Observations[0].Bound(t.Context(), promise, uncertainty.Options{})
		if answer.Status != uncertainty.OK || number < 0 || number >= len(truths) {
			continue
		}
		bounded++
		worst = max(worst, geom.Norm(geom.Sub(answer.Centre.T, truths[number].T)))
		if !answer.Contains(truths[number]) {
			outside++
		}
	}
	return fmt.Sprintf("of %d changed frames %d get a bound, %d miss it, and the worst is %.1f cm off", len(passed), bounded, outside, 100*worst)
}
