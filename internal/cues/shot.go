package cues

import (
	"reflect"
	"sync"

	"slue/camera"
	"slue/internal/capture"
	"slue/internal/ground/picture"
)

// A Shot is what one camera saw of a capture, decoded and checked. It is safe for concurrent use.
type Shot struct {
	Image  picture.Image
	Camera *camera.Camera
	// Depth may be nil. It is neither decoded nor checked, since few models want it.
	Depth *capture.Depth

	shared sync.Map
}

// Shared gives the shot's one value of type T, which the first to ask for it builds. So the seeds and cues of several
// objects do their common work once.
func Shared[T any](s *Shot, build func() T) T {
	once, _ := s.shared.LoadOrStore(reflect.TypeFor[T](), sync.OnceValue(build))
	return once.(func() T)()
}
