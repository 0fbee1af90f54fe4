#include "image/canvas.h"

#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"

void canvas_init(struct canvas *canvas, int width, int height)
{
	*canvas = (struct canvas){width, height,
				  alloc_zeroed((size_t)width * height, sizeof(*canvas->pixels))};
}

void canvas_finish(struct canvas *canvas)
{
	free(canvas->pixels);
	*canvas = (struct canvas){0};
}

void canvas_fill(struct canvas *canvas, uint32_t pixel)
{
	size_t count = (size_t)canvas->width * canvas->height;
	for (size_t i = 0; i < count; i++)
		canvas->pixels[i] = pixel;
}

void canvas_copy(struct canvas *to, const struct canvas *from)
{
	memcpy(to->pixels, from->pixels, (size_t)from->width * from->height * sizeof(*to->pixels));
}

bool canvas_equal(const struct canvas *a, const struct canvas *b)
{
	return a->width == b->width && a->height == b->height &&
	       memcmp(a->pixels, b->pixels, (size_t)a->width * a->height * sizeof(*a->pixels)) == 0;
}
