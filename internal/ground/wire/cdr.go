// Package wire holds the ROS messages that SLUE reads and writes, and their CDR encoding. Package msgs exports them.
//
// A message is a struct with the ROS type's name and its fields in their order.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
)

const cdrHeader = 4

// Marshal encodes a message, or a pointer to one, as little-endian CDR.
func Marshal(message any) []byte {
	return appendValue([]byte{0, 1, 0, 0}, reflect.Indirect(reflect.ValueOf(message)))
}

func appendNumber(b []byte, bits uint64, size int) []byte {
	for (len(b)-cdrHeader)%size != 0 {
		b = append(b, 0)
	}
	return binary.LittleEndian.AppendUint64(b, bits)[:len(b)+size]
}

func appendValue(b []byte, v reflect.Value) []byte {
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		for i := range v.NumField() {
			b = appendValue(b, v.Field(i))
		}
	case kind == reflect.String:
		// ROS strings are UTF-8, and end at a NUL.
		text := strings.ReplaceAll(strings.ToValidUTF8(v.String(), "?"), "\x00", "?")
		b = append(append(appendNumber(b, uint64(len(text)+1), 4), text...), 0)
	case kind == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
		b = append(appendNumber(b, uint64(v.Len()), 4), v.Bytes()...)
	case kind == reflect.Slice || kind == reflect.Array:
		if kind == reflect.Slice {
			b = appendNumber(b, uint64(v.Len()), 4)
		}
		for i := range v.Len() {
			b = appendValue(b, v.Index(i))
		}
	default:
		b = appendNumber(b, bitsOf(v), int(v.Type().Size()))
	}
	return b
}

func bitsOf(v reflect.Value) uint64 {
	switch {
	case v.Kind() == reflect.Float64:
		return math.Float64bits(v.Float())
	case v.Kind() == reflect.Float32:
		return uint64(math.Float32bits(float32(v.Float())))
	case v.CanInt():
		return uint64(v.Int())
	case v.CanUint():
		return v.Uint()
	case v.Bool():
		return 1
	}
	return 0
}

// ErrShort is given for a message that ends before its last field.
var ErrShort = errors.New("the message is cut short")

// maxElements caps lists other than bytes, whose elements take more room in memory than on the wire.
const maxElements = 1 << 16

// Unmarshal decodes CDR of either byte order into a pointer to a message. Byte lists share the data. After an
// error, the fields before the fault are set.
func Unmarshal(data []byte, message any) error {
	if len(data) < cdrHeader {
		return ErrShort
	}
	target := reflect.ValueOf(message).Elem()
	plain := data[0] == 0 && data[1] <= 1
	d := decoder{data: data[cdrHeader:], bigEndian: data[1] == 0}
	if plain {
		d.value(target)
	} else {
		d.err = fmt.Errorf("the message is not plain CDR: it starts with % x", data[:cdrHeader])
	}
	if d.err != nil && isROS1(data, target.Type(), plain) {
		return errROS1
	}
	return d.err
}

var errROS1 = errors.New("the message is labelled as CDR, but is serialized as in ROS 1; convert the original bag with rosbags-convert")

// isROS1 tries ROS 1's layout: no padding, and a sequence number before each header. Some of those numbers look like
// the start of CDR, and then only a message that fits to the last byte is believed.
func isROS1(data []byte, message reflect.Type, startsLikeCDR bool) bool {
	d := decoder{data: data, ros1: true}
	d.value(reflect.New(message).Elem())
	return d.err == nil && d.headers > 0 && (d.at == len(data) || !startsLikeCDR)
}

type decoder struct {
	data      []byte
	at        int
	bigEndian bool
	err       error

	ros1    bool
	headers int // that were read as ROS 1's
}

func (d *decoder) bytes(n uint64) []byte {
	if d.err == nil && (d.at > len(d.data) || n > uint64(len(d.data)-d.at)) {
		d.err = ErrShort
	}
	if d.err != nil {
		return nil
	}
	d.at += int(n)
	return d.data[d.at-int(n) : d.at : d.at]
}

func (d *decoder) number(size int) (bits uint64) {
	if !d.ros1 {
		d.at += (size - d.at%size) % size
	}
	for i, b := range d.bytes(uint64(size)) {
		if d.bigEndian {
			i = size - 1 - i
		}
		bits |= uint64(b) << (8 * i)
	}
	return bits
}

func (d *decoder) value(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		if d.ros1 && v.Type() == reflect.TypeFor[Header]() {
			d.number(4)
			d.headers++
		}
		for i := range v.NumField() {
			d.value(v.Field(i))
		}
	case kind == reflect.String:
		v.SetString(strings.TrimRight(string(d.bytes(d.number(4))), "\x00"))
	case kind == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
		v.SetBytes(d.bytes(d.number(4)))
	case kind == reflect.Slice:
		d.list(v)
	case kind == reflect.Array:
		for i := range v.Len() {
			d.value(v.Index(i))
		}
	default:
		setBits(v, d.number(int(v.Type().Size())))
	}
}

// list grows as its elements are read, so that a false length takes no memory.
func (d *decoder) list(v reflect.Value) {
	v.SetZero()
	n := d.number(4)
	if n > maxElements {
		d.err = fmt.Errorf("the message has a list of %d, beyond the limit of %d", n, maxElements)
		return
	}
	for i := range int(n) {
		if d.err != nil {
			return
		}
		v.Grow(1)
		v.SetLen(i + 1)
		d.value(v.Index(i))
	}
}

func setBits(v reflect.Value, bits uint64) {
	switch {
	case v.Kind() == reflect.Float64:
		v.SetFloat(math.Float64frombits(bits))
	case v.Kind() == reflect.Float32:
		v.SetFloat(float64(math.Float32frombits(uint32(bits))))
	case v.CanInt():
		v.SetInt(int64(bits))
	case v.CanUint():
		v.SetUint(bits)
	default:
		v.SetBool(bits != 0)
	}
}
