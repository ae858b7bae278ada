package main

import (
	"errors"
	"strconv"
	"testing"
	"time"

	"slue/internal/ground/picture"
)

func TestTheSummaryNamesDamagedFramesAndNoOthers(t *testing.T) {
	var d damagedFrames
	d.add("0", errors.New("the camera is uncalibrated"))
	must(t, d.err())
	for i, mark := range "x..xxx." {
		var fault error
		if mark == 'x' {
			fault = picture.Damage("torn")
		}
		d.add(strconv.Itoa(i+1), fault)
	}
	if err := d.err(); err == nil || err.Error() != "4 of 8 frames are damaged, and were not used: 1, 4 to 6" {
		t.Error(err)
	}
}

func TestOneWildStampDoesNotStretchTheClock(t *testing.T) {
	const now, frame, decade = 1_800_000_000 * time.Second, time.Second / 30, 87_600 * time.Hour
	for _, wild := range []time.Duration{0, now + decade} {
		var c clock
		for _, stamp := range []time.Duration{now, now + frame, wild, now + 3*frame, now + 3*frame + 5*time.Second} {
			c.tick(stamp)
		}
		if c.elapsed() != 3*frame+5*time.Second || !c.warned {
			t.Errorf("%v: %v", wild, c.elapsed())
		}
	}
}
