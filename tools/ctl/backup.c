/* A sign's content as one file of JSON, and back. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/decode.h"
#include "ctl/batch.h"
#include "ctl/folder.h"
#include "ctl/pictures/transfer.h"
#include "ctl/progress.h"

#define FORMAT 1
#define MAX_FILE_BYTES ((size_t)1 << 30)
#define GREETING_ID "greeting"
/* So that a command stays far below its limit, even if every byte needs an escape. */
#define VARIABLES_PER_COMMAND 8

struct backup {
	int hub75_backup;
	const char *name;
	json_t *pictures, *vars, *messages, *brightness, *power;
};

struct restoring {
	struct folder folder;
	json_t *common; /* the one backup for all signs, or NULL */
};

/* A time to live would start anew, so it becomes what is left of it. */
static json_t *command_of(json_t *message)
{
	json_t *command = json_incref(json_object_get(message, "command"));
	json_t *left = json_object_get(message, "expires_in_s");
	if (json_number_value(left) > 0 && json_object_get(command, "ttl") &&
	    !json_object_get(command, "start"))
		json_object_set(command, "ttl", left);
	return command;
}

static bool is_greeting(const json_t *message)
{
	const char *id = json_string_value(json_object_get(message, "id"));
	return id && strcmp(id, GREETING_ID) == 0 &&
	       json_is_false(json_object_get(message, "persist"));
}

static bool collect_pictures(struct client *client, json_t *uploads, struct error *error)
{
	json_t *list = client_ask(client, json_pack("{ss}", "cmd", "pictures"), error), *picture;
	bool ok = list;
	size_t i;
	json_array_foreach (json_object_get(list, "pictures"), i, picture) {
		const char *name = json_string_value(json_object_get(picture, "name"));
		if (!ok || !name)
			continue;
		progress_show("%s: picture %s", client_target(client)->name, name);
		json_t *upload = transfer_download(client, name, error);
		if (upload && json_is_false(json_object_get(picture, "stored")))
			json_object_set_new(upload, "persist", json_false());
		ok = json_array_append_new(uploads, upload) == 0;
	}
	json_decref(list);
	return ok;
}

static json_t *collect(struct client *client, const struct target *target, struct error *error)
{
	json_t *list = client_ask(client, json_pack("{ss sb}", "cmd", "list", "full", true), error);
	if (!list)
		return NULL;
	json_t *messages = json_array(), *message;
	size_t i;
	json_array_foreach (json_object_get(list, "messages"), i, message) {
		if (!is_greeting(message))
			json_array_append_new(messages, command_of(message));
	}
	json_t *backup = json_pack("{si ss sO* sO* sO* so s[]}", "hub75_backup", FORMAT, "name",
				   target->name, "brightness", json_object_get(list, "brightness"),
				   "power", json_object_get(list, "power"), "vars",
				   json_object_get(list, "vars"), "messages", messages, "pictures");
	json_decref(list);
	if (collect_pictures(client, json_object_get(backup, "pictures"), error))
		return backup;
	json_decref(backup);
	return NULL;
}

/* An older backup stays until the new one is whole. */
static bool write_file(const json_t *backup, const char *path, struct error *error)
{
	size_t flags = JSON_INDENT(1) | JSON_REAL_PRECISION(16);
	if (strcmp(path, "-") == 0)
		return json_dumpf(backup, stdout, flags) != 0 || putchar('\n') != 0;
	char *draft = alloc_printf("%s.%ld.part", path, (long)getpid());
	FILE *file = fopen(draft, "wxe");
	bool ok = file && json_dumpf(backup, file, flags) == 0 && fputc('\n', file) != EOF &&
		  fflush(file) == 0 && fsync(fileno(file)) == 0 && rename(draft, path) == 0;
	if (!ok)
		error_set(error, ERROR_NOT_SAVED, "%s: %s", path, strerror(errno));
	if (file && !ok)
		unlink(draft);
	if (file)
		fclose(file);
	free(draft);
	return ok;
}

static json_t *count_up(const json_t *backup)
{
	return json_pack("{sb sI sI}", "ok", true, "messages",
			 (json_int_t)json_array_size(json_object_get(backup, "messages")),
			 "pictures",
			 (json_int_t)json_array_size(json_object_get(backup, "pictures")));
}

static void print_counts(const json_t *result, void *user)
{
	(void)user;
	json_int_t messages = json_integer_value(json_object_get(result, "messages"));
	json_int_t pictures = json_integer_value(json_object_get(result, "pictures"));
	printf("%lld message%s, %lld picture%s\n", (long long)messages, messages == 1 ? "" : "s",
	       (long long)pictures, pictures == 1 ? "" : "s");
}

