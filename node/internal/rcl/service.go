package rcl

/*
#cgo LDFLAGS: -ldl -lrmw -lrcutils -lrmw_implementation
#include <dlfcn.h>
#include <stdlib.h>
#include <rmw/rmw.h>

static void *call(void *f) { return ((void *(*)(void))f)(); }
static void call_on(void *f, void *message) { ((void (*)(void *))f)(message); }
*/
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"unsafe"

	"github.com/tiiuae/rclgo/pkg/rclgo"
	"github.com/tiiuae/rclgo/pkg/rclgo/types"
)

// rclgo's services want generated Go types, which would have to be made on each machine. These stand in for them:
// a message is its CDR bytes, and rmw converts those to and from the C struct.

type serialized struct {
	data    []byte
	err     error
	support *messageSupport
}

func (s *serialized) CloneMsg() types.Message                  { return new(*s) }
func (s *serialized) SetDefaults()                             { s.data = nil }
func (s *serialized) GetTypeSupport() types.MessageTypeSupport { return s.support }

type messageSupport struct{ handle, create, destroy unsafe.Pointer }

func (m *messageSupport) New() types.Message             { return &serialized{support: m} }
func (m *messageSupport) TypeSupport() unsafe.Pointer    { return m.handle }
func (m *messageSupport) PrepareMemory() unsafe.Pointer  { return C.call(m.create) }
func (m *messageSupport) ReleaseMemory(p unsafe.Pointer) { C.call_on(m.destroy, p) }

func (m *messageSupport) AsCStruct(dst unsafe.Pointer, src types.Message) {
	s := src.(*serialized)
	buffer := C.CBytes(s.data)
	defer C.free(buffer)
	bytes := C.rmw_serialized_message_t{buffer: (*C.uint8_t)(buffer), buffer_length: C.size_t(len(s.data)), buffer_capacity: C.size_t(len(s.data))}
	if C.rmw_deserialize(&bytes, (*C.rosidl_message_type_support_t)(m.handle), dst) != C.RMW_RET_OK {
		s.err = errors.New("rmw could not read the response")
	}
}

func (m *messageSupport) AsGoStruct(dst types.Message, src unsafe.Pointer) {
	s := dst.(*serialized)
	bytes := C.rmw_serialized_message_t{allocator: C.rcutils_get_default_allocator()}
	if C.rmw_serialize(src, (*C.rosidl_message_type_support_t)(m.handle), &bytes) != C.RMW_RET_OK {
		s.err = errors.New("rmw could not write the request")
	}
	s.data = C.GoBytes(unsafe.Pointer(bytes.buffer), C.int(bytes.buffer_length))
	C.rcutils_uint8_array_fini(&bytes)
}

type serviceSupport struct {
	handle            unsafe.Pointer
	request, response messageSupport
}

func (s *serviceSupport) TypeSupport() unsafe.Pointer        { return s.handle }
func (s *serviceSupport) Request() types.MessageTypeSupport  { return &s.request }
func (s *serviceSupport) Response() types.MessageTypeSupport { return &s.response }

func symbol(library, name string) (unsafe.Pointer, error) {
	cLibrary, cName := C.CString(library), C.CString(name)
	defer C.free(unsafe.Pointer(cLibrary))
	defer C.free(unsafe.Pointer(cName))
	if handle := C.dlopen(cLibrary, C.RTLD_LAZY); handle != nil {
		if address := C.dlsym(handle, cName); address != nil {
			return address, nil
		}
	}
	return nil, fmt.Errorf("cannot load %s from %s", name, library)
}

func loadService(pkg, name string) (*serviceSupport, error) {
	var err error
	find := func(library, name string) unsafe.Pointer {
		address, failure := symbol("lib"+pkg+"__rosidl_"+library+".so", name)
		err = cmp.Or(err, failure)
		return address
	}
	handle := func(kind, name string) unsafe.Pointer {
		if get := find("typesupport_c", "rosidl_typesupport_c__get_"+kind+"_type_support_handle__"+name); get != nil {
			return C.call(get)
		}
		return nil
	}
	message := func(name string) messageSupport {
		return messageSupport{handle("message", name), find("generator_c", name+"__create"), find("generator_c", name+"__destroy")}
	}
	name = pkg + "__srv__" + name
	s := &serviceSupport{handle("service", name), message(name + "_Request"), message(name + "_Response")}
	return s, err
}

// NewService serves one of a package's service types with a function of serialized messages.
func NewService(node *rclgo.Node, name, pkg, kind string, answer func([]byte) ([]byte, error)) (*rclgo.Service, error) {
	return NewSlowService(node, name, pkg, kind, func(request []byte, respond func([]byte, error)) { respond(answer(request)) })
}

// NewSlowService is NewService for a function that may respond later, once, on any goroutine.
func NewSlowService(node *rclgo.Node, name, pkg, kind string, answer func(request []byte, respond func([]byte, error))) (*rclgo.Service, error) {
	support, err := loadService(pkg, kind)
	if err != nil {
		return nil, fmt.Errorf("the service type %s/srv/%s is %w: %w", pkg, kind, ErrNotInstalled, err)
	}
	var sending sync.Mutex
	return node.NewService(name, support, nil, func(_ *rclgo.ServiceInfo, message types.Message, sender rclgo.ServiceResponseSender) {
		request := message.(*serialized)
		answer(request.data, func(data []byte, err error) {
			sending.Lock()
			defer sending.Unlock()
			response := &serialized{data: data, support: &support.response}
			if err == nil {
				err = sender.SendResponse(response)
			}
			if err := cmp.Or(request.err, response.err, err); err != nil {
				_ = node.Logger().Warnf("%s: %v", name, Trim(err))
			}
		})
	})
}
