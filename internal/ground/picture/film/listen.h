// FFmpeg makes up what a film has lost, and for much of that it gives no error. These calls find out what they can.
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>

// film_listen takes over the log, which then prints nothing.
void film_listen(void);

// These set lost_at to the place in the file where the demuxer first complained, if it did.
int film_probe(AVFormatContext *format, int64_t *lost_at);
int film_read(AVFormatContext *format, AVPacket *packet, int64_t *lost_at);

// The decoder's complaints: of the packet's own data, or of an earlier frame that it needs.
enum { film_garbled = 1, film_orphaned = 2 };

// film_send gives the packet a number, which film_number finds in its frame.
int film_send(AVCodecContext *decoder, AVPacket *packet, int64_t number, int *complaints);
int64_t film_number(const AVFrame *frame);

// film_mark_frames makes a decoder start from marked pictures. One that keeps a mark was not decoded to its end.
void film_mark_frames(AVCodecContext *decoder);

int film_is_damaged(const AVFrame *frame);

// film_is_fresh is true for a key frame that leans on no other.
int film_is_fresh(const AVFrame *frame);
