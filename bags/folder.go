package bags

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"slue/internal/ground/natural"
	"slue/internal/ground/typed"
)

const metadataFile = "metadata.yaml"

var storageName = regexp.MustCompile(`(?i)^[^.].*\.(mcap|db3|bag)(\.zstd?)?$`)

// Holds reports whether a folder has a bag's files in it.
func Holds(folder string) bool {
	_, err := os.Stat(filepath.Join(folder, metadataFile))
	return err == nil || len(storageIn(folder)) > 0
}

// storageIn lists a folder's splits in the order of their numbers.
func storageIn(folder string) (names []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if storageName.MatchString(entry.Name()) && !entry.IsDir() {
			names = append(names, entry.Name())
		}
	}
	slices.SortFunc(names, natural.Compare)
	// Playing a compressed bag leaves a decompressed copy beside it.
	return slices.CompactFunc(names, func(a, b string) bool { return strings.TrimSuffix(a, ".zstd") == strings.TrimSuffix(b, ".zstd") })
}

func findFiles(given string) ([]string, error) {
	info, err := os.Stat(given)
	switch {
	case err != nil:
		return nil, err
	case filepath.Base(given) == metadataFile:
		given = filepath.Dir(given)
	case !info.IsDir():
		return []string{given}, nil
	}
	names, err := typed.Load(filepath.Join(given, metadataFile), 4*typed.MaxYAML, listedFiles)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		slog.Warn(fmt.Sprintf("%v; reading the folder's files in the order of their numbers", err))
	}
	exists := func(name string) bool { _, err := os.Stat(filepath.Join(given, name)); return err == nil }
	if !slices.ContainsFunc(names, exists) {
		names = storageIn(given)
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("%s holds no .mcap or .db3 file", given)
	}
	for i, name := range names {
		names[i] = filepath.Join(given, name)
	}
	return names, nil
}

// listedFiles reads only the list of files: the other fields change type between versions, and the files repeat them.
func listedFiles(text []byte) ([]string, error) {
	node, err := typed.ParseYAML(text)
	if err != nil {
		return nil, err
	}
	var metadata struct {
		Bag struct {
			Paths []string `yaml:"relative_file_paths"`
		} `yaml:"rosbag2_bagfile_information"`
	}
	if err := typed.Decode(node, &metadata); err != nil || len(metadata.Bag.Paths) == 0 {
		return nil, errors.New("it has no list of relative_file_paths")
	}
	// Old versions put the folder's own name in front. Dropping it also keeps a bag from naming files elsewhere.
	for i, name := range metadata.Bag.Paths {
		name = path.Base(strings.ReplaceAll(name, `\`, "/"))
		if strings.Trim(name, "./") == "" {
			return nil, fmt.Errorf("relative_file_paths[%d] names no file", i)
		}
		metadata.Bag.Paths[i] = name
	}
	return metadata.Bag.Paths, nil
}
