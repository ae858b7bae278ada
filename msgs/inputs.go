package msgs

import (
	"slue/camera"
	"slue/internal/capture"
	"slue/pipeline"
)

// ReadImage reads a serialized Image or CompressedImage as far as its header. The frame has no camera yet.
func ReadImage(data []byte, compressed bool) (Header, pipeline.Frame) {
	c := capture.OfImage(data, compressed)
	return c.Header, pipeline.Frame{Stamp: c.Header.Stamp.SinceEpoch(), Decode: c.Decode, Fault: c.Fault}
}

// ReadCamera makes the model that a serialized CameraInfo describes.
func ReadCamera(data []byte, rectified bool) (*camera.Camera, error) {
	return ReadCameraWith(data, camera.Options{Rectified: rectified})
}

// ReadCameraWith is ReadCamera with every option.
func ReadCameraWith(data []byte, options camera.Options) (*camera.Camera, error) {
	return capture.CameraOf(data, options)
}
