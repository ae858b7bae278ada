package recording

import (
	"fmt"

	"slue/camera"
)

// loadCamera gives nil if no file replaces the data's own camera.
func loadCamera(o Options) (*camera.Camera, error) {
	if o.CameraFile == "" {
		return nil, nil
	}
	info, err := camera.Load(o.CameraFile)
	if err != nil {
		return nil, err
	}
	lens, err := camera.NewWith(info, o.Camera)
	// A file that is at odds with its own size would spoil every frame.
	if err == nil && info.Width > 0 {
		err = lens.CheckSize(lens.Size())
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", o.CameraFile, err)
	}
	return lens, nil
}
