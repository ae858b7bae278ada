package film

// #include "libav.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"time"
	"unsafe"

	"slue/internal/ground/picture"
)

// ErrCut is given after the whole frames of a film that ends too soon.
var ErrCut = errors.New("the film is cut short")

// Frame is one picture, as it is stored.
type Frame struct {
	picture.Image
	// Time counts from the film's start.
	Time time.Duration
	// Fault is why there is no image, if there is none.
	Fault error
}

// Film is a video file that can be read more than once.
type Film struct {
	// Frames is how many the file says that it has, or -1.
	Frames int
	// Orientation is how a player turns the frames.
	Orientation picture.Orientation

	path string
}

// Open checks that a file holds video that can be decoded.
func Open(path string) (*Film, error) {
	silence()
	r, err := newReader(path)
	defer r.close()
	switch {
	case err != nil && isCut(path):
		return nil, fmt.Errorf("%s is cut short before its index, so none of it can be read; copy or record it again", path)
	case err != nil:
		return nil, fmt.Errorf("%s is not a readable MP4, MOV, MKV or AVI film: %w", path, err)
	}
	f := &Film{path: path, Frames: int(r.stream.nb_frames), Orientation: picture.AsStored}
	if f.Frames <= 0 {
		f.Frames = -1
	}
	if matrix := C.film_display_matrix(r.stream); matrix != nil {
		m := unsafe.Slice(matrix, 9)
		f.Orientation = orientationOf(float64(m[0]), float64(m[1]), float64(m[3]), float64(m[4]))
	}
	return f, nil
}

// orientationOf reads the matrix that shows the stored pixel (x, y) at (a·x + c·y, b·x + d·y).
func orientationOf(a, b, c, d float64) picture.Orientation {
	type negative [2]bool
	if math.Abs(b) > math.Abs(a) {
		turned := map[negative]picture.Orientation{{false, false}: 5, {false, true}: 6, {true, true}: 7, {true, false}: 8}
		return turned[negative{b < 0, c < 0}]
	}
	level := map[negative]picture.Orientation{{false, false}: 1, {true, false}: 2, {true, true}: 3, {false, true}: 4}
	return level[negative{a < 0, d < 0}]
}

// Each visits the frames in the order in which they are shown, until visit returns an error.
func (f *Film) Each(visit func(Frame) error) error {
	r, err := newReader(f.path)
	defer r.close()
	if err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	for {
		frame, more := r.next()
		if !more {
			break
		}
		if err := visit(frame); err != nil {
			return err
		}
	}
	if r.readFault != nil || isCut(f.path) {
		return errors.Join(fmt.Errorf("%s: %w, after %d frames", f.path, ErrCut, r.count), r.readFault)
	}
	return nil
}

type reader struct {
	format       *C.AVFormatContext
	stream       *C.AVStream
	decoder      *C.AVCodecContext
	packet       *C.AVPacket
	decoded, rgb *C.AVFrame
	scaler       *C.struct_SwsContext

	count     int
	last      time.Duration
	ended     bool
	readFault error
}

// newReader gives a reader to close even if it fails.
func newReader(path string) (*reader, error) {
	r := &reader{packet: C.av_packet_alloc(), decoded: C.av_frame_alloc(), rgb: C.av_frame_alloc()}
	url := fileURL(path)
	defer C.free(unsafe.Pointer(url))
	// A playlist could name other files, or hosts.
	options := dictionary(map[string]string{"format_whitelist": "mov,matroska,avi", "protocol_whitelist": "file"})
	defer C.av_dict_free(&options)
	if err := check(C.avformat_open_input(&r.format, url, nil, &options)); err != nil {
		return r, err
	}
	if err := check(C.avformat_find_stream_info(r.format, nil)); err != nil {
		return r, err
	}
	var codec *C.AVCodec
	index := C.av_find_best_stream(r.format, C.AVMEDIA_TYPE_VIDEO, -1, -1, &codec, 0)
	if err := check(index); err != nil {
		return r, fmt.Errorf("it has no video that can be decoded (%w)", err)
	}
	r.stream = unsafe.Slice(r.format.streams, r.format.nb_streams)[index]
	r.decoder = C.avcodec_alloc_context3(codec)
	if err := check(C.avcodec_parameters_to_context(r.decoder, r.stream.codecpar)); err != nil {
		return r, err
	}
	r.decoder.max_pixels = picture.MaxPixels
	return r, check(C.avcodec_open2(r.decoder, codec, nil))
}

