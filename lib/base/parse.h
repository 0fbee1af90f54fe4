/* The one reader of JSON text, for commands, settings and layouts. */
#pragma once

#include <jansson.h>

#include "base/error.h"

#define PARSE_MAX_DEPTH 32
/* A value costs up to 250 bytes of memory for its three of text. */
#define PARSE_MAX_VALUES 200000

/*
 * Returns the object or list that the UTF-8 `text` holds. Errors begin "line L, column C". A key
 * that stands twice in one object is an error.
 */
json_t *parse_json(const char *text, struct error *error);

/* The same for a file, read by decode_file(). Errors name the path. */
json_t *parse_json_file(const char *path, size_t limit, struct error *error);
