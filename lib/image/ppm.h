/* Binary PPM (P6) pictures. */
#pragma once

#include <stddef.h>

#include "base/error.h"
#include "image/canvas.h"

#define PPM_MAX_SIDE 8192

/* Whether the bytes start with a whole PPM header, which text such as "P6 is closed" does not. */
bool ppm_detect(const void *bytes, size_t size);
/* Initialises `canvas` from the first picture in `bytes`, of any depth. */
bool ppm_decode(struct canvas *canvas, const void *bytes, size_t size, struct error *error);
/* Returns *size bytes; the caller frees. */
char *ppm_encode(const struct canvas *canvas, size_t *size);
