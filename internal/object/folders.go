package object

import (
	"os"
	"path/filepath"

	"slue/internal/ground/atomicfile"
)

// Folder allows for a path that names the description itself.
func Folder(path string) string {
	if filepath.Base(path) == File {
		return filepath.Dir(path)
	}
	return path
}

// Folders replaces each folder that holds only object folders, as train/run writes for several meshes, by those.
func Folders(given []string) (folders []string) {
	describes := func(folder string) bool {
		_, err := os.Stat(filepath.Join(folder, File))
		return err == nil
	}
	for _, folder := range given {
		if describes(folder) {
			folders = append(folders, folder)
			continue
		}
		before := len(folders)
		entries, _ := os.ReadDir(folder)
		for _, entry := range entries {
			if inner := filepath.Join(folder, entry.Name()); !atomicfile.IsDraft(entry.Name()) && describes(inner) {
				folders = append(folders, inner)
			}
		}
		if len(folders) == before {
			folders = append(folders, folder)
		}
	}
	return folders
}
