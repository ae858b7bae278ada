package bags

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/foxglove/mcap/go/mcap"

	"slue/internal/ground/wire"
)

// tests/test_bags.py reads bags that the rosbags library wrote.

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, path string, names ...string) {
	t.Helper()
	w, err := Create(path)
	must(t, err)
	for i, name := range names {
		must(t, w.Write("/header", time.Duration(i), wire.Header{FrameID: name}))
	}
	must(t, w.Commit())
}

func readAll(path string) (names []string, err error) {
	bag, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer bag.Close()
	err = bag.Read(bag.Topics, func(m Message) error {
		var h wire.Header
		err := wire.Unmarshal(m.Data, &h)
		names = append(names, h.FrameID)
		return err
	})
	return names, err
}

func TestSplitsAreReadByNumberOrAsListed(t *testing.T) {
	folder := t.TempDir()
	for _, n := range []int{10, 9, 2} {
		write(t, filepath.Join(folder, fmt.Sprintf("b_%d.mcap", n)), fmt.Sprint(n))
	}
	if got, err := readAll(folder); err != nil || !slices.Equal(got, []string{"2", "9", "10"}) {
		t.Errorf("%v, %v", got, err)
	}
	must(t, os.WriteFile(filepath.Join(folder, metadataFile), []byte("rosbag2_bagfile_information:\n  relative_file_paths: [old/b_9.mcap, gone.mcap, b_2.mcap]"), 0o600))
	if got, err := readAll(folder); !errors.Is(err, os.ErrNotExist) || !slices.Equal(got, []string{"9", "2"}) {
		t.Errorf("%v, %v", got, err)
	}
}

func TestABagIsNeverOverwritten(t *testing.T) {
	for _, name := range []string{"folder", "bare.mcap"} {
		path := filepath.Join(t.TempDir(), name)
		write(t, path, "kept")
		_, err := Create(path)
		if got, _ := readAll(path); err == nil || !slices.Equal(got, []string{"kept"}) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

// foreign is an MCAP of 20 messages as other tools write it.
func foreign(t testing.TB, compression mcap.CompressionFormat, encoding string) []byte {
	t.Helper()
	return foreignWith(t, mcap.WriterOptions{Chunked: true, ChunkSize: 200, Compression: compression}, encoding)
}

func foreignWith(t testing.TB, options mcap.WriterOptions, encoding string) []byte {
	t.Helper()
	var file bytes.Buffer
	w, err := mcap.NewWriter(&file, &options)
	must(t, err)
	must(t, errors.Join(w.WriteHeader(&mcap.Header{}), w.WriteSchema(&mcap.Schema{ID: 1, Name: "std_msgs/Header"}),
		w.WriteChannel(&mcap.Channel{SchemaID: 1, Topic: "/header", MessageEncoding: encoding})))
	for i := range 20 {
		must(t, w.WriteMessage(&mcap.Message{Data: wire.Marshal(wire.Header{FrameID: fmt.Sprintf("frame-%02d", i)})}))
	}
	must(t, w.Close())
	return file.Bytes()
}

func TestEveryCutGivesTheWholeMessagesBeforeItAndSaysSo(t *testing.T) {
	for _, compression := range []mcap.CompressionFormat{mcap.CompressionNone, mcap.CompressionZSTD, mcap.CompressionLZ4} {
		whole := foreign(t, compression, "cdr")
		before := 0
		for cut := len(mcapMagic); cut <= len(whole); cut += 7 {
			count := 0
			err := openMCAP("").scan(bytes.NewReader(whole[:cut]), func(t Topic) bool { return t.Type == "std_msgs/msg/Header" }, func(m Message) error {
				if !bytes.Contains(m.Data, fmt.Appendf(nil, "frame-%02d\x00", count)) {
					t.Fatalf("message %d is %q", count, m.Data)
				}
				count++
				return nil
			})
			present := bytes.Count(whole[:max(0, cut-3)], []byte("frame-"))
			if count < before || compression == mcap.CompressionNone && count != present || err == nil && cut < len(whole)-len(mcapMagic) {
				t.Fatalf("%q cut at %d: %d messages, %v", compression, cut, count, err)
			}
			before = count
		}
		if before != 20 {
			t.Errorf("%q: %d messages", compression, before)
		}
	}
}

func TestTopicsComeFromAWholeSummaryAndOtherwiseFromTheData(t *testing.T) {
	whole := foreignWith(t, mcap.WriterOptions{Chunked: true, IncludeCRC: true}, "cdr")
	renamed := func(at int) []byte { return slices.Concat(whole[:at], []byte("/broken"), whole[at+len("/header"):]) }
	for name, file := range map[string][]byte{
		"the data is not read": renamed(bytes.Index(whole, []byte("/header"))),
		"a damaged summary":    slices.Concat(whole[:len(whole)-80], make([]byte, 30), whole[len(whole)-50:]),
		"no footer":            whole[:len(whole)-20],
		"no schemas in it":     foreignWith(t, mcap.WriterOptions{SkipRepeatedSchemas: true}, "cdr"),
		"no channels in it":    foreignWith(t, mcap.WriterOptions{SkipRepeatedChannelInfos: true}, "cdr"),
	} {
		path := filepath.Join(t.TempDir(), "a.mcap")
		must(t, os.WriteFile(path, file, 0o600))
		bag, err := Open(path)
		must(t, err)
		if !slices.Equal(bag.Topics, []Topic{{"/header", "std_msgs/msg/Header", "cdr"}}) {
			t.Errorf("%s: %v", name, bag.Topics)
		}
		must(t, bag.Close())
	}
}

func TestWhatIsNoROS2BagIsRefusedByName(t *testing.T) {
	for content, want := range map[string]string{
		"#ROSBAG V2.0\n": "ROS 1", string(foreign(t, mcap.CompressionNone, "ros1")): "ROS 1", "hello": "not an MCAP", "": "not an MCAP",
	} {
		path := filepath.Join(t.TempDir(), "a.bag")
		must(t, os.WriteFile(path, []byte(content), 0o600))
		if _, err := Open(filepath.Dir(path)); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "a.bag") {
			t.Errorf("%.12q: %v", content, err)
		}
	}
}

func FuzzMetadata(f *testing.F) {
	text, err := os.ReadFile("demo/metadata.yaml")
	must(f, err)
	f.Add(text)
	f.Fuzz(func(t *testing.T, text []byte) {
		names, _ := listedFiles(text)
		for _, name := range names {
			if filepath.Dir(filepath.Join("/bag", name)) != "/bag" {
				t.Errorf("%q leaves the folder", name)
			}
		}
	})
}

func FuzzMCAP(f *testing.F) {
	f.Add(foreign(f, mcap.CompressionNone, "cdr"))
	f.Add(foreign(f, mcap.CompressionZSTD, "cdr"))
	f.Fuzz(func(t *testing.T, file []byte) {
		err := openMCAP("").scan(bytes.NewReader(file), func(Topic) bool { return true }, func(Message) error { return nil })
		if err == nil && !bytes.HasPrefix(file, mcapMagic) {
			t.Error("accepted a file that is no MCAP")
		}
	})
}
