#include "image/scale.h"

#include <math.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/util.h"

#define GAMMA 2.2
#define UNLIT_LEVEL 0x1c

/* How much of the pixel at (x, y) of a cell the lamp covers, in quarters: few, for GIF's sake. */
static uint8_t lamp_cover(int x, int y, int scale)
{
	if (scale == 1)
		return 4;
	/* Small lamps leave their last row and column dark, as there is no room to be round. */
	if (scale < 5)
		return x < scale - 1 && y < scale - 1 ? 4 : 0;
	double centre = (scale - 1) / 2.0;
	double inside = scale * 0.44 + 0.5 - hypot(x - centre, y - centre);
	return (uint8_t)lround(4 * CLAMP(inside, 0, 1));
}

void canvas_as_leds(struct canvas *to, const struct canvas *from, int scale)
{
	uint8_t *cover = alloc_zeroed((size_t)scale * scale, 1);
	for (int i = 0; i < scale * scale; i++)
		cover[i] = lamp_cover(i % scale, i / scale, scale);

	canvas_init(to, from->width * scale, from->height * scale);
	int unlit = scale > 1 ? UNLIT_LEVEL : 0;
	uint32_t *out = to->pixels;
	for (int y = 0; y < to->height; y++) {
		for (int x = 0; x < to->width; x++, out++) {
			uint32_t pixel =
				from->pixels[(size_t)(y / scale) * from->width + x / scale];
			for (int channel = 0; channel < 3; channel++) {
				int level =
					unlit + pixel_channel(pixel, channel) * (255 - unlit) / 255;
				*out = *out << 8 | level * cover[y % scale * scale + x % scale] / 4;
			}
		}
	}
	free(cover);
}

/* The mean light of the part of `from` that pixel (x, y) of `to` covers. */
static uint32_t average(const struct canvas *to, const struct canvas *from, int x, int y,
			const double *light)
{
	/* In units that make both grids whole: a pixel of `from` is to->width wide. */
	int left = x * from->width, right = left + from->width;
	int top = y * from->height, bottom = top + from->height;
	double sums[3] = {0};
	for (int row = top / to->height; row * to->height < bottom; row++) {
		int high = MIN(bottom, (row + 1) * to->height) - MAX(top, row * to->height);
		for (int column = left / to->width; column * to->width < right; column++) {
			int wide = MIN(right, (column + 1) * to->width) -
				   MAX(left, column * to->width);
			uint32_t pixel = from->pixels[(size_t)row * from->width + column];
			for (int channel = 0; channel < 3; channel++)
				sums[channel] += light[pixel_channel(pixel, channel)] * wide * high;
		}
	}
	uint32_t pixel = 0;
	for (int channel = 0; channel < 3; channel++) {
		double mean = sums[channel] / from->width / from->height;
		pixel = pixel << 8 | (uint32_t)lround(255 * pow(mean, 1 / GAMMA));
	}
	return pixel;
}

void canvas_shrink_to_fit(struct canvas *to, const struct canvas *from, int width, int height)
{
	if (from->width <= width && from->height <= height) {
		canvas_init(to, from->width, from->height);
		canvas_copy(to, from);
		return;
	}
	double factor = MIN((double)width / from->width, (double)height / from->height);
	canvas_init(to, MAX((int)lround(from->width * factor), 1),
		    MAX((int)lround(from->height * factor), 1));
	double light[256];
	for (int level = 0; level < 256; level++)
		light[level] = pow(level / 255.0, GAMMA);
	for (int y = 0; y < to->height; y++) {
		for (int x = 0; x < to->width; x++)
			to->pixels[(size_t)y * to->width + x] = average(to, from, x, y, light);
	}
}
