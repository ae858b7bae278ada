package atomicfile

import (
	"os"
	"path/filepath"
	"testing"
)

func TestADiscardedDraftLeavesTheOldFileAndNothingElse(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "file")
	if err := Write(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	draft, err := Create(path)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := draft.WriteString("half"); err != nil {
		t.Fatal(err)
	}
	draft.Discard()
	text, _ := os.ReadFile(path)
	if entries, _ := os.ReadDir(filepath.Dir(path)); string(text) != "old" || len(entries) != 1 {
		t.Errorf("%q among %v", text, entries)
	}
}
