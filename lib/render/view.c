#include "render/view.h"

#include <math.h>

#define DEFAULT_HOLD_S 4

static int64_t draw_picture(struct view *view, const struct cue *cue, struct canvas *canvas)
{
	const struct zone *zone = view->source.zone;
	struct text_box box = view->source.box;
	int spare_x = box.width - zone->picture.width, spare_y = box.height - zone->picture.height;
	box.x += zone->look.align == TEXT_ALIGN_CENTER  ? spare_x / 2
		 : zone->look.align == TEXT_ALIGN_RIGHT ? spare_x
							: 0;
	box.y += spare_y * (int)zone->look.valign / VALIGN_BOTTOM;
	box.width = zone->picture.width;
	box.height = zone->picture.height;
	paint_copy(canvas, box, &zone->picture, box.x, box.y);
	boxes_add(cue->parts, box);
	return TIME_NEVER;
}

static const struct view_kind picture_view_kind = {.draw = draw_picture};

static const struct view_kind *const kinds[] = {
	/* Its picture is empty. */
	[ZONE_BLANK] = &picture_view_kind,       [ZONE_TEXT] = &text_view_kind,
	[ZONE_PICTURE] = &picture_view_kind,     [ZONE_TABLE] = &table_view_kind,
	[ZONE_ANIMATION] = &animation_view_kind,
};

bool view_init(struct view *view, const struct text_source *source, struct survey *survey,
	       struct error *error)
{
	*view = (struct view){.source = *source};
	const struct view_kind *kind = kinds[source->zone->kind];
	survey->memory_bytes += sizeof(*view);
	return !kind->init || kind->init(view, survey, error);
}

void view_finish(struct view *view)
{
	if (view->state)
		kinds[view->source.zone->kind]->finish(view);
}

int64_t look_hold_ns(const struct look *look)
{
	return llround((look->hold_s < 0 ? DEFAULT_HOLD_S : look->hold_s) * NS_PER_S);
}

struct extent view_measure(struct view *view, json_t *vars)
{
	const struct view_kind *kind = kinds[view->source.zone->kind];
	return kind->measure ? kind->measure(view, vars)
			     : (struct extent){1, look_hold_ns(&view->source.zone->look)};
}

int64_t view_draw(struct view *view, const struct cue *cue, struct canvas *canvas)
{
	const struct zone *zone = view->source.zone;
	if (zone->filled)
		paint_fill(canvas, view->source.box, zone->look.style.background);
	return kinds[zone->kind]->draw(view, cue, canvas);
}
