package node

import "time"

// repeatAfter is how long the same complaint stays out of the log.
const repeatAfter = 10 * time.Second

// complaints keeps a fault that comes with every frame from flooding the log.
type complaints struct {
	last string
	at   time.Time
}

// tell logs a complaint, unless it is empty or comes too soon.
func (c *complaints) tell(text string, log func(format string, args ...any)) {
	since := time.Since(c.at)
	if text == "" || since < time.Second || since < repeatAfter && text == c.last {
		return
	}
	*c = complaints{last: text, at: time.Now()}
	log("%s", text)
}
