#include "ctl/stage.h"

#include <string.h>

#include "base/clock.h"
#include "base/util.h"
#include "ctl/output.h"
#include "ctl/pictures/local.h"
#include "sign/command.h"

static bool parse_time(const char *text, int64_t *wall_ns, struct error *error)
{
	static const struct {
		const char *pattern;
		bool zoned;
	} forms[] = {
		{"%Y-%m-%dT%H:%M:%S%z", true},
		{"%Y-%m-%dT%H:%M%z", true},
		{"%Y-%m-%dT%H:%M:%S", false},
		{"%Y-%m-%dT%H:%M", false},
	};
	for (size_t i = 0; i < LENGTH(forms); i++) {
		struct tm parts = {.tm_isdst = -1};
		const char *end = strptime(text, forms[i].pattern, &parts);
		if (!end || *end || parts.tm_year < 70 || parts.tm_year >= 300)
			continue;
		int day = parts.tm_mday;
		long offset_s = parts.tm_gmtoff;
		int64_t seconds = forms[i].zoned ? timegm(&parts) - offset_s : mktime(&parts);
		*wall_ns = seconds * NS_PER_S;
		if (parts.tm_mday == day)
			return true;
	}
	return error_set(error, ERROR_BAD_VALUE,
			 "--time: \"%.60s\" is no date and time such as 2026-03-14T09:26:00Z",
			 text);
}

static struct sign_time time_at(const struct stage *stage, int64_t at_ns)
{
	return (struct sign_time){at_ns, stage->wall_start_ns + at_ns, true};
}

/* Releases `command`. */
static bool run(struct stage *stage, json_t *command, const struct notes *notes,
		struct error *error)
{
	struct sign_time time = time_at(stage, 0);
	struct sign_result result;
	bool ok = sign_run(stage->sign, command, &time, &result, error);
	json_decref(command);
	if (ok) {
		output_missing_glyphs(result.reply, notes);
		json_decref(result.reply);
	}
	return ok;
}

static bool set_variables(struct stage *stage, json_t *assignments, struct error *error)
{
	size_t i;
	json_t *entry;
	json_array_foreach (assignments, i, entry) {
		const char *name = json_string_value(entry), *equals = strchr(name, '=');
		if (!equals)
			return error_set(error, ERROR_BAD_VALUE, "--var: write NAME=VALUE, not %s",
					 name);
		json_t *command = json_pack("{ss s{s%s}}", "cmd", "set", "vars", name,
					    (size_t)(equals - name), equals + 1);
		if (!run(stage, command, NULL, error))
			return error_prefix(error, "--var");
	}
	return true;
}

static bool show_file(struct stage *stage, const struct invocation *call, struct error *error)
{
	const char *path = call->operands[0];
	json_t *command = command_from_file(path, call->encoding, error);
	if (!command)
		return false;
	command = local_take_upload(stage->renderer, command, error);
	if (!command)
		return error_prefix(error, "%s", path);
	if (strcmp(command_name(command), "show") != 0) {
		json_decref(command);
		return error_set(error, ERROR_BAD_VALUE, "%s: cmd: only \"show\" can be drawn",
				 path);
	}
	return run(stage, command, &call->notes, error) || error_prefix(error, "%s", path);
}

bool stage_init(struct stage *stage, const struct invocation *call,
		const struct stage_options *options, struct error *error)
{
	stage->tick_ns = 0;
	stage->wall_start_ns = clock_read_ns(CLOCK_REALTIME);
	if ((options->time && !parse_time(options->time, &stage->wall_start_ns, error)) ||
	    !invocation_settings(call, &stage->settings, error))
		return false;
	const struct panel *panel = &stage->settings.panel;
	const struct wall *wall = &stage->settings.wall;
	stage->renderer =
		renderer_create(wall->width, wall->height, 0, stage->settings.text, error);
	if (!stage->renderer) {
		settings_locate(&stage->settings, error);
		settings_finish(&stage->settings);
		return false;
	}

	struct sign_options sign = {stage->renderer, panel->timing.brightness,
				    .notes = &call->notes, .wall = wall, .preview = true};
	struct sign_time time = time_at(stage, 0);
	stage->sign = sign_create(&sign, &time);
	canvas_init(&stage->canvas, panel->width, panel->height);
	if (local_add_files(stage->renderer, options->picture, error) &&
	    set_variables(stage, options->var, error) && show_file(stage, call, error))
		return true;
	stage_finish(stage);
	return false;
}

void stage_finish(struct stage *stage)
{
	canvas_finish(&stage->canvas);
	sign_destroy(stage->sign);
	renderer_destroy(stage->renderer);
	settings_finish(&stage->settings);
}

struct sign_frame stage_draw(struct stage *stage, int64_t at_ns)
{
	if (stage->tick_ns <= at_ns) {
		/* The file must come on at 0, whatever moment is asked for first. */
		struct sign_time start = time_at(stage, stage->tick_ns),
				 now = time_at(stage, at_ns);
		bool redraw;
		sign_tick(stage->sign, &start, &redraw);
		stage->tick_ns = sign_tick(stage->sign, &now, &redraw);
	}
	return sign_draw(stage->sign, at_ns, 0, &stage->canvas);
}
