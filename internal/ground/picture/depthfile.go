package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/png"
	"math"
	"strings"

	"gocv.io/x/gocv"
)

// DecompressDepth reads a sensor_msgs/CompressedImage of image_transport's compressedDepth, or a bare PNG of millimetres.
//
// A header of three words comes before the PNG or RVL: a kind, and the two floats by which 32FC1 was made into counts.
func DecompressDepth(format string, data []byte) (*Depth, error) {
	const headerSize = 12
	encoding, _, _ := strings.Cut(format, ";")
	c, err := codingOf(encoding)
	switch {
	case err != nil:
		return nil, err
	case c.kind == counted && hasMark(data, 0, pngMark):
		return depthFile(data, c)
	case strings.Contains(format, ";") && !strings.Contains(strings.ToLower(format), "compresseddepth"):
		return nil, fmt.Errorf("the format %.60q does not keep depth; use the raw or compressedDepth topic", format)
	case len(data) <= headerSize:
		return nil, Damage("the compressedDepth message has only %d bytes", len(data))
	}
	if c.kind == floating {
		word := func(at int) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(data[at:]))) }
		c = coding{kind: inverse, unit: word(4), shift: word(8)}
	}
	if strings.HasSuffix(strings.TrimSpace(format), "rvl") {
		return decodeRVL(data[headerSize:], c)
	}
	return depthFile(data[headerSize:], c)
}

// DepthFile reads a PNG or TIFF of 16-bit counts, each of so many metres.
func DepthFile(data []byte, unit float64) (*Depth, error) {
	return depthFile(data, coding{kind: counted, unit: unit})
}

var errNotCounts = errors.New("it is not a PNG or TIFF with one channel of 16 bits")

func depthFile(data []byte, c coding) (*Depth, error) {
	h, err := readHeader("", data)
	if err != nil {
		return nil, err
	}
	if err := CheckSize(h.width, h.height); err != nil {
		return nil, err
	}
	d := &Depth{Width: h.width, Height: h.height, step: 2 * h.width, coding: c}
	switch h.kind {
	case "png":
		if d.data, d.bigEndian = plainGrey16.decode(data, h); d.bigEndian {
			return d, nil
		}
		data = withoutAncillary(data)
	case "tiff":
		if err := readTags(data).checkStrips(data, h); err != nil {
			return nil, err
		}
		data = withoutOrientation(data)
	default:
		return nil, errNotCounts
	}
	if d.data, err = countsWithOpenCV(data, h); err != nil {
		return nil, err
	}
	return d, nil
}

// countsWithOpenCV needs a header whose size was checked.
func countsWithOpenCV(data []byte, h header) ([]byte, error) {
	stopThreads()
	m, err := gocv.IMDecode(data, gocv.IMReadUnchanged)
	if err != nil {
		return nil, err
	}
	defer m.Close()
	switch {
	case m.Empty() || m.Cols() != h.width || m.Rows() != h.height:
		return nil, h.broken()
	case m.Type() != gocv.MatTypeCV16UC1:
		return nil, errNotCounts
	}
	return m.ToBytes(), nil
}

// PNG is what DepthFile reads with this unit. Counts are kept exactly. Any other depth is rounded to a unit that lets
// its farthest pixel fit, but to no more than a millimetre; what is then too far becomes a hole.
func (d *Depth) PNG() (file []byte, unit float64, err error) {
	const mostCounted = math.MaxUint16 - 1
	unit = d.coding.unit
	if d.coding.kind != counted {
		unit = min(max(d.farthest(), millimetre)/mostCounted, millimetre)
	}
	counts := image.NewGray16(image.Rect(0, 0, d.Width, d.Height))
	for i := range d.Width * d.Height {
		if count := math.Round(d.At(i%d.Width, i/d.Width) / unit); count <= mostCounted {
			binary.BigEndian.PutUint16(counts.Pix[2*i:], uint16(count))
		}
	}
	var out bytes.Buffer
	err = (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&out, counts)
	return out.Bytes(), unit, err
}

func (d *Depth) farthest() (z float64) {
	for i := range d.Width * d.Height {
		z = max(z, d.At(i%d.Width, i/d.Width))
	}
	return z
}
