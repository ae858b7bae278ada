package bags

import (
	"fmt"
	"strings"
)

// losses are the parts of a file that were left out, while the rest was read.
type losses struct {
	named  []string
	others int
}

func (l *losses) add(format string, values ...any) {
	const mostNamed = 3
	if len(l.named) == mostNamed {
		l.others++
		return
	}
	l.named = append(l.named, fmt.Sprintf(format, values...))
}

func (l *losses) err() error {
	if len(l.named) == 0 {
		return nil
	}
	text := strings.Join(l.named, "; ")
	if l.others > 0 {
		text += fmt.Sprintf("; and %d more such places", l.others)
	}
	return fmt.Errorf("%w: %s", ErrTruncated, text)
}
