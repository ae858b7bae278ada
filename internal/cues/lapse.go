package cues

import "regexp"

// A Lapse is the error by which a meter says why it has no term. The other cues go on without it.
type Lapse struct {
	Cue  string
	Kind LapseKind
	// Why says what was seen, and what to do.
	Why string
}

func (l *Lapse) Error() string { return l.Cue + " is left out: " + l.Why }

var figures = regexp.MustCompile(`[0-9][0-9.e+]*`)

// Cause is the same for lapses that differ only in their figures.
func (l *Lapse) Cause() string { return figures.ReplaceAllString(l.Error(), "") }

// A LapseKind says what a lapse tells of the other cues' pose.
type LapseKind int

const (
	// NoInput tells nothing. The cue's sensor gave nothing that could be used, wherever the object might be.
	NoInput LapseKind = iota
	// NoFit is commoner where that pose is bad, so such frames are a combination of their own.
	NoFit
	// Contradiction is a NoFit in which either that pose or the sensor is grossly wrong. Nothing is then promised.
	Contradiction
)
