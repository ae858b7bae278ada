package picture

/*
#cgo pkg-config: libjpeg
#include <setjmp.h>
#include <stdio.h>
#include <jpeglib.h>

struct escape { struct jpeg_error_mgr manager; jmp_buf to; };

static void give_up(j_common_ptr decoder) { longjmp(((struct escape *)decoder->err)->to, 1); }
static void say_nothing(j_common_ptr decoder) {}

static int decode_jpeg(const unsigned char *data, size_t size, unsigned char *rgb, unsigned width, unsigned height) {
	struct jpeg_decompress_struct decoder;
	struct escape escape;
	decoder.err = jpeg_std_error(&escape.manager);
	escape.manager.error_exit = give_up;
	escape.manager.output_message = say_nothing;
	jpeg_create_decompress(&decoder);
	if (setjmp(escape.to)) {
		jpeg_destroy_decompress(&decoder);
		return 0;
	}
	jpeg_mem_src(&decoder, data, size);
	jpeg_read_header(&decoder, TRUE);
	if (decoder.image_width != width || decoder.image_height != height) give_up((j_common_ptr)&decoder);
	decoder.out_color_space = JCS_RGB;
	jpeg_start_decompress(&decoder);
	while (decoder.output_scanline < height) {
		unsigned char *row = rgb + 3 * (size_t)width * decoder.output_scanline;
		jpeg_read_scanlines(&decoder, &row, 1);
	}
	jpeg_destroy_decompress(&decoder);
	return 1;
}
*/
import "C"

// decodeJPEG gives the pixels that OpenCV would, with its library and without its two swaps and three copies. It fails
// on anything unusual, which is then OpenCV's to read or refuse.
func decodeJPEG(data []byte, width, height int) (Image, bool) {
	rgb := make([]byte, 3*width*height)
	ok := C.decode_jpeg((*C.uchar)(&data[0]), C.size_t(len(data)), (*C.uchar)(&rgb[0]), C.uint(width), C.uint(height)) != 0
	return Image{width, height, rgb}, ok
}
