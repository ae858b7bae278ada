package main

// #include <malloc.h>
import "C"

// ballast is never touched, so it takes no memory. It only spaces out the collections of a small heap.
var ballast []byte

// reuseMemory keeps each frame's images from being handed back to the system and cleared again, which would take a
// fifth of the time.
func reuseMemory() {
	const largestReused, mostKept = 16 << 20, 64 << 20
	C.mallopt(C.M_MMAP_THRESHOLD, largestReused)
	C.mallopt(C.M_TRIM_THRESHOLD, mostKept)
	ballast = make([]byte, 12<<20)
}