func (r *reader) close() {
	C.sws_freeContext(r.scaler)
	C.av_frame_free(&r.rgb)
	C.av_frame_free(&r.decoded)
	C.av_packet_free(&r.packet)
	C.avcodec_free_context(&r.decoder)
	C.avformat_close_input(&r.format)
}

func (r *reader) next() (frame Frame, more bool) {
	for {
		code := C.avcodec_receive_frame(r.decoder, r.decoded)
		switch {
		case code >= 0:
			frame.Image, frame.Fault = r.convert()
			frame.Time = r.timeOf(r.decoded.best_effort_timestamp)
		case r.ended:
			return Frame{}, false
		default:
			frame.Fault = r.feed()
			if frame.Fault == nil {
				continue
			}
			frame.Time = r.last
		}
		r.count++
		r.last = frame.Time
		return frame, true
	}
}

// feed gives the decoder one packet. It fails if that was a frame which cannot be decoded.
func (r *reader) feed() error {
	code := C.av_read_frame(r.format, r.packet)
	if code < 0 {
		if code != C.film_end {
			r.readFault = check(code)
		}
		r.ended = true
		C.avcodec_send_packet(r.decoder, nil)
		return nil
	}
	defer C.av_packet_unref(r.packet)
	if r.packet.stream_index != r.stream.index || r.packet.size == 0 || r.packet.flags&C.AV_PKT_FLAG_CORRUPT != 0 {
		return nil
	}
	if err := check(C.avcodec_send_packet(r.decoder, r.packet)); err != nil {
		return fmt.Errorf("the film's frame is damaged: %w", err)
	}
	return nil
}

// timeOf goes by the frame rate for a frame that has no time, as the last ones of an AVI may not.
func (r *reader) timeOf(ticks C.int64_t) time.Duration {
	if C.film_has_time(ticks) == 0 {
		rate := C.av_guess_frame_rate(r.format, r.stream, nil)
		return r.last + time.Second*time.Duration(rate.den)/time.Duration(max(rate.num, 1))
	}
	if C.film_has_time(r.stream.start_time) != 0 {
		ticks -= r.stream.start_time
	}
	return time.Duration(C.av_rescale_q(ticks, r.stream.time_base, C.AVRational{num: 1, den: C.int(time.Second)}))
}

func (r *reader) convert() (picture.Image, error) {
	width, height := int(r.decoded.width), int(r.decoded.height)
	if r.decoded.decode_error_flags != 0 || r.decoded.flags&C.AV_FRAME_FLAG_CORRUPT != 0 {
		return picture.Image{}, errors.New("the film's frame is damaged")
	}
	if err := picture.CheckSize(width, height); err != nil {
		return picture.Image{}, err
	}
	if r.rgb.width != r.decoded.width || r.rgb.height != r.decoded.height {
		if err := allocate(r.rgb, C.AV_PIX_FMT_RGB24, width, height); err != nil {
			return picture.Image{}, err
		}
	}
	if err := check(C.film_convert(&r.scaler, r.decoded, r.rgb)); err != nil {
		return picture.Image{}, fmt.Errorf("the film's pixel format cannot be converted: %w", err)
	}
	image := picture.Image{Width: width, Height: height, RGB: make([]byte, 0, 3*width*height)}
	for y := range height {
		image.RGB = append(image.RGB, row(r.rgb, y)...)
	}
	return image, nil
}
