package main

import (
	"errors"
	"fmt"
	"strings"

	"slue/internal/ground/picture"
)

// damagedFrames sums up those of a replay that lost data.
type damagedFrames struct {
	count, seen int
	// runs are the first few stretches of them, and more says that there are others.
	runs         []frameRun
	more, inARun bool
}

// A frameRun has the ids at its ends.
type frameRun struct{ first, last string }

// add takes every frame in turn, with why it could not be used.
func (d *damagedFrames) add(id string, fault error) {
	const mostRuns = 8
	d.seen++
	if !errors.Is(fault, picture.ErrDamaged) {
		d.inARun = false
		return
	}
	d.count++
	switch {
	case d.inARun:
		d.runs[len(d.runs)-1].last = id
	case len(d.runs) < mostRuns:
		d.runs = append(d.runs, frameRun{id, id})
		d.inARun = true
	default:
		d.more = true
	}
}

func (d *damagedFrames) err() error {
	if d.count == 0 {
		return nil
	}
	var names []string
	for _, run := range d.runs {
		if run.first == run.last {
			names = append(names, run.first)
		} else {
			names = append(names, run.first+" to "+run.last)
		}
	}
	if d.more {
		names = append(names, "and more")
	}
	return fmt.Errorf("%d of %d frames are damaged, and were not used: %s", d.count, d.seen, strings.Join(names, ", "))
}
