package rcl

/*
#include <rcl/logging.h>
#include <rcl/logging_rosout.h>
#include <rcutils/logging.h>

// Humble's rcl has made the publisher already. It then keeps that one, but warns of two nodes with one name.
static rcl_ret_t ensure_publisher(rcl_node_t *node) {
	const char *logger = "rcl.logging_rosout";
	int level = rcutils_logging_get_logger_level(logger);
	if (rcutils_logging_set_logger_level(logger, RCUTILS_LOG_SEVERITY_ERROR) != RCUTILS_RET_OK) return RCL_RET_ERROR;
	rcl_ret_t made = rcl_logging_rosout_init_publisher_for_node(node);
	return rcutils_logging_set_logger_level(logger, level) == RCUTILS_RET_OK ? made : RCL_RET_ERROR;
}
*/
import "C"

import (
	"errors"

	"github.com/tiiuae/rclgo/pkg/rclgo"
)

// StartRosout also sends the node's log to /rosout, unless the command line has --disable-rosout-logs. Jazzy's rcl leaves
// this to the client library, and rclgo does not do it. Call stop before the node is closed, once nothing else logs.
func StartRosout(node *rclgo.Node) (stop func(), err error) {
	if !C.rcl_logging_rosout_enabled() {
		return func() {}, nil
	}
	if C.ensure_publisher(handleOf(node)) != C.RCL_RET_OK {
		return nil, errors.New("cannot publish on /rosout; --disable-rosout-logs does without it")
	}
	return func() { C.rcl_logging_rosout_fini_publisher_for_node(handleOf(node)) }, nil
}
