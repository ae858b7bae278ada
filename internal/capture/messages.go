package capture

import (
	"slue/internal/ground/picture"
	"slue/internal/ground/wire"
)

// OfImage reads a serialized Image or CompressedImage, but does not decode it. The capture has no camera yet.
func OfImage(data []byte, compressed bool) Capture {
	read := ofRaw
	if compressed {
		read = ofCompressed
	}
	c, err := read(data)
	if err != nil {
		return Capture{Header: c.Header, Fault: picture.Damage("unreadable image message: %w", err)}
	}
	return c
}

func ofRaw(data []byte) (Capture, error) {
	var m wire.Image
	err := wire.Unmarshal(data, &m)
	raw := picture.Raw{
		Encoding: m.Encoding, Width: int(m.Width), Height: int(m.Height), Step: int(m.Step), BigEndian: m.IsBigendian != 0, Data: m.Data,
	}
	return Capture{Header: m.Header, Decode: raw.Decode}, err
}

func ofCompressed(data []byte) (Capture, error) {
	var m wire.CompressedImage
	err := wire.Unmarshal(data, &m)
	return Capture{Header: m.Header, Decode: func() (picture.Image, error) { return picture.Decompress(m.Format, m.Data) }}, err
}
