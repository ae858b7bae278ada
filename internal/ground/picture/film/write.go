package film

// #include "libav.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"time"
	"unsafe"

	"slue/internal/ground/atomicfile"
	"slue/internal/ground/picture"
)

// ticksPerSecond is as fine as MPEG-4 allows.
const ticksPerSecond = 60000

// Writer makes an MP4 that has the size of its first frame. It is H.264 where FFmpeg was built with x264.
type Writer struct {
	draft    *atomicfile.File
	format   *C.AVFormatContext
	stream   *C.AVStream
	encoder  *C.AVCodecContext
	packet   *C.AVPacket
	rgb, yuv *C.AVFrame
	scaler   *C.struct_SwsContext

	// last is the last frame's tick, and shown is how long the one before it was shown.
	last, shown C.int64_t
}

// Create starts a draft. Defer Discard.
func Create(path string) (*Writer, error) {
	silence()
	draft, err := atomicfile.Create(path, atomicfile.Film)
	if err != nil {
		return nil, err
	}
	return &Writer{draft: draft, packet: C.av_packet_alloc(), rgb: C.av_frame_alloc(), yuv: C.av_frame_alloc(), last: -1, shown: ticksPerSecond / 30}, nil
}

func (w *Writer) start(width, height int) error {
	url := fileURL(w.draft.Name())
	mp4, x264 := C.CString("mp4"), C.CString("libx264")
	for _, text := range []*C.char{url, mp4, x264} {
		defer C.free(unsafe.Pointer(text))
	}
	if err := check(C.avformat_alloc_output_context2(&w.format, nil, mp4, url)); err != nil {
		return err
	}
	// Unlike a comment, this is not handed on to a film that is made from ours.
	w.format.metadata = dictionary(map[string]string{"encoding_tool": atomicfile.FilmMark})
	codec := C.avcodec_find_encoder_by_name(x264)
	if codec == nil {
		codec = C.avcodec_find_encoder(C.AV_CODEC_ID_MPEG4)
	}
	w.stream = C.avformat_new_stream(w.format, nil)
	w.encoder = C.avcodec_alloc_context3(codec)
	// Colour is kept at half size, so the sides must be even.
	w.encoder.width, w.encoder.height = C.int(width+width%2), C.int(height+height%2)
	w.encoder.pix_fmt = C.AV_PIX_FMT_YUV420P
	w.encoder.colorspace = C.AVCOL_SPC_SMPTE170M
	w.encoder.time_base = C.AVRational{num: 1, den: ticksPerSecond}
	w.encoder.framerate = C.AVRational{num: 30, den: 1}
	w.encoder.max_b_frames = 0
	w.encoder.flags |= C.AV_CODEC_FLAG_GLOBAL_HEADER
	options := dictionary(map[string]string{"preset": "veryfast", "crf": "20", "qmax": "30"})
	defer C.av_dict_free(&options)
	if err := check(C.avcodec_open2(w.encoder, codec, &options)); err != nil {
		return fmt.Errorf("cannot encode %dx%d: %w", width, height, err)
	}
	w.stream.time_base = w.encoder.time_base
	if err := check(C.avcodec_parameters_from_context(w.stream.codecpar, w.encoder)); err != nil {
		return err
	}
	if err := check(C.avio_open(&w.format.pb, url, C.AVIO_FLAG_WRITE)); err != nil {
		return err
	}
	return check(C.avformat_write_header(w.format, nil))
}

// Add shows an image from this time on. Times count from the first frame's, and should rise.
func (w *Writer) Add(image picture.Image, at time.Duration) error {
	if w.format == nil {
		if err := w.start(image.Width, image.Height); err != nil {
			return err
		}
	}
	err := errors.Join(allocate(w.rgb, C.AV_PIX_FMT_RGB24, image.Width, image.Height),
		allocate(w.yuv, C.AV_PIX_FMT_YUV420P, int(w.encoder.width), int(w.encoder.height)))
	if err != nil {
		return err
	}
	for y := range image.Height {
		copy(row(w.rgb, y), image.RGB[3*y*image.Width:])
	}
	if err := check(C.film_convert(&w.scaler, w.rgb, w.yuv)); err != nil {
		return err
	}
	w.yuv.pts = max(C.int64_t(at.Seconds()*ticksPerSecond+0.5), w.last+1)
	if w.last >= 0 {
		w.shown = w.yuv.pts - w.last
	}
	w.last = w.yuv.pts
	return w.encode(w.yuv)
}

// encode takes nil for the end.
func (w *Writer) encode(frame *C.AVFrame) error {
	code := C.avcodec_send_frame(w.encoder, frame)
	for code >= 0 {
		code = C.avcodec_receive_packet(w.encoder, w.packet)
		if code == C.film_again || code == C.film_end {
			return nil
		}
		if code >= 0 {
			// Players leave out a last frame that has no duration.
			w.packet.duration = w.shown
			C.av_packet_rescale_ts(w.packet, w.encoder.time_base, w.stream.time_base)
			code = C.av_interleaved_write_frame(w.format, w.packet)
		}
	}
	return fmt.Errorf("cannot write the film: %w", check(code))
}

// Commit ends the film and puts it in its place.
func (w *Writer) Commit() error {
	if w.last < 0 {
		return errors.New("no frame could be decoded, so no film was written")
	}
	flushed := w.encode(nil)
	ended := check(C.av_write_trailer(w.format))
	closed := check(C.avio_closep(&w.format.pb))
	if err := cmp.Or(ended, closed); flushed != nil || err != nil {
		return cmp.Or(flushed, fmt.Errorf("cannot write the film: %w", err))
	}
	return w.draft.Commit()
}

// Discard frees the encoder, and removes the draft unless it was committed.
func (w *Writer) Discard() {
	if w.format != nil {
		C.avio_closep(&w.format.pb)
		C.avformat_free_context(w.format)
	}
	C.sws_freeContext(w.scaler)
	C.av_frame_free(&w.yuv)
	C.av_frame_free(&w.rgb)
	C.av_packet_free(&w.packet)
	C.avcodec_free_context(&w.encoder)
	w.draft.Discard()
}
