/* The subcommands that talk to a running sign. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/decode.h"
#include "ctl/client.h"
#include "ctl/output.h"
#include "image/save.h"
#include "sign/command.h"

/* Releases `command`, which may be NULL after an error. */
static json_t *ask(struct invocation *call, json_t *command, struct error *error)
{
	struct client *client = command ? client_open(call, error) : NULL;
	if (!client) {
		json_decref(command);
		return NULL;
	}
	json_t *reply = client_request(client, command, error);
	client_close(client);
	return reply;
}

/* A terminal acts on controls beyond those that JSON escapes. */
static void print_json(const json_t *value)
{
	char *text = json_dumps(value, JSON_INDENT(2) | JSON_REAL_PRECISION(15)), *rest = text;
	for (char *line; (line = strsep(&rest, "\n"));) {
		error_make_printable(line);
		puts(line);
	}
	free(text);
}

/* A plain "ok" needs no words. */
static bool tell(struct invocation *call, json_t *command, struct error *error)
{
	bool shows = command && strcmp(command_name(command), "show") == 0;
	json_t *reply = ask(call, command, error);
	if (!reply)
		return false;
	output_missing_glyphs(reply, &call->notes);
	if (!shows && json_object_size(reply) > 1)
		print_json(reply);
	json_decref(reply);
	return true;
}

/* An empty file or pipe is more often a failed export than a wish for a blank sign. */
static bool tell_unless_empty(struct invocation *call, json_t *command, struct error *error)
{
	json_t *blank = command_from_text("");
	bool empty = *call->operands[0] && json_equal(command, blank);
	json_decref(blank);
	if (!empty)
		return tell(call, command, error);
	json_decref(command);
	return error_set(error, ERROR_BAD_VALUE, "%s: is empty; to blank the sign, use show \"\"",
			 call->operands[0]);
}

static char *read_words(const struct invocation *call, struct error *error)
{
	if (call->operand_count == 1 && strcmp(call->operands[0], "-") == 0)
		return decode_file("-", COMMAND_MAX_BYTES, call->encoding, error);
	char *joined = NULL;
	size_t size = 0, capacity = 0;
	for (int i = 0; i < call->operand_count; i++) {
		size_t length = strlen(call->operands[i]);
		joined = alloc_grow(joined, &capacity, size + length + 1, 1);
		memcpy(joined + size, call->operands[i], length);
		joined[size + length] = ' ';
		size += length + 1;
	}
	char *text = decode_text(joined, size - 1, call->encoding, error);
	free(joined);
	return text;
}

static bool run_show(struct invocation *call, struct error *error)
{
	char *text = invocation_read(call, NULL, error) ? read_words(call, error) : NULL;
	if (!text)
		return false;
	json_t *command = command_from_text(text);
	free(text);
	return tell_unless_empty(call, command, error);
}

static bool run_send(struct invocation *call, struct error *error)
{
	return invocation_read(call, NULL, error) &&
	       tell_unless_empty(call, command_from_file(call->operands[0], call->encoding, error),
				 error);
}

static bool run_status(struct invocation *call, struct error *error)
{
	return invocation_read(call, NULL, error) &&
	       tell(call, json_pack("{ss}", "cmd", "status"), error);
}

struct snapshot_options {
	int scale;
};

static const struct flag snapshot_flags[] = {
	{{FIELD(struct snapshot_options, scale, FIELD_INT), .min = 1, .max = OUTPUT_MAX_SCALE,
	  .help = OUTPUT_SCALE_HELP},
	 "N",
	 0},
	{{0}, NULL, 0},
};

static bool run_snapshot(struct invocation *call, struct error *error)
{
	struct snapshot_options options = {.scale = 1};
	enum image_format format;
	if (!invocation_read(call, &options, error) ||
	    !image_format_of_path(call->operands[0], &format, error))
		return false;
	struct client *client = client_open(call, error);
	if (!client)
		return false;
	struct canvas canvas;
	bool ok = client_snapshot(client, &canvas, error);
	client_close(client);
	if (!ok)
		return false;
	ok = output_picture(&canvas, options.scale, call->operands[0], error);
	canvas_finish(&canvas);
	return ok;
}

const struct subcommand remote_subcommands[] = {
	{
		.name = "show",
		.operands = "TEXT",
		.min_operands = 1,
		.max_operands = INT_MAX,
		.summary = "show text as typed",
		.details = "The text replaces the message \"main\". \"-\" reads standard input.\n\n"
			   "  hub75ctl show \"Gate 12\"\n"
			   "  date +%A | hub75ctl --sign sign.local show -\n",
		.run = run_show,
	},
	{
		.name = "send",
		.operands = "FILE",
		.min_operands = 1,
		.max_operands = 1,
		.summary = "send text, a JSON command or a PPM picture",
		.details = "They are told apart by content. \"-\" reads standard input.\n\n"
			   "  hub75ctl send departures.json\n"
			   "  hub75ctl send --encoding windows-1258 notice.txt\n"
			   "  echo '{\"cmd\": \"list\"}' | hub75ctl send -\n",
		.run = run_send,
	},
	{
		.name = "status",
		.operands = "",
		.summary = "print the sign's state and figures as JSON",
		.run = run_status,
	},
	{
		.name = "snapshot",
		.operands = "OUT.png|ppm",
		.min_operands = 1,
		.max_operands = 1,
		.summary = "save the picture that the sign shows",
		.details = "  hub75ctl snapshot --scale 8 now.png\n",
		.flags = snapshot_flags,
		.run = run_snapshot,
	},
	{0},
};
