// The calls of OpenCV that we use, on memory that Go owns. Each gives 0 if OpenCV throws.
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  unsigned char *data;
  int width, height, channels, step;
} slue_mat;

typedef struct {
  unsigned char red, green, blue;
} slue_colour;

int slue_convert(slue_mat from, slue_mat to, int code);
int slue_resize(slue_mat from, slue_mat to, int method);
int slue_sample(slue_mat from, slue_mat to, const double *affine);

int slue_line(slue_mat on, const int *ends, slue_colour colour, int thickness);
int slue_disc(slue_mat on, int x, int y, int radius, slue_colour colour);
int slue_text(slue_mat on, const char *words, int x, int y, double size, slue_colour colour, int thickness);
int slue_tint(slue_mat on, const int *corners, int count, slue_colour colour, double opacity);

// Loads the codecs, and gives NULL or why it could not.
const char *slue_load_codecs(void);
// These two give memory to free, or NULL.
void *slue_decode(unsigned char *data, size_t size, int flags, int *width, int *height, int *channels, size_t *bytes);
void *slue_encode_png(slue_mat rgb, size_t *bytes);

#ifdef __cplusplus
}
#endif
