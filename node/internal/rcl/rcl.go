// Package rcl supplies what rclgo lacks: serialized services, /rosout, resolved topic names and readable errors.
package rcl

/*
#cgo LDFLAGS: -lrcl
#include <stdlib.h>
#include <rcl/node.h>
*/
import "C"

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"sync"
	"unsafe"

	"github.com/tiiuae/rclgo/pkg/rclgo"
	"github.com/tiiuae/rclgo/pkg/rclgo/types"
)

var clutter = regexp.MustCompile(`^\[\*[\w.]+\] +|, at \S+:\d+|(?s)\n.*`)

// Trim drops the Go type, the C source line and the stack that rclgo puts in an error's text.
func Trim(err error) error {
	if err == nil {
		return nil
	}
	return errors.New(strings.TrimSpace(clutter.ReplaceAllString(err.Error(), "")))
}

// ErrNotInstalled is given for a type whose library cannot be loaded.
var ErrNotInstalled = errors.New("not installed or not sourced")

// loaded keeps each type support from its finalizer, which would unload the library while rmw still uses it.
var loaded sync.Map

// MessageSupport loads a type like "sensor_msgs/msg/Image", for serialized use only.
func MessageSupport(typeName string) (types.MessageTypeSupport, error) {
	pkg, name, _ := strings.Cut(typeName, "/msg/")
	support, err := rclgo.LoadDynamicMessageTypeSupport(pkg, name)
	// rclgo gives no error if the package is there without the type.
	if err == nil && support.TypeSupport() == nil {
		err = errors.New("its package is of an older version")
	}
	if err != nil {
		return nil, fmt.Errorf("the message type %s is %w: %w", typeName, ErrNotInstalled, err)
	}
	kept, _ := loaded.LoadOrStore(typeName, support)
	return kept.(types.MessageTypeSupport), nil
}

// handleOf reaches for what rclgo does not export. go.mod pins its version.
func handleOf(node *rclgo.Node) *C.rcl_node_t {
	return (*C.rcl_node_t)(reflect.ValueOf(node).Elem().FieldByName("rcl_node_t").UnsafePointer())
}

// Resolve expands a topic's name, and applies the command line's remapping rules unless told not to.
func Resolve(node *rclgo.Node, topic string, remap bool) (string, error) {
	name := C.CString(topic)
	defer C.free(unsafe.Pointer(name))
	var resolved *C.char
	if C.rcl_node_resolve_name(handleOf(node), name, C.rcutils_get_default_allocator(), false, C.bool(!remap), &resolved) != C.RCL_RET_OK {
		return "", fmt.Errorf("cannot resolve the topic %q", topic)
	}
	defer C.free(unsafe.Pointer(resolved))
	return C.GoString(resolved), nil
}
