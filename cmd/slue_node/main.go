// Command slue_node is the ROS 2 node.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"slue/internal/ground/typed"
	"slue/internal/ground/version"
	"slue/node"
)

const usage = `Usage: slue_node [--override NAME:=[VALUE]] --ros-args -p object:=DIR [-p NAME:=VALUE] [--params-file FILE] [-r FROM:=TO]

Publishes an object's pose, and an ellipsoid that holds the true pose with a stated probability.
It listens to camera_info, and to image or else image/compressed.

--override is for launch files: it wins over -p and --params-file, but sets nothing if it has no value.

Example:
  slue_node --ros-args -p object:=models/racecar -r image:=/camera/image_raw -r camera_info:=/camera/camera_info

Parameters:
%s
The exit code is 0 after SIGINT or SIGTERM, 1 on failure, and 2 on bad usage.
`

func main() {
	args := os.Args[1:]
	switch {
	case slices.Contains(args, "--help") || slices.Contains(args, "-h"):
		fmt.Printf(usage, node.Parameters())
	case slices.Contains(args, "--version"):
		fmt.Println("slue_node", version.Number)
	default:
		os.Exit(run(args))
	}
}

func run(args []string) int {
	steadyMemory()
	spareThreads()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, typed.StopWaiting)
	err := node.Run(ctx, args)
	if err == nil || errors.Is(err, context.Canceled) {
		return 0
	}
	fmt.Fprintln(os.Stderr, "slue_node:", err)
	if errors.Is(err, node.ErrUsage) {
		return 2
	}
	return 1
}
