package picture

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
)

// The TIFF tags that are read. EXIF has the same layout.
const (
	tagWidth, tagHeight         = 256, 257
	tagBits, tagSamples         = 258, 277
	tagOrientation              = 274
	tagTileWidth, tagTileHeight = 322, 323
	tagSampleFormat             = 339
)

// tag is a field's first value, and where that lies in the data. The value is -1 unless it is a whole number.
type tag struct{ value, at, size, count int }

// all gives the field's whole numbers, as far as the TIFF has them.
func (t tag) all(data []byte) (values []int) {
	for i := range t.count {
		value := numberIn(data, t.at+i*t.size, t.size)
		if value < 0 {
			break
		}
		values = append(values, value)
	}
	return values
}

// numberIn is -1 beyond a TIFF's end, and for a size other than 2 or 4.
func numberIn(data []byte, at, size int) int {
	var order binary.ByteOrder = binary.BigEndian
	if data[0] == 'I' {
		order = binary.LittleEndian
	}
	switch {
	case at < 0 || at+size > len(data):
	case size == 2:
		return int(order.Uint16(data[at:]))
	case size == 4:
		return int(order.Uint32(data[at:]))
	}
	return -1
}

type tags map[uint16]tag

// readTags reads a TIFF's first directory, as far as it can. It gives nil for data that is no TIFF.
func readTags(data []byte) tags {
	if len(data) < 8 || !hasMark(data, 0, "II*\x00") && !hasMark(data, 0, "MM\x00*") {
		return nil
	}
	number := func(at, size int) int { return numberIn(data, at, size) }
	const entrySize, short, long = 12, 3, 4
	sizes := map[int]int{short: 2, long: 4}
	directory := number(4, 4)
	found := tags{}
	for i := range number(directory, 2) {
		entry := directory + 2 + i*entrySize
		id := uint16(number(entry, 2))
		size := sizes[number(entry+2, 2)]
		count := number(entry+4, 4)
		at := entry + 8
		if size*count > 4 {
			at = number(at, 4)
		}
		// libtiff also takes the first of two.
		if _, seen := found[id]; !seen {
			found[id] = tag{number(at, size), at, size, count}
		}
	}
	return found
}

// header refuses what would make OpenCV reserve much more memory than the image takes, or give other than 8 or 16 bits.
func (t tags) header() (header, error) {
	const unsigned, mostSamples = 1, 4
	h := header{"tiff", t[tagWidth].value, t[tagHeight].value}
	bits := cmp.Or(t[tagBits].value, 1)
	tileWidth, tileHeight := t[tagTileWidth].value, t[tagTileHeight].value
	switch {
	case min(h.width, h.height) <= 0 || min(tileWidth, tileHeight, t[tagSamples].value, t[tagOrientation].value) < 0:
		return h, Damage("the TIFF is broken or cut short")
	case bits < 0 || bits > 16 || cmp.Or(t[tagSampleFormat].value, unsigned) != unsigned || t[tagSamples].value > mostSamples:
		return h, errors.New("the TIFF is not grey or colour in unsigned samples of up to 16 bits; if it is no depth image, convert it")
	case CheckSize(max(tileWidth, 1), max(tileHeight, 1)) != nil:
		return h, fmt.Errorf("the TIFF's tiles are %dx%d, beyond the limit on an image", tileWidth, tileHeight)
	}
	return h, nil
}

// withoutOrientation stops OpenCV from turning a TIFF, which it does whatever it is told.
func withoutOrientation(data []byte) []byte {
	t := readTags(data)[tagOrientation]
	if t.value <= int(AsStored) {
		return data
	}
	data = bytes.Clone(data)
	value := data[t.at:][:t.size]
	clear(value)
	if data[0] == 'I' {
		value[0] = byte(AsStored)
	} else {
		value[t.size-1] = byte(AsStored)
	}
	return data
}
