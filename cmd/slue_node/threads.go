package main

import (
	"os"
	"runtime"
)

// busyGoroutines may all have work at once: the listener, a frame's three stages, the refiner, and the state's timer.
const busyGoroutines = 6

// spareThreads keeps the state's timer on time when there are few cores. Go would let it wait for 10 ms or more behind
// each goroutine that is busy, whereas the kernel soon runs a thread that has slept.
func spareThreads() {
	if os.Getenv("GOMAXPROCS") == "" && runtime.GOMAXPROCS(0) < busyGoroutines {
		runtime.GOMAXPROCS(busyGoroutines)
	}
}
