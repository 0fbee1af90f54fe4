/* Makes a picture larger or smaller. Each function initialises `to`. */
#pragma once

#include "image/canvas.h"

/* Turns each pixel into a round lamp, `scale` pixels from the next, on a dark board. */
void canvas_as_leds(struct canvas *to, const struct canvas *from, int scale);

/*
 * The largest copy that fits `width` by `height`, keeps its shape and is no larger than `from`.
 * Pixels are averaged as light, so that thin bright lines do not fade.
 */
void canvas_shrink_to_fit(struct canvas *to, const struct canvas *from, int width, int height);
