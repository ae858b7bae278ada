// Package progress shows how far a long job is, on standard error.
package progress

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Bar is safe for concurrent use. The zero Bar shows nothing.
type Bar struct{ bar *progressbar.ProgressBar }

// New starts a bar. total is -1 if it is not known. Where no one is watching, it is drawn only now and then.
func New(description string, total int) Bar {
	interval := 100 * time.Millisecond
	if !isTerminal(os.Stderr) {
		interval = 5 * time.Second
	}
	if total == 0 {
		total = -1
	}
	return Bar{progressbar.NewOptions(total, progressbar.OptionSetDescription(description), progressbar.OptionSetWriter(os.Stderr),
		progressbar.OptionShowCount(), progressbar.OptionThrottle(interval), progressbar.OptionSetSpinnerChangeInterval(0))}
}

// Beside is New for a job that prints its results to out. It shows only on a terminal that those do not go to.
func Beside(out io.Writer, description string, total int) Bar {
	if !isTerminal(os.Stderr) || isTerminal(out) {
		return Bar{}
	}
	return New(description, total)
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// Step counts one more. A bar that cannot be drawn is no reason to stop.
func (b Bar) Step() {
	if b.bar != nil {
		_ = b.bar.Add(1)
	}
}

// Done ends the bar's line.
func (b Bar) Done() {
	if b.bar != nil {
		_ = b.bar.Finish()
		fmt.Fprintln(os.Stderr)
	}
}
