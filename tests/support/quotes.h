/* JSON written with single quotes, which C strings need not escape. */
#pragma once

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/unit.h"

__attribute__((format(printf, 1, 0))) static inline json_t *quoted_json_list(const char *format,
									     va_list arguments)
{
	char *text;
	assert_true(vasprintf(&text, format, arguments) >= 0);
	for (char *at = text; (at = strchr(at, '\''));)
		*at = '"';
	json_error_t error;
	json_t *json = json_loads(text, 0, &error);
	if (!json)
		fail_msg("%s in %.200s", error.text, text);
	free(text);
	return json;
}

__attribute__((format(printf, 1, 2))) static inline json_t *quoted_json(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	json_t *json = quoted_json_list(format, arguments);
	va_end(arguments);
	return json;
}
