#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <utf8proc.h>

const char *error_code_name(enum error_code code)
{
	static const char *const names[] = {
		[ERROR_BAD_JSON] = "bad_json",
		[ERROR_BAD_VALUE] = "bad_value",
		[ERROR_UNKNOWN_KEY] = "unknown_key",
		[ERROR_BAD_TEXT] = "bad_text",
		[ERROR_TOO_LARGE] = "too_large",
		[ERROR_NOT_FOUND] = "not_found",
		[ERROR_DENIED] = "denied",
		[ERROR_BUSY] = "busy",
		[ERROR_TIMEOUT] = "timeout",
		[ERROR_NOT_SAVED] = "not_saved",
		[ERROR_UNSUPPORTED] = "unsupported",
		[ERROR_HARDWARE] = "hardware",
		[ERROR_IO] = "io",
		[ERROR_POWER_FAIL] = "power_fail",
	};
	return names[code];
}

void error_make_printable(char *text)
{
	for (size_t left = strlen(text); left > 0;) {
		utf8proc_int32_t code;
		utf8proc_ssize_t length =
			utf8proc_iterate((utf8proc_uint8_t *)text, (utf8proc_ssize_t)left, &code);
		if (length < 1 || utf8proc_category(code) == UTF8PROC_CATEGORY_CC) {
			*text = '?';
			length = 1;
		}
		text += length;
		left -= length;
	}
}

__attribute__((format(printf, 2, 0))) static void format_text(struct error *error,
							      const char *format, va_list arguments)
{
	vsnprintf(error->text, sizeof(error->text), format, arguments);
	error_make_printable(error->text);
}

bool error_set(struct error *error, enum error_code code, const char *format, ...)
{
	/* Formatted aside, because the old text may be among the arguments. */
	struct error fresh = {.code = code};
	va_list arguments;
	va_start(arguments, format);
	format_text(&fresh, format, arguments);
	va_end(arguments);
	*error = fresh;
	return false;
}

bool error_prefix(struct error *error, const char *format, ...)
{
	struct error place;
	va_list arguments;
	va_start(arguments, format);
	format_text(&place, format, arguments);
	va_end(arguments);
	return error_set(error, error->code, "%s: %s", place.text, error->text);
}

void notes_add(const struct notes *notes, const char *format, ...)
{
	if (!notes || !notes->write)
		return;
	struct error note;
	va_list arguments;
	va_start(arguments, format);
	format_text(&note, format, arguments);
	va_end(arguments);
	notes->write(notes->user, note.text);
}
