#include "ctl/progress.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"

#define ERASE "\r\033[K"

static bool is_watched(void)
{
	const char *terminal = getenv("TERM");
	return isatty(STDERR_FILENO) && terminal && strcmp(terminal, "dumb") != 0;
}

void progress_show(const char *format, ...)
{
	if (!is_watched())
		return;
	/* A line that wrapped could not be erased. */
	char text[80];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	error_make_printable(text);
	fprintf(stderr, ERASE "%s", text);
}

void progress_clear(void)
{
	if (is_watched())
		fputs(ERASE, stderr);
}
