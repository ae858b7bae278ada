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
	return Capture{Header: m.Header, Decode: rawOf(&m).Decode}, err
}

func rawOf(m *wire.Image) picture.Raw {
	return picture.Raw{
		Encoding: m.Encoding, Width: int(m.Width), Height: int(m.Height), Step: int(m.Step), BigEndian: m.IsBigendian != 0, Data: m.Data,
	}
}

func ofCompressed(data []byte) (Capture, error) {
	var m wire.CompressedImage
	err := wire.Unmarshal(data, &m)
	return Capture{Header: m.Header, Decode: func() (picture.Image, error) { return picture.Decompress(m.Format, m.Data) }}, err
}

// A DepthMessage is an Image or CompressedImage that is taken for depth.
type DepthMessage struct {
	Header wire.Header
	// Format is its encoding, or its compressed format.
	Format string

	decode func() (*picture.Depth, error)
	bytes  int
}

// OfDepth reads a serialized message, but does not decode it. It keeps the data.
func OfDepth(data []byte, compressed bool) (DepthMessage, error) {
	if compressed {
		var m wire.CompressedImage
		err := wire.Unmarshal(data, &m)
		return DepthMessage{m.Header, m.Format, func() (*picture.Depth, error) { return picture.DecompressDepth(m.Format, m.Data) }, len(data)}, err
	}
	var m wire.Image
	err := wire.Unmarshal(data, &m)
	return DepthMessage{m.Header, m.Encoding, rawOf(&m).Depth, len(data)}, err
}
