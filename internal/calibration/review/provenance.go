package review

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"slue/internal/ground/version"
	"slue/internal/object"
)

// Provenance says which files a report is of, and how to make it again.
type Provenance struct {
	Version string `json:"version"`
	Command string `json:"command"`
	Files   []File `json:"files"`
}

// A File is named by its content.
type File struct {
	Role   string `json:"role"`
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
}

// ProvenanceOf takes the arguments of the slue command, and an object that was read from its folder.
func ProvenanceOf(args []string, o *object.Object) (*Provenance, error) {
	p := &Provenance{Version: version.Number, Command: commandLine(args)}
	description, err := os.ReadFile(o.Description)
	if err != nil {
		return nil, err
	}
	p.Add("description", o.Description, description)
	p.Add("finder", o.Finder.File, o.Finder.Weights)
	if o.Refiner != nil {
		p.Add("refiner", o.Refiner.File, o.Refiner.Weights)
	}
	if o.Mesh != nil {
		p.Files = append(p.Files, File{"mesh", filepath.Base(o.MeshFile), o.Mesh.Digest})
	}
	return p, nil
}

// Add names one more file.
func (p *Provenance) Add(role, path string, content []byte) {
	p.Files = append(p.Files, File{role, filepath.Base(path), fmt.Sprintf("%x", sha256.Sum256(content))})
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// commandLine quotes for a POSIX shell.
func commandLine(args []string) string {
	words := []string{"slue"}
	for _, arg := range args {
		if !plainWord.MatchString(arg) {
			arg = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
		words = append(words, arg)
	}
	return strings.Join(words, " ")
}
