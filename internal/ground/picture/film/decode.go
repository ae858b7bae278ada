package film

// #include "libav.h"
// #include "listen.h"
import "C"

import (
	"errors"
	"fmt"
	"io"
	"time"
	"unsafe"

	"slue/internal/ground/picture"
)

// A reader decodes a track, and tells its ledger of all damage that shows.
type reader struct {
	track
	converter
	ledger
	decoder *C.AVCodecContext
	packet  *C.AVPacket
	decoded *C.AVFrame
	// independent is for a codec whose frames never lean on each other.
	independent bool

	packets, frames int
	// start is the first packet, if that is a key frame.
	start packet
	// last is the time of the last frame that was decoded, and shown that of the last that was given.
	last, shown time.Duration
	ended       bool

	// partial says that the latest packet was not all there.
	partial   bool
	gaps      int
	readFault error
}

// newReader gives a reader to close even if it fails.
func newReader(path string) (*reader, error) {
	r := &reader{packet: C.av_packet_alloc(), decoded: C.av_frame_alloc(), converter: converter{rgb: C.av_frame_alloc()}}
	if err := r.open(path); err != nil {
		return r, err
	}
	id := r.stream.codecpar.codec_id
	codec := C.avcodec_find_decoder(id)
	if codec == nil {
		return r, fmt.Errorf("this FFmpeg cannot decode its video, which is %s", C.GoString(C.avcodec_get_name(id)))
	}
	r.independent = C.avcodec_descriptor_get(id).props&C.AV_CODEC_PROP_INTRA_ONLY != 0
	r.last = -r.frameTime()
	r.decoder = C.avcodec_alloc_context3(codec)
	if err := check(C.avcodec_parameters_to_context(r.decoder, r.stream.codecpar)); err != nil {
		return r, err
	}
	r.decoder.max_pixels = picture.MaxPixels
	r.decoder.err_recognition = C.AV_EF_CRCCHECK
	if id == C.AV_CODEC_ID_HEVC {
		// Its decoder neither reports a picture that ends early, nor fills in the rest.
		C.film_mark_frames(r.decoder)
	}
	return r, check(C.avcodec_open2(r.decoder, codec, nil))
}

func (r *reader) close() {
	r.converter.close()
	C.av_frame_free(&r.decoded)
	C.av_packet_free(&r.packet)
	C.avcodec_free_context(&r.decoder)
	r.track.close()
}

func (r *reader) nextFrame() (frame Frame, more bool) {
	for {
		if frame, ready := r.next(); ready {
			// A packet that gave no frame may have no time.
			if frame.Fault != nil {
				frame.Time = max(frame.Time, r.shown)
			}
			r.shown = frame.Time
			r.frames++
			return frame, true
		}
		switch code := C.avcodec_receive_frame(r.decoder, r.decoded); {
		case code >= 0:
			r.take()
		case r.ended && len(r.inside)+len(r.waiting) == 0:
			return Frame{}, false
		case r.ended:
			r.blameUnless(code == C.film_end)
			r.end()
		default:
			r.blameUnless(code == C.film_again)
			r.feed()
		}
	}
}

// blameUnless is for an error that comes late, and so may be of any packet that is still in the decoder.
func (r *reader) blameUnless(fine bool) {
	if !fine && len(r.inside) > 0 {
		r.damage(r.inside[0].number)
	}
}

// take hands the decoded frame to the ledger.
func (r *reader) take() {
	number := int(C.film_number(r.decoded))
	if C.film_is_damaged(r.decoded) != 0 {
		r.damage(number)
	}
	var frame Frame
	frame.Image, frame.Fault = r.convert(r.decoded)
	at, known := r.timeOf(r.decoded.best_effort_timestamp)
	if !known {
		// The last frames of an AVI may have no time, and those of a bare stream have none.
		at = r.last + r.frameTime()
	}
	frame.Time, r.last = at, at
	r.leave(number, frame, r.independent || C.film_is_fresh(r.decoded) != 0, r.decoder.has_b_frames == 0)
}

// feed gives the decoder the next packet, or tells it that there is none.
func (r *reader) feed() {
	afterGap, err := r.read(r.packet)
	if afterGap {
		r.gaps++
	}
	if err != nil {
		r.finish(err)
		return
	}
	if afterGap {
		// The damage may well have begun in the packet before.
		r.damage(r.packets - 1)
		r.gapBefore(r.packets)
	}
	p := r.describe()
	r.enter(p)
	r.packets++
	r.partial = r.packet.flags&C.AV_PKT_FLAG_CORRUPT != 0
	if r.partial || r.isTornJPEG() {
		r.damage(p.number)
		return
	}
	// The decoder would drop a hidden frame, and with it any sign of damage.
	r.packet.flags &^= C.AV_PKT_FLAG_DISCARD
	var complaints C.int
	code := C.film_send(r.decoder, r.packet, C.int64_t(p.number), &complaints)
	if code < 0 || complaints&C.film_garbled != 0 {
		r.damage(p.number)
	}
	if r.isOrphan(p, complaints) {
		r.gapBefore(p.number)
	}
}

func (r *reader) finish(why error) {
	if !errors.Is(why, io.EOF) {
		r.readFault = why
	}
	if r.partial {
		// That is the film's cut, and no frame.
		r.forget(r.packets - 1)
	} else if r.endsInAPacket {
		r.damage(r.packets - 1)
	}
	r.ended = true
	C.avcodec_send_packet(r.decoder, nil)
}

func (r *reader) describe() packet {
	p := packet{number: r.packets, hidden: r.packet.flags&C.AV_PKT_FLAG_DISCARD != 0}
	p.time, p.timed = r.timeOf(r.packet.pts)
	if p.number == 0 && r.packet.flags&C.AV_PKT_FLAG_KEY != 0 {
		r.start = p
	}
	p.leading = p.timed && r.start.timed && p.time < r.start.time
	return p
}

// isTornJPEG asks our own check, since FFmpeg's decoder passes most tears.
func (r *reader) isTornJPEG() bool {
	return r.decoder.codec_id == C.AV_CODEC_ID_MJPEG && picture.CheckJPEG(unsafe.Slice((*byte)(r.packet.data), r.packet.size)) != nil
}

// isOrphan is true if the packet needs a frame that is not there. At a film's start, H.264 itself holds such frames back.
func (r *reader) isOrphan(p packet, complaints C.int) bool {
	if p.number > 0 {
		return complaints&C.film_orphaned != 0
	}
	return r.packet.flags&C.AV_PKT_FLAG_KEY == 0 && r.decoder.codec_id != C.AV_CODEC_ID_H264
}
