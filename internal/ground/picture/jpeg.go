package picture

// #cgo pkg-config: libjpeg
// #include "jpeg.h"
import "C"

import (
	"errors"
	"unsafe"
)

var (
	errTornJPEG = Damage("the JPEG is damaged: part of its picture is lost or garbled")
	// errUnusualJPEG is for one that is OpenCV's to read or refuse.
	errUnusualJPEG = errors.New("libjpeg cannot read it")
)

// decodeJPEG gives the pixels that OpenCV would, with its library and without its two swaps and three copies.
func decodeJPEG(data []byte, h header) (Image, error) {
	image := Black(h.width, h.height)
	if err := readJPEG(data, h, &image.RGB[0]); err != nil {
		return Image{}, err
	}
	return image, nil
}

// CheckJPEG looks for lost data in a JPEG that another decoder is to read. It passes what it cannot read itself.
func CheckJPEG(data []byte) error {
	h, err := readHeader("", data)
	usual := err == nil && h.kind == "jpeg" && CheckSize(h.width, h.height) == nil
	if usual && errors.Is(readJPEG(data, h, nil), errTornJPEG) {
		return errTornJPEG
	}
	return nil
}

// readJPEG only checks the data if rgb is nil.
func readJPEG(data []byte, h header, rgb *byte) error {
	var report C.struct_jpeg_report
	read := C.read_jpeg((*C.uchar)(&data[0]), C.size_t(len(data)), C.uint(h.width), C.uint(h.height), (*C.uchar)(rgb), &report)
	switch {
	case report.lost_data != 0:
		return errTornJPEG
	case read == 0:
		return errUnusualJPEG
	case report.mcus > 0 && !scanOf(&report).isWhole(data[report.scan_start:]):
		return errTornJPEG
	}
	return nil
}

func scanOf(report *C.struct_jpeg_report) scan {
	s := scan{mcus: int(report.mcus), mcusPerRestart: int(report.mcus_per_restart)}
	for i := range report.blocks_per_mcu {
		if i > 0 && report.dc[i] == report.dc[i-1] && report.ac[i] == report.ac[i-1] {
			s.blocks = append(s.blocks, s.blocks[i-1])
			continue
		}
		s.blocks = append(s.blocks, blockCodes{dc: codeOf(&report.dc[i], dcStep), ac: codeOf(&report.ac[i], acStep)})
	}
	return s
}

func codeOf(table *C.JHUFF_TBL, stepOf func(symbol byte) step) *huffmanCode {
	counts := unsafe.Slice((*byte)(&table.bits[0]), len(table.bits))
	symbols := unsafe.Slice((*byte)(&table.huffval[0]), len(table.huffval))
	return newHuffmanCode(counts, symbols, stepOf)
}
