/* What several subcommands put out alike. */
#pragma once

#include <jansson.h>

#include "base/error.h"
#include "image/canvas.h"

#define OUTPUT_MAX_SCALE 32
#define OUTPUT_SCALE_HELP "draw each pixel as a round LED, N pixels wide (default 1: exact)"

/* Initialises `to` as `from`, or with a scale above 1 as its LEDs look. */
bool output_enlarge(struct canvas *to, const struct canvas *from, int scale, struct error *error);
bool output_picture(const struct canvas *canvas, int scale, const char *path, struct error *error);

/* Passes on what the reply to a show says of characters that no font has. */
void output_missing_glyphs(const json_t *reply, const struct notes *notes);
