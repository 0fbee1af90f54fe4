/* Turns text as people save and send it into clean UTF-8. */
#pragma once

#include <stddef.h>

#include "base/error.h"

/*
 * Returns NUL-terminated UTF-8 without a byte-order mark and with "\n" for CRLF and lone CR; the
 * caller frees. A byte-order mark or evident UTF-16 wins over `encoding`, an iconv name or NULL
 * for UTF-8. Invalid text is ERROR_BAD_TEXT and names the line.
 */
char *decode_text(const char *bytes, size_t size, const char *encoding, struct error *error);

/* The same for a file of at most `limit` bytes. Errors name the path. */
char *decode_file(const char *path, size_t limit, const char *encoding, struct error *error);
