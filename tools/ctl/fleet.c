#include "ctl/fleet.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/parse.h"
#include "base/suggest.h"
#include "base/util.h"

#define MAX_FILE_BYTES ((size_t)4 << 20)
#define MAX_NAME_BYTES 64
#define SYSTEM_FLEET "/etc/hub75d/fleet.json"

static char *find_file(void)
{
	const char *named = getenv("HUB75CTL_FLEET"), *config = getenv("XDG_CONFIG_HOME"),
		   *home = getenv("HOME");
	if (named)
		return *named ? alloc_string(named) : NULL;
	char *path = config && *config
			     ? alloc_printf("%s/hub75ctl/fleet.json", config)
			     : alloc_printf("%s/.config/hub75ctl/fleet.json", home ? home : "");
	if (access(path, F_OK) == 0)
		return path;
	free(path);
	return access(SYSTEM_FLEET, F_OK) == 0 ? alloc_string(SYSTEM_FLEET) : NULL;
}

/* Names also name files, and must not pass for places in --sign. */
static bool check_name(const char *name, const char *place, struct error *error)
{
	bool plain = *name && *name != '.' && strlen(name) <= MAX_NAME_BYTES &&
		     !strpbrk(name, ",@/:") && strcmp(name, "all") != 0;
	for (const char *c = name; *c; c++)
		plain &= (unsigned char)*c >= ' ';
	return plain ||
	       error_set(error, ERROR_BAD_VALUE,
			 "%s: a name has 1 to 64 bytes and none of , @ / :, does not start "
			 "with a dot and is not \"all\"",
			 place);
}

static bool read_sign(json_t *json, const char *place, struct fleet_sign *sign, struct error *error)
{
	static const struct field fields[] = {
		{FIELD(struct fleet_sign, at, FIELD_STRING)},
		{FIELD(struct fleet_sign, token_file, FIELD_STRING)},
		{0},
	};
	*sign = (struct fleet_sign){.at = json_string_value(json)};
	if (!sign->at && !fields_read(fields, json, place, sign, error))
		return false;
	return (sign->at && *sign->at) || error_set(error, ERROR_BAD_VALUE,
						    "%s: says not where it is; add \"at\": "
						    "\"HOST\" or \"at\": \"DEVICE@ADDRESS\"",
						    place);
}

static bool read_line(json_t *json, const char *place, struct line_settings *line,
		      struct error *error)
{
	*line = line_unset();
	const struct field_set sets[] = {{line_fields, line}, {line_master_fields, line}};
	return fields_read_sets(sets, LENGTH(sets), json, place, error);
}

static bool check_member(const struct fleet *fleet, json_t *member, const char *place,
			 struct error *error)
{
	const char *name = json_string_value(member), *known;
	if (!name)
		return field_mismatch(member, place, "the name of a sign or a group", error);
	if (json_object_get(fleet->signs, name) || json_object_get(fleet->groups, name))
		return true;
	struct suggestion suggestion = {.typed = name};
	json_t *entry;
	json_object_foreach (fleet->signs, known, entry)
		suggestion_offer(&suggestion, known);
	return error_set(error, ERROR_NOT_FOUND, "%s: there is no sign \"%s\"; %s", place, name,
			 suggestion_advice(&suggestion));
}

static bool check_group(const struct fleet *fleet, const char *name, json_t *members,
			struct error *error)
{
	struct field_path place = field_path_key("groups", name);
	if (!check_name(name, place.text, error))
		return false;
	if (json_object_get(fleet->signs, name))
		return error_set(error, ERROR_BAD_VALUE, "%s: a sign has that name too",
				 place.text);
	if (!json_is_array(members))
		return field_mismatch(members, place.text, "a list of names", error);
	size_t i;
	json_t *member;
	json_array_foreach (members, i, member) {
		if (!check_member(fleet, member, field_path_index(place.text, i).text, error))
			return false;
	}
	return true;
}

static bool check(struct fleet *fleet, struct error *error)
{
	static const struct field fields[] = {
		{FIELD(struct fleet, signs, FIELD_OBJECT)},
		{FIELD(struct fleet, groups, FIELD_OBJECT)},
		{FIELD(struct fleet, lines, FIELD_OBJECT)},
		{0},
	};
	if (!fields_read(fields, fleet->root, "", fleet, error))
		return false;
	const char *name;
	json_t *entry;
	json_object_foreach (fleet->signs, name, entry) {
		struct field_path place = field_path_key("signs", name);
		if (!check_name(name, place.text, error) ||
		    !read_sign(entry, place.text, &(struct fleet_sign){0}, error))
			return false;
	}
	json_object_foreach (fleet->groups, name, entry) {
		if (!check_group(fleet, name, entry, error))
			return false;
	}
	json_object_foreach (fleet->lines, name, entry) {
		struct field_path place = field_path_key("lines", name);
		struct line_settings line;
		if (!read_line(entry, place.text, &line, error))
			return false;
		if (!line_complete(&line, error))
			return error_prefix(error, "%s", place.text);
	}
	return true;
}

bool fleet_load(struct fleet *fleet, const char *path, struct error *error)
{
	*fleet = (struct fleet){.path = path ? alloc_string(path) : find_file()};
	if (!fleet->path)
		return true;
	fleet->root = parse_json_file(fleet->path, MAX_FILE_BYTES, error);
	if (fleet->root && (check(fleet, error) || error_prefix(error, "%s", fleet->path)))
		return true;
	fleet_finish(fleet);
	return false;
}

void fleet_finish(struct fleet *fleet)
{
	json_decref(fleet->root);
	free(fleet->path);
}

bool fleet_find_sign(const struct fleet *fleet, const char *name, struct fleet_sign *sign)
{
	json_t *json = json_object_get(fleet->signs, name);
	return json && read_sign(json, "", sign, &(struct error){0});
}

void fleet_inherit_line(const struct fleet *fleet, const char *place, struct line_settings *line)
{
	struct line_settings stored;
	if (read_line(json_object_get(fleet->lines, place), "", &stored, &(struct error){0}))
		line_inherit(line, &stored);
}
