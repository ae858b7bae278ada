package node

import "time"

// repeatAfter is how long the same complaint stays out of the log.
const repeatAfter = 10 * time.Second

// complaints keeps a fault that comes with every frame from flooding the log.
type complaints struct {
	last string
	at   time.Time
}

func (c *complaints) due(text string) bool {
	since := time.Since(c.at)
	if since < time.Second || since < repeatAfter && text == c.last {
		return false
	}
	*c = complaints{last: text, at: time.Now()}
	return true
}
