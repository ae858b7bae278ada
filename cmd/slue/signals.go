package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"slue/internal/ground/atomicfile"
)

var errInterrupted = errors.New("interrupted")

// grace is how long a command has to end by itself. One that waits on a pipe never would.
const grace = 500 * time.Millisecond

// catchSignals gives a context that SIGINT, SIGTERM and SIGHUP end. The process ends soon after it, and leaves no draft.
func catchSignals() context.Context {
	// A closed pipe is then an error like any other.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	ending := []os.Signal{os.Interrupt, syscall.SIGTERM}
	// nohup ignores it.
	if !signal.Ignored(syscall.SIGHUP) {
		ending = append(ending, syscall.SIGHUP)
	}
	// Later signals are caught too: the program timeout sends two at once.
	ctx, _ := signal.NotifyContext(context.Background(), ending...)
	atomicfile.CommitUntil(ctx)
	context.AfterFunc(ctx, func() {
		time.Sleep(grace)
		atomicfile.Abandon()
		// Standard error may be the pipe that is stuck.
		time.AfterFunc(grace/5, func() { os.Exit(exitFailure) })
		fmt.Fprintln(os.Stderr, "slue:", errInterrupted)
		os.Exit(exitFailure)
	})
	return ctx
}

// dieOfClosedPipe ends the process as any filter ends whose reader has left: by SIGPIPE, with no message.
func dieOfClosedPipe() {
	signal.Reset(syscall.SIGPIPE)
	fmt.Println()
}
