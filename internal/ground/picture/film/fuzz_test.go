package film

import (
	"os"
	"path/filepath"
	"testing"
)

// FuzzContainer reaches our own reading of a film's outermost parts.
func FuzzContainer(f *testing.F) {
	f.Add([]byte("\x00\x00\x00\x0cftypisom\x00\x00\x00\x01mdat\x00\x00\x00\x00\x00\x00\x00\x12..\x00\x00\x00\x08moov"))
	f.Add([]byte("RIFF\x06\x00\x00\x00AVI .."))
	f.Add([]byte(matroskaMark + "\x81.\x18\x53\x80\x67\x40\x02.."))
	path := filepath.Join(f.TempDir(), "film")
	f.Fuzz(func(t *testing.T, file []byte) {
		if err := os.WriteFile(path, file, 0o600); err != nil {
			t.Fatal(err)
		}
		isFilm, cut, unfinished := Is(path), isCut(path), lacksIndex(path)
		if len(file) == 0 && (isFilm || cut || unfinished) {
			t.Error("an empty file is a film")
		}
	})
}
