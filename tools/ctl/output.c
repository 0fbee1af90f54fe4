#include "ctl/output.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "image/save.h"
#include "image/scale.h"

#define MAX_PIXELS (INT64_C(64) << 20)

bool output_enlarge(struct canvas *to, const struct canvas *from, int scale, struct error *error)
{
	if ((int64_t)from->width * from->height * scale * scale > MAX_PIXELS)
		return error_set(error, ERROR_TOO_LARGE,
				 "--scale: the picture would have over 64 million pixels");
	if (scale > 1) {
		canvas_as_leds(to, from, scale);
	} else {
		canvas_init(to, from->width, from->height);
		canvas_copy(to, from);
	}
	return true;
}

bool output_picture(const struct canvas *canvas, int scale, const char *path, struct error *error)
{
	struct canvas large;
	if (!output_enlarge(&large, canvas, scale, error))
		return false;
	bool ok = image_save(&large, path, error);
	canvas_finish(&large);
	return ok;
}

void output_json(const json_t *value, size_t flags)
{
	char *text = json_dumps(value, flags | JSON_REAL_PRECISION(15) | JSON_ENCODE_ANY);
	for (const unsigned char *c = (unsigned char *)text; *c; c++) {
		/* JSON escapes only the controls below the space. */
		if (c[0] == 0xc2 && c[1] < 0xa0)
			printf("\\u%04x", *++c);
		else if (*c == 0x7f)
			fputs("\\u007f", stdout);
		else
			putchar(*c);
	}
	putchar('\n');
	free(text);
}

void output_text(const char *format, ...)
{
	char *text;
	va_list arguments;
	va_start(arguments, format);
	int size = vasprintf(&text, format, arguments);
	va_end(arguments);
	if (size < 0)
		abort();
	bool ends_line = size > 0 && format[strlen(format) - 1] == '\n';
	text[size - ends_line] = '\0';
	error_make_printable(text);
	printf("%s%s", text, ends_line ? "\n" : "");
	free(text);
}

void output_remarks(const json_t *reply, const char *name, const struct notes *notes)
{
	const char *colon = name ? ": " : "";
	const char *note = json_string_value(json_object_get(reply, "note"));
	char *list = json_dumps(json_object_get(reply, "missing_glyphs"), 0);
	if (list)
		notes_add(notes, "%s%sno font has these characters, so boxes stand for them: %s",
			  name ? name : "", colon, list);
	if (note)
		notes_add(notes, "%s%s%s", name ? name : "", colon, note);
	free(list);
}

void output_missing_glyphs(const json_t *reply, const struct notes *notes)
{
	output_remarks(reply, NULL, notes);
}
