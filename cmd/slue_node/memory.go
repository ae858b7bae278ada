package main

// #include <malloc.h>
import "C"

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	leastHeap = 48 << 20
	// heapRoom is how many times the live heap the limit leaves room for.
	heapRoom = 2
)

// steadyMemory keeps resident memory flat, where it would follow how many frames happen to be in flight.
func steadyMemory() {
	// Goroutines wander between threads, and glibc would keep freed images in an arena for each.
	C.mallopt(C.M_ARENA_MAX, 1)
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	// Collect at a fixed size, which rises only for large images.
	limit := int64(leastHeap)
	debug.SetMemoryLimit(limit)
	debug.SetGCPercent(-1)
	go func() {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		for range time.Tick(200 * time.Millisecond) {
			metrics.Read(live)
			limit = max(limit, heapRoom*int64(live[0].Value.Uint64()))
			debug.SetMemoryLimit(limit)
		}
	}()
}
