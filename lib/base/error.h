/*
 * A function that can fail takes a struct error last, and returns false or NULL after filling it.
 * The text names the place, the cause and, where there is one, the fix.
 */
#pragma once

#include <stdbool.h>

enum error_code {
	ERROR_BAD_JSON,
	ERROR_BAD_VALUE,
	ERROR_UNKNOWN_KEY,
	ERROR_BAD_TEXT,
	ERROR_TOO_LARGE,
	ERROR_NOT_FOUND,
	ERROR_DENIED,
	ERROR_BUSY,
	ERROR_TIMEOUT,
	ERROR_NOT_SAVED,
	ERROR_UNSUPPORTED,
	ERROR_HARDWARE,
	ERROR_IO,
	ERROR_POWER_FAIL,
};

struct error {
	enum error_code code;
	/* One line of valid UTF-8 without control characters, whatever was formatted into it. */
	char text[640];
};

/* Both return false, so that a failing function can end in `return error_set(...)`. */
__attribute__((format(printf, 3, 4))) bool error_set(struct error *error, enum error_code code,
						     const char *format, ...);
/* Puts "PLACE: " before the text. */
__attribute__((format(printf, 2, 3))) bool error_prefix(struct error *error, const char *format,
							...);

/* The code as replies spell it, such as "bad_value". */
const char *error_code_name(enum error_code code);

/* Overwrites control characters and broken UTF-8 with '?', for a log, terminal or reply. */
void error_make_printable(char *text);

/* Takes things that a person should know but that stop nothing. `write` may be NULL. */
struct notes {
	void (*write)(void *user, const char *text);
	void *user;
};

__attribute__((format(printf, 2, 3))) void notes_add(const struct notes *notes, const char *format,
						     ...);
