package film

// #include "libav.h"
// #include "listen.h"
import "C"

import (
	"errors"
	"io"
	"math"
	"time"
	"unsafe"

	"slue/internal/ground/picture"
)

// demuxers leaves out playlists, which could name other files, or hosts.
const demuxers = "mov,matroska,avi,mpegts,mpeg,flv,live_flv,asf,ivf,yuv4mpegpipe,h264,hevc,mjpeg,jpeg_pipe"

// A track is a file's first video, as packets.
type track struct {
	format *C.AVFormatContext
	stream *C.AVStream
	// videos counts the file's tracks of video.
	videos int
	// lostAt is where the demuxer lost its way, until a packet beyond that is read. Otherwise it is -1.
	lostAt C.int64_t
	// endsInAPacket is for a transport stream that is cut. Its frames state no size, so the demuxer cannot tell.
	endsInAPacket bool
	// cutAt is where the file is cut, if this FFmpeg does not mark the packet that ends there. Otherwise it is 0.
	cutAt C.int64_t
}

func (t *track) open(path string) error {
	url := fileURL(path)
	defer C.free(unsafe.Pointer(url))
	options := dictionary(map[string]string{"format_whitelist": demuxers, "protocol_whitelist": "file"})
	defer C.av_dict_free(&options)
	var format *C.AVFormatContext
	if err := check(C.avformat_open_input(&format, url, nil, &options)); err != nil {
		return err
	}
	t.format, t.lostAt = format, -1
	if err := check(C.film_probe(t.format, &t.lostAt)); err != nil {
		return err
	}
	t.endsInAPacket = C.GoString(t.format.iformat.name) == "mpegts" && isCut(path)
	// FFmpeg 4 drops that mark from the packets that it parses.
	if C.LIBAVFORMAT_VERSION_MAJOR < 59 && !t.endsInAPacket && isCut(path) {
		t.cutAt = C.avio_size(t.format.pb)
	}
	const stills = C.AV_DISPOSITION_ATTACHED_PIC | C.AV_DISPOSITION_TIMED_THUMBNAILS
	for _, stream := range unsafe.Slice(t.format.streams, t.format.nb_streams) {
		if stream.codecpar.codec_type != C.AVMEDIA_TYPE_VIDEO || stream.disposition&stills != 0 {
			continue
		}
		t.videos++
		// A transport stream may list a track that it never sends.
		if t.stream == nil || t.stream.codecpar.width == 0 {
			t.stream = stream
		}
	}
	if t.stream == nil {
		return errors.New("it has no video")
	}
	return nil
}

func (t *track) close() {
	format := t.format
	C.avformat_close_input(&format)
}

// read fills the packet with the track's next. afterGap says that the file was unreadable somewhere before it.
func (t *track) read(into *C.AVPacket) (afterGap bool, err error) {
	for {
		C.av_packet_unref(into)
		code := C.film_read(t.format, into, &t.lostAt)
		if code >= 0 && t.cutAt > 0 && into.pos+C.int64_t(into.size) >= t.cutAt {
			into.flags |= C.AV_PKT_FLAG_CORRUPT
		}
		switch {
		case code == C.film_end:
			return t.lostAt >= 0, io.EOF
		case code == C.film_again:
		case code < 0:
			return false, check(code)
		case into.stream_index != t.stream.index || into.size == 0:
		case t.lostAt >= 0 && (into.pos < 0 || into.pos+C.int64_t(into.size) > t.lostAt):
			t.lostAt = -1
			return true, nil
		default:
			return false, nil
		}
	}
}

// hasTimes is false for a bare stream of frames.
func (t *track) hasTimes() bool { return t.format.iformat.flags&C.AVFMT_NOTIMESTAMPS == 0 }

// timeOf counts from the film's start.
func (t *track) timeOf(ticks C.int64_t) (at time.Duration, known bool) {
	if C.film_has_time(ticks) == 0 {
		return 0, false
	}
	if C.film_has_time(t.stream.start_time) != 0 {
		ticks -= t.stream.start_time
	}
	return time.Duration(C.av_rescale_q(ticks, t.stream.time_base, C.AVRational{num: 1, den: C.int(time.Second)})), true
}

func (t *track) frameTime() time.Duration {
	rate := C.av_guess_frame_rate(t.format, t.stream, nil)
	return time.Second * time.Duration(rate.den) / time.Duration(max(rate.num, 1))
}

func (t *track) orientation() picture.Orientation {
	matrix := C.film_display_matrix(t.stream)
	if matrix == nil {
		return picture.AsStored
	}
	m := unsafe.Slice(matrix, 9)
	return orientationOf(float64(m[0]), float64(m[1]), float64(m[3]), float64(m[4]))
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
