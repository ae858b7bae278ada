package rcl

/*
#include <rcl/logging.h>
#include <rcl/logging_rosout.h>
*/
import "C"

import (
	"errors"

	"github.com/tiiuae/rclgo/pkg/rclgo"
)

// StartRosout also sends the node's log to /rosout, unless the command line has --disable-rosout-logs. rcl leaves this
// to the client library, and rclgo does not do it. Call stop before the node is closed, once nothing else logs.
func StartRosout(node *rclgo.Node) (stop func(), err error) {
	if !C.rcl_logging_rosout_enabled() {
		return func() {}, nil
	}
	if C.rcl_logging_rosout_init_publisher_for_node(handleOf(node)) != C.RCL_RET_OK {
		return nil, errors.New("cannot publish on /rosout; --disable-rosout-logs does without it")
	}
	return func() { C.rcl_logging_rosout_fini_publisher_for_node(handleOf(node)) }, nil
}
