// Inflates the pixels of a plain 8-bit RGB PNG, and undoes the standard's five filters.

#include <libdeflate.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { NONE, SUB, UP, AVERAGE, PAETH };
// Up to BAND rows are undone together, with four lanes for each one's pixel. Fewer than NARROWEST_BAND would not pay.
enum { BAND = 16, LANES = 4 * BAND, NARROWEST_BAND = 4 };

static inline uint8_t least(uint8_t a, uint8_t b) { return a < b ? a : b; }
static inline uint8_t most(uint8_t a, uint8_t b) { return a < b ? b : a; }

// paeth is whichever of the three is nearest to left + up - corner. In this form it needs no branch, and no ninth bit.
static inline uint8_t paeth(uint8_t left, uint8_t up, uint8_t corner) {
	uint8_t low = least(left, up), high = most(left, up);
	uint8_t belowHigh = most(high, corner) - corner, aboveLow = corner - least(low, corner);
	uint8_t halfBelowHigh = belowHigh >> 1, halfAboveLow = aboveLow >> 1;
	uint8_t unlessHigh = belowHigh <= halfAboveLow ? low : corner;
	return aboveLow <= halfBelowHigh ? high : unlessHigh;
}

static inline void unfilter_row(int filter, const uint8_t *from, uint8_t *to, const uint8_t *above, int width) {
	int left[3] = {0}, corner[3] = {0};
	for (int x = 0; x < 3 * width; x += 3) {
#pragma GCC unroll 3
		for (int c = 0; c < 3; c++) {
			int up = above[x + c], guess = 0;
			if (filter == SUB) guess = left[c];
			if (filter == UP) guess = up;
			if (filter == AVERAGE) guess = (left[c] + up) / 2;
			if (filter == PAETH) guess = paeth(left[c], up, corner[c]);
			to[x + c] = left[c] = (from[x + c] + guess) & 255;
			corner[c] = up;
		}
	}
}

// unfilter_band undoes several Paeth rows. A pixel waits for those to its left and above, so each row runs one pixel
// behind the last, and the compiler does them all in one vector. It reads one byte beyond the last row.
static void unfilter_band(const uint8_t *from, uint8_t *to, const uint8_t *above, int width, int rows) {
	const size_t stride = 3 * (size_t)width;
	// latest has a pixel of the row above, and then the last pixel of each row.
	uint8_t latest[4 + LANES] = {0}, corner[LANES] = {0}, next[LANES] = {0};
	for (int x = 0; x < width + rows - 1; x++) {
		int first = x < width ? 0 : x - width + 1, end = x < rows ? x + 1 : rows;
		if (x < width) memcpy(latest, above + 3 * x, 3);
		for (int r = first; r < end; r++) memcpy(next + 4 * r, from + r * (stride + 1) + 3 * (x - r), 4);
		for (int i = 0; i < LANES; i++) {
			next[i] += paeth(latest[4 + i], latest[i], corner[i]);
			corner[i] = latest[i];
		}
		memcpy(latest + 4, next, LANES);
		for (int r = first; r < end; r++) memcpy(to + r * stride + 3 * (x - r), next + 4 * r, 3);
	}
}

// unfilter takes rows that each start with their filter, and a row of zeros to lie above the first.
static int unfilter(const uint8_t *from, uint8_t *to, const uint8_t *above, int width, int height) {
	const size_t stride = 3 * (size_t)width;
	for (int rows; height > 0; height -= rows, from += rows * (stride + 1), to += rows * stride, above = to - stride) {
		rows = 0;
		while (rows < BAND && rows < height && from[rows * (stride + 1)] == PAETH) rows++;
		if (rows >= NARROWEST_BAND) {
			unfilter_band(from + 1, to, above, width, rows);
			continue;
		}
		rows = 1;
		if (*from > PAETH) return 0;
		// The commonest get loops of their own.
		if (*from == PAETH) unfilter_row(PAETH, from + 1, to, above, width);
		else if (*from == SUB) unfilter_row(SUB, from + 1, to, above, width);
		else unfilter_row(*from, from + 1, to, above, width);
	}
	return 1;
}

int slue_decode_png(const uint8_t *packed, size_t size, uint8_t *rgb, int width, int height) {
	const size_t stride = 3 * (size_t)width, wanted = (stride + 1) * height;
	uint8_t *filtered = malloc(wanted + stride);
	struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
	int ok = filtered && inflater && libdeflate_zlib_decompress(inflater, packed, size, filtered, wanted, NULL) == LIBDEFLATE_SUCCESS;
	if (ok) {
		const uint8_t *zeros = memset(filtered + wanted, 0, stride);
		ok = unfilter(filtered, rgb, zeros, width, height);
	}
	libdeflate_free_decompressor(inflater);
	free(filtered);
	return ok;
}
