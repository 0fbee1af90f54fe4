/* The subcommands that ask running signs, and change nothing. */
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "ctl/batch.h"
#include "ctl/folder.h"
#include "ctl/output.h"
#include "ctl/report.h"
#include "ctl/transport.h"
#include "image/save.h"

static bool run_status(struct invocation *call, struct error *error)
{
	return invocation_read(call, NULL, error) &&
	       batch_ask(call, json_pack("{ss}", "cmd", "status"), report_json, report_status,
			 error);
}

static bool run_list(struct invocation *call, struct error *error)
{
	if (!invocation_read(call, NULL, error))
		return false;
	json_t *command = json_pack("{ss ss*}", "cmd", "list", "id",
				    call->operand_count ? call->operands[0] : NULL);
	if (!command)
		return error_set(error, ERROR_BAD_TEXT, "the ID is not valid UTF-8");
	return batch_ask(call, command, report_playlist, NULL, error);
}

struct snapshot_options {
	int scale;
	struct folder folder;
};

static const struct flag snapshot_flags[] = {
	FLAG("N", 0, FIELD(struct snapshot_options, scale, FIELD_INT), .min = 1,
	     .max = OUTPUT_MAX_SCALE, .help = OUTPUT_SCALE_HELP),
	{{0}, NULL, 0},
};

static json_t *save_snapshot(struct client *client, const struct target *target, void *user,
			     struct error *error)
{
	const struct snapshot_options *options = user;
	struct canvas canvas;
	if (!client_snapshot(client, &canvas, error))
		return NULL;
	char *path = folder_file(&options->folder, target);
	json_t *result = NULL;
	if (output_picture(&canvas, options->scale, path, error))
		result = json_pack("{sb so*}", "ok", true, "file", json_string(path));
	free(path);
	canvas_finish(&canvas);
	return result;
}

static bool run_snapshot(struct invocation *call, struct error *error)
{
	struct snapshot_options options = {.scale = 1};
	struct targets targets;
	if (!invocation_read(call, &options, error) || !targets_resolve(&targets, call, error))
		return false;
	const char *path = call->operands[0];
	call->json &= strcmp(path, "-") != 0;
	enum image_format format;
	bool ok = folder_init(&options.folder, &targets, path, "png", true, error) &&
		  (options.folder.extension || image_format_of_path(path, &format, error)) &&
		  batch_run(&targets, &(struct job){.run = save_snapshot, .user = &options}, error);
	targets_finish(&targets);
	return ok;
}

static void print_event(const char *sign, json_t *event, bool as_json)
{
	json_t *line = json_pack("{ss}", "sign", sign);
	json_object_update(line, event);
	flockfile(stdout);
	if (as_json) {
		output_json(line, JSON_COMPACT);
	} else {
		const char *key;
		json_t *value;
		json_object_foreach (line, key, value) {
			char *other = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
			output_text("%s%s", strcmp(key, "sign") == 0 ? "" : "  ",
				    json_is_string(value) ? json_string_value(value) : other);
			free(other);
		}
		putchar('\n');
	}
	fflush(stdout);
	funlockfile(stdout);
	json_decref(line);
}

static json_t *follow(struct client *client, const struct target *target, void *user,
		      struct error *error)
{
	const struct invocation *call = user;
	if (!target->transport->next_event) {
		error_set(error, ERROR_UNSUPPORTED, "watch needs the sign's own TCP port");
		return NULL;
	}
	json_t *line = client_request(client, json_pack("{ss}", "cmd", "watch"), error);
	while (line) {
		if (json_object_get(line, "event"))
			print_event(target->name, line, call->json);
		json_decref(line);
		line = client_next_event(client, error);
	}
	return NULL;
}

static bool run_watch(struct invocation *call, struct error *error)
{
	struct job job = {.run = follow, .user = call, .endless = true};
	return invocation_read(call, NULL, error) && batch_run_all(call, &job, error);
}

const struct subcommand question_subcommands[] = {
	{
		.name = "status",
		.operands = "",
		.summary = "print a sign's state and figures, or a line for each of several",
		.details =
			"  hub75ctl --sign all status\n"
			"  hub75ctl --sign all --json status | jq -r '.sign + \" \" + .showing'\n",
		.run = run_status,
	},
	{
		.name = "list",
		.operands = "[ID]",
		.max_operands = 1,
		.summary = "print the playlist and the variables, or one message",
		.details = "  hub75ctl list\n  hub75ctl list main\n",
		.run = run_list,
	},
	{
		.name = "snapshot",
		.operands = "OUT.png|ppm",
		.min_operands = 1,
		.max_operands = 1,
		.summary = "save the picture that the sign shows",
		.details = "In a folder, each sign gets NAME.png.\n\n"
			   "  hub75ctl snapshot --scale 8 now.png\n"
			   "  hub75ctl --sign all snapshot today/\n",
		.flags = snapshot_flags,
		.run = run_snapshot,
	},
	{
		.name = "watch",
		.operands = "",
		.summary = "print events as they happen",
		.details = "  hub75ctl --sign gates --json watch\n",
		.run = run_watch,
	},
	{0},
};
