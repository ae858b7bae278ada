// Package progress shows how far a long job is, on standard error.
package progress

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Bar is safe for concurrent use.
type Bar struct{ bar *progressbar.ProgressBar }

// New starts a bar. total is -1 if it is not known. Where no one is watching, it is drawn only now and then.
func New(description string, total int) Bar {
	interval := 100 * time.Millisecond
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		interval = 5 * time.Second
	}
	if total == 0 {
		total = -1
	}
	return Bar{progressbar.NewOptions(total, progressbar.OptionSetDescription(description), progressbar.OptionSetWriter(os.Stderr),
		progressbar.OptionShowCount(), progressbar.OptionThrottle(interval), progressbar.OptionSetSpinnerChangeInterval(0))}
}

// Step counts one more. A bar that cannot be drawn is no reason to stop.
func (b Bar) Step() { _ = b.bar.Add(1) }

// Done ends the bar's line.
func (b Bar) Done() {
	_ = b.bar.Finish()
	fmt.Fprintln(os.Stderr)
}
