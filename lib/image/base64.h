/* Base64 (RFC 4648), in which pictures travel inside JSON. */
#pragma once

#include <stddef.h>

#include "base/error.h"

/* Returns padded text; the caller frees. */
char *base64_encode(const void *bytes, size_t size);
/* Takes text with or without padding and line breaks. Returns *size bytes; the caller frees. */
char *base64_decode(const char *text, size_t *size, struct error *error);