static json_t *back_up(struct client *client, const struct target *target, void *folder,
		       struct error *error)
{
	json_t *backup = collect(client, target, error);
	char *path = folder_file(folder, target);
	json_t *result = backup && write_file(backup, path, error) ? count_up(backup) : NULL;
	free(path);
	json_decref(backup);
	return result;
}

static bool run_backup(struct invocation *call, struct error *error)
{
	struct targets targets;
	if (!invocation_read(call, NULL, error) || !targets_resolve(&targets, call, error))
		return false;
	const char *path = call->operand_count ? call->operands[0] : "-";
	bool piped = strcmp(path, "-") == 0;
	call->json &= !piped;
	struct folder folder;
	struct job job = {back_up, piped ? NULL : print_counts, &folder, .summarise = print_counts};
	bool ok = folder_init(&folder, &targets, path, "json", true, error) &&
		  batch_run(&targets, &job, error);
	targets_finish(&targets);
	return ok;
}

static bool check_commands(json_t *commands, const char *key, const char *naming_key,
			   struct error *error)
{
	size_t i;
	json_t *command;
	json_array_foreach (commands, i, command) {
		if (!json_is_string(json_object_get(command, naming_key)))
			return error_set(error, ERROR_BAD_VALUE, "%s[%zu]: has no \"%s\"", key, i,
					 naming_key);
	}
	return true;
}

static bool read_backup(json_t *json, struct backup *backup, struct error *error)
{
	static const struct field fields[] = {
		{FIELD(struct backup, hub75_backup, FIELD_INT), .min = FORMAT, .max = FORMAT},
		{FIELD(struct backup, name, FIELD_STRING)},
		{FIELD(struct backup, pictures, FIELD_ARRAY)},
		{FIELD(struct backup, vars, FIELD_OBJECT)},
		{FIELD(struct backup, messages, FIELD_ARRAY)},
		{FIELD(struct backup, brightness, FIELD_OBJECT)},
		{FIELD(struct backup, power, FIELD_OBJECT)},
		{0},
	};
	*backup = (struct backup){0};
	if (!json_object_get(json, "hub75_backup") || !json_object_get(json, "messages"))
		return error_set(error, ERROR_BAD_VALUE,
				 "is no backup; for a page or a command, use hub75ctl send");
	return fields_read(fields, json, "", backup, error) &&
	       check_commands(backup->messages, "messages", "id", error) &&
	       check_commands(backup->pictures, "pictures", "name", error);
}

/* Not by parse_json(), whose limits are those of one command. */
static json_t *load(const char *path, struct error *error)
{
	char *text = decode_file(path, MAX_FILE_BYTES, NULL, error);
	if (!text)
		return NULL;
	json_error_t fault;
	json_t *json = json_loads(text, JSON_REJECT_DUPLICATES, &fault);
	free(text);
	if (!json)
		error_set(error, ERROR_BAD_JSON, "line %d, column %d: %s", fault.line, fault.column,
			  fault.text);
	else if (read_backup(json, &(struct backup){0}, error))
		return json;
	json_decref(json);
	error_prefix(error, "%s", path);
	return NULL;
}

/* Releases `command`. */
static bool tell(struct client *client, json_t *command, struct error *error)
{
	json_t *reply = client_request(client, command, error);
	bool ok = reply;
	json_decref(reply);
	return ok;
}

static bool tell_each(struct client *client, json_t *commands, const char *noun,
		      const char *naming_key, struct error *error)
{
	size_t i;
	json_t *command;
	json_array_foreach (commands, i, command) {
		progress_show("%s: %s %zu of %zu", client_target(client)->name, noun, i + 1,
			      json_array_size(commands));
		if (!tell(client, json_incref(command), error))
			return error_prefix(
				error, "%s \"%s\"", noun,
				json_string_value(json_object_get(command, naming_key)));
	}
	return true;
}

static bool restore_variables(struct client *client, json_t *old, json_t *wanted,
			      struct error *error)
{
	json_t *changes = json_object(), *part = json_object(), *value;
	const char *name;
	json_object_foreach (old, name, value) {
		if (!json_object_get(wanted, name))
			json_object_set_new(changes, name, json_null());
	}
	json_object_update(changes, wanted);
	size_t left = json_object_size(changes);
	bool ok = true;
	json_object_foreach (changes, name, value) {
		json_object_set(part, name, value);
		if (--left > 0 && json_object_size(part) < VARIABLES_PER_COMMAND)
			continue;
		ok = ok && tell(client, json_pack("{ss sO}", "cmd", "set", "vars", part), error);
		json_object_clear(part);
	}
	json_decref(part);
	json_decref(changes);
	return ok;
}

