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

/* With jansson's `flags`, a line feed, and no character that a terminal would act on. */
void output_json(const json_t *value, size_t flags);
/* As printf(), for text from a sign. Only a last line feed is kept of all control characters. */
__attribute__((format(printf, 1, 2))) void output_text(const char *format, ...);

/* Passes on a reply's "note" and missing glyphs, after the sign's `name` unless that is NULL. */
void output_remarks(const json_t *reply, const char *name, const struct notes *notes);
/* Passes on what the reply to a show says of characters that no font has. */
void output_missing_glyphs(const json_t *reply, const struct notes *notes);
