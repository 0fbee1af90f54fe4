#include "mutate.h"

#include <glob.h>
#include <stdio.h>

#include "base/alloc.h"

static const char extremes[] =
	"[0, 1, -1, 2, 3, 7, 16, 64, 100, 255, 256, 512, 1000, 4096, 32767, -32768, 65536, 86400,"
	" 1000000, 2147483647, -2147483648, 4294967296, 9223372036854775807,"
	" -9223372036854775808, 0.5, 0.001, 1e-9, 1e-300, 1e9, 1e18, 1e300, -1e300, true, false,"
	" null, [], {}, [[]], [{}], \"\", \" \", \"\\n\", \"\\f\", \"%\", \"100%\", \"-100%\","
	" \"1e9%\", \"nan\", \"9999-12-31 23:59\", \"0001-01-01\", \"24:00\", \"\\u202e\\u05d0a\","
	" \"\\u0301\", \"\\ufffc\", \"\\u001b[5;7m\", \"\\ud83d\\ude00\\u200d\"]";

size_t mutator_below(struct mutator *mutator, size_t limit)
{
	return limit ? mix_bits(++mutator->random) % limit : 0;
}

static json_t *pick(struct mutator *mutator, json_t *list)
{
	return json_array_get(list, mutator_below(mutator, json_array_size(list)));
}

/* Adds [container, key or index] to `places` for all that lies within `value`. */
static void list_places(json_t *value, json_t *places)
{
	const char *key;
	size_t index;
	json_t *inner;
	json_object_foreach (value, key, inner) {
		json_array_append_new(places, json_pack("[Os]", value, key));
		list_places(inner, places);
	}
	json_array_foreach (value, index, inner) {
		json_array_append_new(places, json_pack("[Oi]", value, (int)index));
		list_places(inner, places);
	}
}

static void learn_members(struct mutator *mutator, const struct seed *seed)
{
	struct input input;
	input_init(&input, seed->bytes, seed->size);
	json_t *places = json_array(), *place;
	for (size_t i = 0; i < input.count; i++) {
		json_t *value = part_json(&input.parts[i]);
		list_places(value, places);
		json_decref(value);
	}
	size_t index;
	json_array_foreach (places, index, place) {
		const char *key = json_string_value(json_array_get(place, 1));
		if (!key)
			continue;
		if (!json_object_get(mutator->members, key)) {
			json_object_set_new(mutator->members, key, json_array());
			json_array_append_new(mutator->keys, json_string(key));
		}
		json_array_append(json_object_get(mutator->members, key),
				  json_object_get(json_array_get(place, 0), key));
	}
	json_decref(places);
	input_finish(&input);
}

void mutator_init(struct mutator *mutator, const char *folder, byte_mutator *mutate_bytes)
{
	char *pattern = alloc_printf("%s/*", folder);
	glob_t files;
	require(glob(pattern, 0, NULL, &files) == 0);
	free(pattern);
	*mutator = (struct mutator){
		.mutate_bytes = mutate_bytes,
		.seeds = alloc_zeroed(files.gl_pathc, sizeof(struct seed)),
		.seed_count = files.gl_pathc,
		.members = json_object(),
		.keys = json_array(),
		.extremes = json_loads(extremes, 0, NULL),
	};
	require(mutator->extremes);
	for (size_t i = 0; i < files.gl_pathc; i++) {
		struct seed *seed = &mutator->seeds[i];
		FILE *file = fopen(files.gl_pathv[i], "rbe");
		require(file);
		seed->size = fread(seed->bytes, 1, sizeof(seed->bytes), file);
		fclose(file);
		learn_members(mutator, seed);
	}
	globfree(&files);
}

/* Returns a new value to stand in place of `old`, or NULL. `key` may be NULL. */
static json_t *vary(struct mutator *mutator, const char *key, json_t *old)
{
	size_t way = mutator_below(mutator, 4);
	if (way < 2 && json_is_string(old)) {
		uint8_t text[256];
		size_t size = MIN(json_string_length(old), sizeof(text));
		memcpy(text, json_string_value(old), size);
		size = mutator->mutate_bytes(text, size, sizeof(text));
		return json_stringn((char *)text, strnlen((char *)text, size));
	}
	if (way < 2 && json_is_number(old))
		return json_integer((json_int_t)mutator_below(mutator, way ? 20 : 300) - 2);
	json_t *known = key && way < 3 ? json_object_get(mutator->members, key) : NULL;
	return json_deep_copy(pick(mutator, known ? known : mutator->extremes));
}

static void change_value(struct mutator *mutator, json_t *root)
{
	json_t *places = json_array();
	list_places(root, places);
	json_t *place = pick(mutator, places), *within = place ? json_array_get(place, 0) : root;
	const char *key = json_string_value(json_array_get(place, 1));
	size_t index = (size_t)json_integer_value(json_array_get(place, 1));
	size_t way = mutator_below(mutator, 8);
	if (json_is_array(within)) {
		json_t *old = json_array_get(within, index);
		if (way == 0)
			json_array_remove(within, index);
		else if (way < 3)
			json_array_append_new(within, json_deep_copy(old));
		else
			json_array_set_new(within, index, vary(mutator, NULL, old));
	} else if (key && way == 0) {
		json_object_del(within, key);
	} else {
		if (!key || way < 4)
			key = json_string_value(pick(mutator, mutator->keys));
		json_object_set_new(within, key, vary(mutator, key, json_object_get(within, key)));
	}
	json_decref(places);
}

/* Returns 0 where the part that it chose is not JSON, or would not fit. */
static size_t change_json(struct mutator *mutator, uint8_t *bytes, size_t size, size_t room)
{
	struct input input;
	input_init(&input, bytes, size);
	size_t chosen = mutator_below(mutator, input.count), start = 0, result = 0;
	for (size_t i = 0; i < chosen; i++)
		start += input.parts[i].size + strlen(SEPARATOR);
	size_t end = start + input.parts[chosen].size;
	json_t *root = part_json(&input.parts[chosen]);
	if (root) {
		change_value(mutator, root);
		size_t length = json_dumpb(root, NULL, 0, JSON_COMPACT);
		if (start + length + size - end <= room) {
			memmove(bytes + start + length, bytes + end, size - end);
			json_dumpb(root, (char *)bytes + start, length, JSON_COMPACT);
			result = start + length + size - end;
		}
	}
	json_decref(root);
	input_finish(&input);
	return result;
}

size_t mutator_change(struct mutator *mutator, uint8_t *bytes, size_t size, size_t room)
{
	size_t way = mutator_below(mutator, 16), gap = strlen(SEPARATOR);
	const struct seed *other = &mutator->seeds[mutator_below(mutator, mutator->seed_count)];
	if (way == 0 && size + gap + other->size <= room) {
		memcpy(mempcpy(bytes + size, SEPARATOR, gap), other->bytes, other->size);
		return size + gap + other->size;
	}
	size_t changed = way > 2 ? change_json(mutator, bytes, size, room) : 0;
	return changed ? changed : mutator->mutate_bytes(bytes, size, room);
}
