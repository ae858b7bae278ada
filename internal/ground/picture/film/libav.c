// FFmpeg brings over a hundred libraries, so it is loaded only once a film is met. These stand in for its functions.
#include <dlfcn.h>

#include "libav.h"

#define LIBRARY(name, version) "lib" name ".so." AV_STRINGIFY(version)

// Looking a name up in libavformat finds those of the libraries that it needs too.
static void *format, *scale;

const char *film_load(void) {
  format = dlopen(LIBRARY("avformat", LIBAVFORMAT_VERSION_MAJOR), RTLD_LAZY);
  scale = format ? dlopen(LIBRARY("swscale", LIBSWSCALE_VERSION_MAJOR), RTLD_LAZY) : NULL;
  return scale ? NULL : dlerror();
}

// The compiler checks each against FFmpeg's own declaration. Hidden, they are not what FFmpeg itself calls.
#define FROM(library, result, name, parameters, ...) \
  __attribute__((visibility("hidden"))) result name parameters { return ((__typeof__(&name))dlsym(library, #name))(__VA_ARGS__); }

FROM(format, void, av_dict_free, (AVDictionary **d), d)
FROM(format, int, av_dict_set, (AVDictionary **d, const char *key, const char *value, int flags), d, key, value, flags)
FROM(format, AVFrame *, av_frame_alloc, (void))
FROM(format, void, av_frame_free, (AVFrame **frame), frame)
FROM(format, int, av_frame_get_buffer, (AVFrame *frame, int align), frame, align)
FROM(format, void, av_frame_unref, (AVFrame *frame), frame)
FROM(format, void, av_log_set_level, (int level), level)
FROM(format, int64_t, av_rescale_q, (int64_t time, AVRational from, AVRational to), time, from, to)
FROM(format, int, av_strerror, (int code, char *text, size_t size), code, text, size)

FROM(format, AVPacket *, av_packet_alloc, (void))
FROM(format, void, av_packet_free, (AVPacket **packet), packet)
FROM(format, void, av_packet_rescale_ts, (AVPacket *packet, AVRational from, AVRational to), packet, from, to)
FROM(format, void, av_packet_unref, (AVPacket *packet), packet)
FROM(format, AVCodecContext *, avcodec_alloc_context3, (const AVCodec *codec), codec)
FROM(format, const AVCodec *, avcodec_find_encoder, (enum AVCodecID id), id)
FROM(format, const AVCodec *, avcodec_find_encoder_by_name, (const char *name), name)
FROM(format, void, avcodec_free_context, (AVCodecContext **c), c)
FROM(format, int, avcodec_open2, (AVCodecContext *c, const AVCodec *codec, AVDictionary **options), c, codec, options)
FROM(format, int, avcodec_parameters_from_context, (AVCodecParameters *p, const AVCodecContext *c), p, c)
FROM(format, int, avcodec_parameters_to_context, (AVCodecContext *c, const AVCodecParameters *p), c, p)
FROM(format, int, avcodec_receive_frame, (AVCodecContext *c, AVFrame *frame), c, frame)
FROM(format, int, avcodec_receive_packet, (AVCodecContext *c, AVPacket *packet), c, packet)
FROM(format, int, avcodec_send_frame, (AVCodecContext *c, const AVFrame *frame), c, frame)
FROM(format, int, avcodec_send_packet, (AVCodecContext *c, const AVPacket *packet), c, packet)

FROM(format, int, av_find_best_stream, (AVFormatContext *f, enum AVMediaType type, int wanted, int related, const AVCodec **codec, int flags),
     f, type, wanted, related, codec, flags)
FROM(format, AVRational, av_guess_frame_rate, (AVFormatContext *f, AVStream *stream, AVFrame *frame), f, stream, frame)
FROM(format, int, av_interleaved_write_frame, (AVFormatContext *f, AVPacket *packet), f, packet)
FROM(format, int, av_read_frame, (AVFormatContext *f, AVPacket *packet), f, packet)
FROM(format, int, av_write_trailer, (AVFormatContext *f), f)
FROM(format, int, avformat_alloc_output_context2, (AVFormatContext **f, const AVOutputFormat *kind, const char *name, const char *url), f, kind, name, url)
FROM(format, void, avformat_close_input, (AVFormatContext **f), f)
FROM(format, int, avformat_find_stream_info, (AVFormatContext *f, AVDictionary **options), f, options)
FROM(format, void, avformat_free_context, (AVFormatContext *f), f)
FROM(format, AVStream *, avformat_new_stream, (AVFormatContext *f, const AVCodec *codec), f, codec)
FROM(format, int, avformat_open_input, (AVFormatContext **f, const char *url, const AVInputFormat *kind, AVDictionary **options), f, url, kind, options)
FROM(format, int, avformat_write_header, (AVFormatContext *f, AVDictionary **options), f, options)
FROM(format, int, avio_closep, (AVIOContext **io), io)
FROM(format, int, avio_open, (AVIOContext **io, const char *url, int flags), io, url, flags)
#if FILM_SIDE_DATA_IN_PARAMETERS
FROM(format, const AVPacketSideData *, av_packet_side_data_get, (const AVPacketSideData *all, int count, enum AVPacketSideDataType type), all, count, type)
#else
FROM(format, uint8_t *, av_stream_get_side_data, (const AVStream *stream, enum AVPacketSideDataType type, size_t *size), stream, type, size)
#endif

FROM(scale, void, sws_freeContext, (struct SwsContext *s), s)
FROM(scale, struct SwsContext *, sws_getCachedContext,
     (struct SwsContext *s, int w, int h, enum AVPixelFormat f, int to_w, int to_h, enum AVPixelFormat to_f, int flags, SwsFilter *a, SwsFilter *b, const double *p),
     s, w, h, f, to_w, to_h, to_f, flags, a, b, p)
FROM(scale, const int *, sws_getCoefficients, (int space), space)
FROM(scale, int, sws_scale, (struct SwsContext *s, const uint8_t *const from[], const int steps[], int y, int rows, uint8_t *const to[], const int to_steps[]),
     s, from, steps, y, rows, to, to_steps)
FROM(scale, int, sws_setColorspaceDetails, (struct SwsContext *s, const int from[4], int range, const int to[4], int to_range, int b, int c, int saturation),
     s, from, range, to, to_range, b, c, saturation)
