// What cgo cannot reach of FFmpeg's libraries: macros, arrays of pointers, and calls that differ between versions.
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
#include <stdlib.h>

enum { film_again = AVERROR(EAGAIN), film_end = AVERROR_EOF };

static inline int film_has_time(int64_t time) { return time != AV_NOPTS_VALUE; }

static inline const int32_t *film_display_matrix(const AVStream *stream) {
#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 30, 100)
  const AVCodecParameters *p = stream->codecpar;
  const AVPacketSideData *side = av_packet_side_data_get(p->coded_side_data, p->nb_coded_side_data, AV_PKT_DATA_DISPLAYMATRIX);
  return side ? (const int32_t *)side->data : NULL;
#else
  return (const int32_t *)av_stream_get_side_data(stream, AV_PKT_DATA_DISPLAYMATRIX, NULL);
#endif
}

// film_convert fills a frame of any size and format from another.
static inline int film_convert(struct SwsContext **scaler, const AVFrame *from, AVFrame *to) {
  *scaler = sws_getCachedContext(*scaler, from->width, from->height, from->format, to->width, to->height, to->format, SWS_BICUBIC, NULL, NULL, NULL);
  if (!*scaler) return AVERROR(EINVAL);
  if (to->format == AV_PIX_FMT_RGB24) {
    const int *colours = sws_getCoefficients(from->colorspace);
    // Grey uses the full range, though few files say so.
    int full_range = from->color_range == AVCOL_RANGE_JPEG || av_pix_fmt_desc_get(from->format)->nb_components <= 2;
    sws_setColorspaceDetails(*scaler, colours, full_range, colours, 1, 0, 1 << 16, 1 << 16);
  }
  return sws_scale(*scaler, (const uint8_t *const *)from->data, from->linesize, 0, from->height, to->data, to->linesize);
}
