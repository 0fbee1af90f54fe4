/* Makes an animated GIF that loops for ever. */
#pragma once

#include <stddef.h>

#include "base/error.h"
#include "image/canvas.h"

/* Viewers play shorter frames far too slowly, so give none shorter than this. */
#define FILM_MIN_FRAME_NS INT64_C(20000000)

struct film;

/* ERROR_UNSUPPORTED in a build without GIF. */
struct film *film_create(int width, int height, struct error *error);
/* Equal frames are joined. Colours are exact while at most 255 new ones appear in a frame. */
void film_add(struct film *film, const struct canvas *frame, int64_t duration_ns);
/* Destroys the film, and returns the file's *size bytes; the caller frees. */
char *film_finish(struct film *film, size_t *size, struct error *error);
