package picture

import "testing"

// FuzzHeaders reaches our own reading of a picture's segments, chunks and EXIF, with no decoder to slow it.
func FuzzHeaders(f *testing.F) {
	asJPEG, asPNG := encoded(f)
	f.Add("", asPNG)
	f.Add("rgb8; jpeg compressed bgr8", asJPEG)
	f.Add("h264", append([]byte("\xff\xd8\xff\xe1\x00\x22Exif\x00\x00II*\x00\x08\x00\x00\x00\x01\x00\x12\x01\x03\x00\x01\x00\x00\x00\x06\x00\x00\x00\x00\x00\x00\x00"), asJPEG[2:]...))
	f.Fuzz(func(t *testing.T, format string, file []byte) {
		if h, err := readHeader(format, file); err == nil && h.kind == "png" && len(withoutAncillary(file)) > len(file) {
			t.Error("a PNG grows as chunks are taken out")
		}
		if o := OrientationOf(file); o < AsStored || o > 8 {
			t.Errorf("the orientation %d", o)
		}
	})
}
