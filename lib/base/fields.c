#include "base/fields.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/suggest.h"

struct field_path field_path_key(const char *path, const char *key)
{
	struct field_path joined;
	snprintf(joined.text, sizeof(joined.text), "%.100s%s%.50s", path, *path ? "." : "", key);
	return joined;
}

struct field_path field_path_index(const char *path, size_t index)
{
	struct field_path joined;
	snprintf(joined.text, sizeof(joined.text), "%.130s[%zu]", path, index);
	return joined;
}

bool field_mismatch(json_t *value, const char *place, const char *wanted, struct error *error)
{
	char found[80];
	if (json_is_string(value))
		snprintf(found, sizeof(found), "the text \"%.60s\"", json_string_value(value));
	else if (json_is_number(value))
		snprintf(found, sizeof(found), "%.15g", json_number_value(value));
	else if (json_is_boolean(value))
		snprintf(found, sizeof(found), "%s", json_is_true(value) ? "true" : "false");
	else if (json_is_array(value))
		snprintf(found, sizeof(found), "a list");
	else
		snprintf(found, sizeof(found), "%s", json_is_object(value) ? "an object" : "null");
	return error_set(error, ERROR_BAD_VALUE, "%s%sexpected %s, not %s", place,
			 *place ? ": " : "", wanted, found);
}

static bool read_number(const struct field *field, json_t *value, const char *place, void *member,
			struct error *error)
{
	bool whole = field->type == FIELD_INT;
	double number = json_number_value(value);
	if (!json_is_number(value) || number < field->min || number > field->max ||
	    (whole && number != floor(number))) {
		char wanted[96];
		snprintf(wanted, sizeof(wanted), "a %snumber from %.15g to %.15g",
			 whole ? "whole " : "", field->min, field->max);
		return field_mismatch(value, place, wanted, error);
	}
	if (whole)
		*(int *)member = (int)number;
	else
		*(double *)member = number;
	return true;
}

static bool read_choice(const struct field *field, const char *name, const char *place, int *member,
			struct error *error)
{
	for (int i = 0; field->choices[i]; i++) {
		if (strcmp(field->choices[i], name) == 0) {
			*member = i;
			return true;
		}
	}
	struct suggestion suggestion = {.typed = name};
	for (int i = 0; field->choices[i]; i++)
		suggestion_offer(&suggestion, field->choices[i]);
	return error_set(error, ERROR_BAD_VALUE, "%s: unknown value \"%.60s\"; %s", place, name,
			 suggestion_advice(&suggestion));
}

static bool check_size(const struct field *field, size_t size, const char *unit, const char *place,
		       struct error *error)
{
	if (field->max > 0 && (double)size > field->max)
		return error_set(error, ERROR_TOO_LARGE, "%s: has %zu %s; the limit is %.0f", place,
				 size, unit, field->max);
	return true;
}

bool field_read(const struct field *field, json_t *value, const char *place, void *target,
		struct error *error)
{
	void *member = (char *)target + field->offset;
	switch (field->type) {
	case FIELD_BOOL:
		if (!json_is_boolean(value))
			return field_mismatch(value, place, "true or false", error);
		*(bool *)member = json_is_true(value);
		return true;
	case FIELD_INT:
	case FIELD_NUMBER:
		return read_number(field, value, place, member, error);
	case FIELD_STRING:
		if (!json_is_string(value))
			return field_mismatch(value, place, "text in quotes", error);
		if (!check_size(field, json_string_length(value), "bytes", place, error))
			return false;
		*(const char **)member = json_string_value(value);
		return true;
	case FIELD_CHOICE:
		if (!json_is_string(value))
			return field_mismatch(value, place, "a name in quotes", error);
		return read_choice(field, json_string_value(value), place, member, error);
	case FIELD_OBJECT:
		if (!json_is_object(value))
			return field_mismatch(value, place, "an object in { }", error);
		break;
	case FIELD_ARRAY:
		if (!json_is_array(value))
			return field_mismatch(value, place, "a list in [ ]", error);
		if (!check_size(field, json_array_size(value), "items", place, error))
			return false;
		break;
	case FIELD_ANY:
		break;
	}
	*(json_t **)member = value;
	return true;
}

const struct field *fields_find(const struct field *fields, const char *key)
{
	for (; fields->key; fields++) {
		if (strcmp(fields->key, key) == 0)
			return fields;
	}
	return NULL;
}

static bool read_key(const struct field_set *sets, size_t count, const char *key, json_t *value,
		     const char *path, struct error *error)
{
	struct field_path place = field_path_key(path, key);
	for (size_t i = 0; i < count; i++) {
		const struct field *field = fields_find(sets[i].fields, key);
		if (field)
			return field_read(field, value, place.text, sets[i].target, error);
	}
	struct suggestion suggestion = {.typed = key};
	for (size_t i = 0; i < count; i++) {
		for (const struct field *field = sets[i].fields; field->key; field++)
			suggestion_offer(&suggestion, field->key);
	}
	return error_set(error, ERROR_UNKNOWN_KEY, "%s: unknown key; %s", place.text,
			 suggestion_advice(&suggestion));
}

bool fields_read_sets(const struct field_set *sets, size_t count, json_t *object, const char *path,
		      struct error *error)
{
	if (object && !json_is_object(object))
		return field_mismatch(object, path, "an object in { }", error);
	const char *key;
	json_t *value;
	json_object_foreach (object, key, value) {
		if (!read_key(sets, count, key, value, path, error))
			return false;
	}
	return true;
}

bool fields_read(const struct field *fields, json_t *object, const char *path, void *target,
		 struct error *error)
{
	return fields_read_sets(&(struct field_set){fields, target}, 1, object, path, error);
}
