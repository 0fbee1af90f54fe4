/* A picture in memory. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A pixel is 0x00RRGGBB. Rows follow each other without padding. */
struct canvas {
	int width, height;
	uint32_t *pixels;
};

static inline uint32_t pixel_rgb(unsigned red, unsigned green, unsigned blue)
{
	return red << 16 | green << 8 | blue;
}

/* Channel 0 is red, 1 green and 2 blue. */
static inline uint8_t pixel_channel(uint32_t pixel, int channel)
{
	return (uint8_t)(pixel >> (16 - 8 * channel));
}

/* Starts black. */
void canvas_init(struct canvas *canvas, int width, int height);
void canvas_finish(struct canvas *canvas);
void canvas_fill(struct canvas *canvas, uint32_t pixel);
/* Both must have the same size. */
void canvas_copy(struct canvas *to, const struct canvas *from);
bool canvas_equal(const struct canvas *a, const struct canvas *b);
