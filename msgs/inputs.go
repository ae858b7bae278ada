package msgs

import (
	"fmt"

	"slue/camera"
	"slue/detector"
	"slue/internal/ground/picture"
	"slue/pipeline"
)

// ReadImage reads a serialized Image or CompressedImage as far as its header. The frame has no camera yet.
func ReadImage(data []byte, compressed bool) (Header, pipeline.Frame) {
	var raw Image
	var packed CompressedImage
	message, header := any(&raw), &raw.Header
	if compressed {
		message, header = &packed, &packed.Header
	}
	if err := Unmarshal(data, message); err != nil {
		return *header, pipeline.Frame{Fault: fmt.Errorf("unreadable image message: %w", err)}
	}
	return *header, pipeline.Frame{Stamp: header.Stamp.SinceEpoch(), Decode: func() (detector.Image, error) {
		if compressed {
			return picture.Decompress(packed.Format, packed.Data)
		}
		return picture.Raw{
			Encoding: raw.Encoding, Width: int(raw.Width), Height: int(raw.Height), Step: int(raw.Step),
			BigEndian: raw.IsBigendian != 0, Data: raw.Data,
		}.Decode()
	}}
}

// ReadCamera makes the model that a serialized CameraInfo describes.
func ReadCamera(data []byte, rectified bool) (*camera.Camera, error) {
	return ReadCameraWith(data, camera.Options{Rectified: rectified})
}

// ReadCameraWith is ReadCamera with every option.
func ReadCameraWith(data []byte, options camera.Options) (*camera.Camera, error) {
	var m CameraInfo
	if err := Unmarshal(data, &m); err != nil {
		return nil, fmt.Errorf("unreadable camera info: %w", err)
	}
	return camera.NewWith(camera.Info{
		Width: int(m.Width), Height: int(m.Height), Model: m.DistortionModel, D: m.D, K: m.K, R: m.R, P: m.P,
		BinningX: int(m.BinningX), BinningY: int(m.BinningY),
		ROI: camera.Region{X: int(m.ROI.XOffset), Y: int(m.ROI.YOffset), Width: int(m.ROI.Width), Height: int(m.ROI.Height)},
	}, options)
}
