package picture

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
)

const millimetre = 0.001

// A Depth holds each pixel's z. Its samples stay as they were sent, since only a few are ever read.
type Depth struct {
	Width, Height int

	data      []byte
	step      int
	bigEndian bool
	coding    coding
}

// A coding turns a sample into metres.
type coding struct {
	kind        sampleKind
	unit, shift float64
}

type sampleKind int

const (
	counted  sampleKind = iota // 16 bits, times the unit
	inverse                    // the unit, over 16 bits less the shift
	floating                   // 32 bits, in metres
)

func (c *coding) sampleSize() int {
	if c.kind == floating {
		return 4
	}
	return 2
}

// codingOf follows REP 118. Some drivers call 16UC1 mono16.
func codingOf(encoding string) (coding, error) {
	switch strings.ToLower(strings.TrimSpace(encoding)) {
	case "16uc1", "mono16":
		return coding{kind: counted, unit: millimetre}, nil
	case "32fc1":
		return coding{kind: floating}, nil
	}
	return coding{}, fmt.Errorf("the encoding %.40q is not depth, which is 16UC1 in millimetres or 32FC1 in metres", encoding)
}

// DepthEncoding gives the encoding that begins a compressed format, in lower case, if depth may have it. It is empty if not.
func DepthEncoding(format string) string {
	encoding, _, _ := strings.Cut(strings.ToLower(format), ";")
	if _, err := codingOf(encoding); err != nil {
		return ""
	}
	return strings.TrimSpace(encoding)
}

// Depth shares the data.
func (r Raw) Depth() (*Depth, error) {
	c, err := codingOf(r.Encoding)
	if err != nil {
		return nil, err
	}
	if err := CheckSize(r.Width, r.Height); err != nil {
		return nil, err
	}
	if err := r.checkRows(r.Height, r.Width*c.sampleSize()); err != nil {
		return nil, err
	}
	return &Depth{Width: r.Width, Height: r.Height, data: r.Data, step: r.Step, bigEndian: r.BigEndian, coding: c}, nil
}

// At is in metres, and 0 in a hole. The pixel must be within the image.
func (d *Depth) At(x, y int) (z float64) {
	sample := d.data[y*d.step+x*d.coding.sampleSize():]
	switch {
	case d.coding.kind != floating:
		z = d.coding.metres(d.count(sample))
	case d.bigEndian:
		z = float64(math.Float32frombits(binary.BigEndian.Uint32(sample)))
	default:
		z = float64(math.Float32frombits(binary.LittleEndian.Uint32(sample)))
	}
	if z > 0 && z <= math.MaxFloat32 {
		return z
	}
	return 0
}

func (d *Depth) count(sample []byte) uint16 {
	if d.bigEndian {
		return binary.BigEndian.Uint16(sample)
	}
	return binary.LittleEndian.Uint16(sample)
}

// metres takes the largest count for a hole too, as some sensors send it for all that is out of their reach.
func (c *coding) metres(count uint16) float64 {
	switch {
	case count == 0, count == math.MaxUint16:
		return 0
	case c.kind == inverse:
		return c.unit / (float64(count) - c.shift)
	}
	return c.unit * float64(count)
}

// AllHoles reports whether no pixel has a z.
func (d *Depth) AllHoles() bool {
	for y := range d.Height {
		for x := range d.Width {
			if d.At(x, y) > 0 {
				return false
			}
		}
	}
	return true
}
