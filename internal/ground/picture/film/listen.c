#include "listen.h"

#include <libavutil/imgutils.h>
#include <string.h>

// The demuxer and the decoder work on the thread that calls them.
static _Thread_local struct ear {
  AVFormatContext *format;
  int64_t *lost_at;
  int *complaints;
} ear;

// Decoders also log errors about harmless things, such as a camera's own metadata, so only these count.
static const struct {
  const char *words;
  int complaint;
} signs[] = {
    {"Frame num gap", film_orphaned},       // H.264
    {"Could not find ref", film_orphaned},  // HEVC
    {"concealing", film_garbled},           // H.264, MPEG-2, MPEG-4
    {"CABAC_MAX_BIN", film_garbled},        // HEVC
    {"mismatching checksum", film_garbled}, // HEVC
    {"CRC mismatch", film_garbled},         // FFV1, PNG
};

static void hear(void *source, int level, const char *text, va_list values) {
  if (ear.format && source == ear.format && ear.format->pb && level <= AV_LOG_ERROR && *ear.lost_at < 0) *ear.lost_at = avio_tell(ear.format->pb);
  if (!ear.complaints) return;
  for (size_t i = 0; i < sizeof signs / sizeof *signs; i++) {
    if (strstr(text, signs[i].words)) *ear.complaints |= signs[i].complaint;
  }
}

void film_listen(void) {
  av_log_set_level(AV_LOG_QUIET);
  av_log_set_callback(hear);
}

static int stop_listening(int result) {
  ear = (struct ear){0};
  return result;
}

int film_probe(AVFormatContext *format, int64_t *lost_at) {
  ear = (struct ear){.format = format, .lost_at = lost_at};
  return stop_listening(avformat_find_stream_info(format, NULL));
}

int film_read(AVFormatContext *format, AVPacket *packet, int64_t *lost_at) {
  ear = (struct ear){.format = format, .lost_at = lost_at};
  return stop_listening(av_read_frame(format, packet));
}

int film_send(AVCodecContext *decoder, AVPacket *packet, int64_t number, int *complaints) {
#ifdef AV_CODEC_FLAG_COPY_OPAQUE
  decoder->flags |= AV_CODEC_FLAG_COPY_OPAQUE;
  packet->opaque = (void *)(intptr_t)number;
#else
  decoder->reordered_opaque = number;
#endif
  ear = (struct ear){.complaints = complaints};
  return stop_listening(avcodec_send_packet(decoder, packet));
}

int64_t film_number(const AVFrame *frame) {
#ifdef AV_CODEC_FLAG_COPY_OPAQUE
  return (intptr_t)frame->opaque;
#else
  return frame->reordered_opaque;
#endif
}

// The mark is no likely picture, and is in range as samples of 10 bits.
static const uint8_t mark[] = {201, 1, 37, 2, 166, 0, 90, 3};

// HEVC's blocks have at least 16 rows, so each row of blocks ends in a mark.
enum { rows_between_marks = 16 };

// marks_end is the byte of a row at which its mark ends, or less than the mark's size if there is no room.
static int marks_end(const AVFrame *frame, int width) { return av_image_get_linesize(frame->format, width, 0); }

static int get_marked_buffer(AVCodecContext *decoder, AVFrame *frame, int flags) {
  int result = avcodec_default_get_buffer2(decoder, frame, flags);
  int end = marks_end(frame, FFMIN(decoder->width, frame->width));
  if (result < 0 || end < (int)sizeof mark) return result;
  for (int y = FFMIN(decoder->height, frame->height) - 1; y >= 0; y -= rows_between_marks) {
    memcpy(frame->data[0] + (ptrdiff_t)y * frame->linesize[0] + end - sizeof mark, mark, sizeof mark);
  }
  return result;
}

void film_mark_frames(AVCodecContext *decoder) { decoder->get_buffer2 = get_marked_buffer; }

static int keeps_a_mark(const AVFrame *frame) {
  int end = marks_end(frame, frame->width);
  if (end < (int)sizeof mark) return 0;
  for (int y = frame->height - 1; y >= 0; y -= rows_between_marks) {
    if (!memcmp(frame->data[0] + (ptrdiff_t)y * frame->linesize[0] + end - sizeof mark, mark, sizeof mark)) return 1;
  }
  return 0;
}

int film_is_damaged(const AVFrame *frame) { return frame->decode_error_flags || frame->flags & AV_FRAME_FLAG_CORRUPT || keeps_a_mark(frame); }

int film_is_fresh(const AVFrame *frame) {
#ifdef AV_FRAME_FLAG_KEY
  int key = frame->flags & AV_FRAME_FLAG_KEY;
#else
  int key = frame->key_frame;
#endif
  // A stream that refreshes a strip at a time calls the first frame of each sweep a key frame.
  return key && frame->pict_type != AV_PICTURE_TYPE_P && frame->pict_type != AV_PICTURE_TYPE_B;
}