/* What is not in the backup goes last, so that a restore that fails has taken nothing away. */
static bool restore_messages(struct client *client, json_t *old, json_t *wanted,
			     struct error *error)
{
	if (json_array_size(wanted) == 0)
		return tell(client, json_pack("{ss}", "cmd", "clear"), error);
	if (!tell_each(client, wanted, "message", "id", error))
		return false;
	json_t *present = client_ask(client, json_pack("{ss}", "cmd", "list"), error);
	json_t *listed = json_object(), *order = json_array(), *message;
	size_t i;
	json_array_foreach (json_object_get(present, "messages"), i, message)
		json_object_set(listed, json_string_value(json_object_get(message, "id")), message);
	json_array_foreach (wanted, i, message) {
		json_t *id = json_object_get(message, "id");
		if (json_object_del(listed, json_string_value(id)) == 0)
			json_array_append(order, id);
	}
	bool ok = present;
	const char *id;
	json_object_foreach (listed, id, message)
		ok = ok && tell(client, json_pack("{ss ss}", "cmd", "remove", "id", id), error);
	if (ok && json_array_size(old) > 0 && json_array_size(order) > 1)
		ok = tell(client, json_pack("{ss sO}", "cmd", "order", "ids", order), error);
	json_decref(order);
	json_decref(listed);
	json_decref(present);
	return ok;
}

/* `command` has the values for keys that `stored` lacks. */
static bool restore_dial(struct client *client, json_t *command, json_t *stored,
			 struct error *error)
{
	if (json_object_update(command, stored) == 0)
		return tell(client, command, error);
	json_decref(command);
	return true;
}

static bool put_back(struct client *client, const struct backup *backup, struct error *error)
{
	json_t *old = client_ask(client, json_pack("{ss}", "cmd", "list"), error);
	bool ok = old && tell_each(client, backup->pictures, "picture", "name", error) &&
		  restore_messages(client, json_object_get(old, "messages"), backup->messages,
				   error) &&
		  restore_variables(client, json_object_get(old, "vars"), backup->vars, error) &&
		  restore_dial(client,
			       json_pack("{ss sn sn}", "cmd", "brightness", "percent", "schedule"),
			       backup->brightness, error) &&
		  restore_dial(client,
			       json_pack("{ss sb sn}", "cmd", "power", "on", true, "schedule"),
			       backup->power, error);
	json_decref(old);
	return ok;
}

static json_t *restore(struct client *client, const struct target *target, void *user,
		       struct error *error)
{
	const struct restoring *restoring = user;
	char *path = folder_file(&restoring->folder, target);
	json_t *json = restoring->common ? json_deep_copy(restoring->common) : load(path, error);
	free(path);
	struct backup backup;
	bool ok = json && read_backup(json, &backup, error) && put_back(client, &backup, error);
	json_t *result = ok ? count_up(json) : NULL;
	json_decref(json);
	return result;
}

static bool run_restore(struct invocation *call, struct error *error)
{
	struct targets targets;
	if (!invocation_read(call, NULL, error) || !targets_resolve(&targets, call, error))
		return false;
	struct restoring restoring = {0};
	struct job job = {restore, print_counts, &restoring, .summarise = print_counts};
	bool ok = folder_init(&restoring.folder, &targets, call->operands[0], "json", false, error);
	if (ok && !restoring.folder.extension) {
		restoring.common = load(call->operands[0], error);
		ok = restoring.common;
	}
	ok = ok && batch_run(&targets, &job, error);
	json_decref(restoring.common);
	targets_finish(&targets);
	return ok;
}

const struct subcommand backup_subcommands[] = {
	{
		.name = "backup",
		.operands = "[FILE|FOLDER/]",
		.max_operands = 1,
		.summary = "save messages, variables, pictures, brightness and power",
		.details =
			"The default is standard output. In a folder, each sign gets NAME.json.\n\n"
			"  hub75ctl --sign hall backup hall.json\n"
			"  hub75ctl --sign all backup monday/\n",
		.run = run_backup,
	},
	{
		.name = "restore",
		.operands = "FILE|FOLDER/",
		.min_operands = 1,
		.max_operands = 1,
		.summary = "make a sign's content that of a backup",
		.details = "Other messages and variables are removed; other pictures stay. A file "
			   "goes\n"
			   "to every sign, and from a folder each gets its own.\n\n"
			   "  hub75ctl --sign all restore monday/\n"
			   "  hub75ctl --sign hall backup | hub75ctl --sign spare restore -\n",
		.run = run_restore,
	},
	{0},
};
