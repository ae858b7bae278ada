package atomicfile

import (
	"bytes"
	"compress/zlib"
	"encoding/json"
	"io"
	"regexp"
	"slices"
)

// A Kind of output says what it may replace. Earlier releases' files count as ours, so no mark here may ever be dropped.
type Kind struct {
	// refusal follows the path of what is in the way.
	refusal string

	// ours tells a file that SLUE wrote. It is nil if none is ever replaced.
	ours func(*io.SectionReader) bool
	// kept says that a replaced file can be had back.
	kept bool

	// clashes tells the names beside which a folder's files may not go. It is nil for a file.
	clashes func(name string) bool
	// listed says that a folder which holds such a folder is read as a list of them.
	listed bool
}

func (k Kind) isFolder() bool { return k.clashes != nil }

// The marks that writers leave, where their files have no other.
const (
	CameraMark = "# From slue camera: "
	FilmMark   = "slue replay --video"
	SheetMark  = "SLUE board, "
)

// The kinds. A bag or a scene may be all that is left of its recording, so neither is ever replaced.
var (
	Calibration = Kind{refusal: notOurs("a calibration"), ours: isCalibration, kept: true}
	Camera      = Kind{refusal: notOurs("a camera file"), ours: isCamera}
	Film        = Kind{refusal: notOurs("an overlay film"), ours: isFilm}
	Sheet       = Kind{refusal: notOurs("a board's sheet"), ours: isSheet}
	ReportPage  = Kind{refusal: notOurs("a report"), ours: isReportPage}
	ReportData  = Kind{refusal: notOurs("a report"), ours: isReportData}
	BagFile     = Kind{refusal: "already holds a bag, or other data"}
	BagFolder   = Kind{refusal: "already holds a bag, or another recording", clashes: isOfRecording}
	Scene       = Kind{refusal: "already exists", clashes: func(string) bool { return true }, listed: true}
)

// Board is the kind of this very description. Any other may hold the measure of a sheet that is already printed.
func Board(description []byte) Kind {
	return Kind{
		refusal: "already exists, and describes something else",
		ours:    func(file *io.SectionReader) bool { return bytes.Equal(head(file, len(description)+1), description) },
	}
}

// Exactly is the kind of a file that is named by this content, and so may replace only a copy of itself.
func Exactly(content []byte) Kind {
	kind := Board(content)
	kind.refusal = "already exists, and is damaged"
	return kind
}

func notOurs(what string) string { return "already exists, and is not " + what + " that SLUE wrote" }

// These are the names that the readers of recordings look for in a folder.
var (
	bagName       = regexp.MustCompile(`(?i)^(metadata\.yaml|[^.].*\.(mcap|db3|bag)(\.zstd?)?)$`)
	recordingName = regexp.MustCompile(`(?i)^(scene_(camera|gt).*\.json|labelling\.json|[^.].*\.(png|jpe?g|tiff?))$`)
)

func isOfRecording(name string) bool {
	return bagName.MatchString(name) || recordingName.MatchString(name)
}

// markRoom is how near to its start or end a file has its mark.
const markRoom = 4096

func head(file *io.SectionReader, most int) []byte {
	data := make([]byte, min(int64(most), file.Size()))
	n, _ := file.ReadAt(data, 0)
	return data[:n]
}

var calibrationStart = regexp.MustCompile(`^\{\s*"format": \d+,\s*"object": ".*",\s*"fingerprint": "[0-9a-f]{64}"`)

// isCalibration also knows one that is damaged further on, and one that a tool has laid out anew.
func isCalibration(file *io.SectionReader) bool {
	return calibrationStart.Match(head(file, markRoom)) || hasKeys(file, "format", "fingerprint", "frames_seen", "covariance_scores")
}

func isCamera(file *io.SectionReader) bool {
	return bytes.HasPrefix(head(file, markRoom), []byte(CameraMark))
}

// The films of earlier releases have no mark, but x264 noted the settings that they alone combine.
var earlierFilm = regexp.MustCompile(`x264 - core .* subme=2 .* bframes=0 .* rc_lookahead=10 rc=crf mbtree=1 crf=20\.0 qcomp=0\.60 qpmin=0 qpmax=30 `)

func isFilm(file *io.SectionReader) bool {
	start := head(file, markRoom)
	end := head(io.NewSectionReader(file, max(0, file.Size()-markRoom), markRoom), markRoom)
	return bytes.Index(start, []byte("ftyp")) == 4 && (bytes.Contains(end, []byte(FilmMark)) || earlierFilm.Match(start))
}

// isSheet reads the text of a PDF's only page.
func isSheet(file *io.SectionReader) bool {
	const largest = 1 << 20
	pdf := head(file, largest)
	_, stream, _ := bytes.Cut(pdf, []byte("\nstream\n"))
	page, err := zlib.NewReader(bytes.NewReader(stream))
	if err != nil || !bytes.Contains(pdf, []byte("\n/Count 1\n")) {
		return false
	}
	text, _ := io.ReadAll(io.LimitReader(page, largest))
	return bytes.Contains(text, []byte("("+SheetMark))
}

func isReportPage(file *io.SectionReader) bool {
	return bytes.Contains(head(file, markRoom), []byte("initial-scale=1\">\n<title>SLUE: "))
}

// isReportData knows one object's report, and the table of several.
func isReportData(file *io.SectionReader) bool {
	return hasKeys(file, "object", "data", "frames_passed", "coverage_curve") || hasKeys(file, "data", "objects", "summaries")
}

// unread takes any JSON value, and keeps nothing.
type unread struct{}

func (*unread) UnmarshalJSON([]byte) error { return nil }

func hasKeys(file *io.SectionReader, keys ...string) bool {
	const largest = 16 << 20
	if file.Size() > largest {
		return false
	}
	text := head(file, largest)
	// A search is far cheaper than a parse, and rules out nearly every other file.
	if slices.ContainsFunc(keys, func(key string) bool { return !bytes.Contains(text, []byte(`"`+key+`"`)) }) {
		return false
	}
	var found map[string]unread
	err := json.Unmarshal(text, &found)
	return err == nil && !slices.ContainsFunc(keys, func(key string) bool { _, present := found[key]; return !present })
}
