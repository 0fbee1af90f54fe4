/* Finds where a key stands in JSON text, which jansson forgets. */
#pragma once

/*
 * `source` is valid JSON, and `place` starts with a path such as "serial[1].baud". Returns the
 * line of the longest part of that path that exists, or 0.
 */
int locate_line(const char *source, const char *place);
