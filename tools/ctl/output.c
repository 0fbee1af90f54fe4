#include "ctl/output.h"

#include <stdlib.h>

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

void output_missing_glyphs(const json_t *reply, const struct notes *notes)
{
	char *list = json_dumps(json_object_get(reply, "missing_glyphs"), 0);
	if (list)
		notes_add(notes, "no font has these characters, so boxes stand for them: %s", list);
	free(list);
}
