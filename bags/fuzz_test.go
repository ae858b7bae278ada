package bags

import (
	"database/sql"
	"os"
	"path/filepath"
	"testing"

	"github.com/foxglove/mcap/go/mcap"
	"github.com/klauspost/compress/zstd"
)

func smallDatabase(t testing.TB) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "bag.db3")
	db, err := sql.Open("sqlite3", path)
	must(t, err)
	_, err = db.Exec(`PRAGMA page_size = 512;
		CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format);
		CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data);
		INSERT INTO topics VALUES (1, '/header', 'std_msgs/msg/Header', 'cdr');
		INSERT INTO messages VALUES (1, 1, 5, x'00010000'), (2, 1, 6, zeroblob(600))`)
	must(t, err)
	must(t, db.Close())
	file, err := os.ReadFile(path)
	must(t, err)
	return file
}

// FuzzStorage reaches what only a file has: an MCAP's summary, a database's header, and compression of the whole.
func FuzzStorage(f *testing.F) {
	packer, err := zstd.NewWriter(nil)
	must(f, err)
	for _, file := range [][]byte{foreign(f, mcap.CompressionNone, "cdr"), foreign(f, mcap.CompressionLZ4, "cdr"), smallDatabase(f)} {
		f.Add(file)
		f.Add(packer.EncodeAll(file, nil))
	}
	path := filepath.Join(f.TempDir(), "bag")
	f.Fuzz(func(t *testing.T, file []byte) {
		must(t, os.WriteFile(path, file, 0o600))
		bag, err := Open(path)
		if err != nil {
			return
		}
		defer bag.Close()
		_ = bag.Read(bag.Topics, func(m Message) error {
			if len(m.Data) > MaxMessage {
				t.Errorf("a message of %d bytes", len(m.Data))
			}
			return nil
		})
	})
}
