#include "sign/shelf.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"

#define SPELLING (JSON_COMPACT | JSON_SORT_KEYS)

struct buffer {
	char *text;
	size_t size, capacity;
};

static int append_bytes(const char *bytes, size_t size, void *user)
{
	struct buffer *buffer = user;
	buffer->text = alloc_grow(buffer->text, &buffer->capacity, buffer->size + size + 1, 1);
	memcpy(buffer->text + buffer->size, bytes, size);
	buffer->size += size;
	buffer->text[buffer->size] = '\0';
	return 0;
}

static void append(struct buffer *buffer, const char *text)
{
	append_bytes(text, strlen(text), buffer);
}

static void append_value(struct buffer *buffer, const char *before, const json_t *value)
{
	append(buffer, before);
	json_dump_callback(value, append_bytes, buffer, SPELLING);
}

char *shelf_spell(const json_t *value)
{
	struct buffer buffer = {0};
	append_value(&buffer, "", value);
	return alloc_resize(buffer.text, buffer.size + 1, 1);
}

char *shelf_write(const struct shelf *shelf)
{
	struct buffer buffer = {0};
	append(&buffer, shelf->used ? "{\"used\":true" : "{\"used\":false");
	append_value(&buffer, ",\n\"brightness\":", shelf->brightness);
	append_value(&buffer, ",\n\"power\":", shelf->power);
	if (json_object_size(shelf->clock))
		append_value(&buffer, ",\n\"clock\":", shelf->clock);
	append_value(&buffer, ",\n\"vars\":", shelf->vars);
	append(&buffer, ",\n\"messages\":[");
	for (const struct record *record = shelf->first; record; record = record->next) {
		append_value(&buffer, "\n{\"keys\":", record->keys);
		if (record->expires_ms) {
			char expiry[48];
			snprintf(expiry, sizeof(expiry), ",\"expires_ms\":%" PRId64,
				 record->expires_ms);
			append(&buffer, expiry);
		}
		append(&buffer, ",\"content\":");
		append(&buffer, record->content);
		append(&buffer, record->next ? "}," : "}");
	}
	append(&buffer, "]}");
	return buffer.text;
}

void shelf_init(struct shelf *shelf)
{
	*shelf = (struct shelf){
		.vars = json_object(),
		.brightness = json_object(),
		.power = json_object(),
		.clock = json_object(),
	};
}

void shelf_finish(struct shelf *shelf)
{
	shelf_remove(shelf, NULL);
	json_decref(shelf->vars);
	json_decref(shelf->brightness);
	json_decref(shelf->power);
	json_decref(shelf->clock);
}

static struct record **find_link(struct shelf *shelf, const char *id)
{
	struct record **link = &shelf->first;
	while (*link && strcmp((*link)->id, id) != 0)
		link = &(*link)->next;
	return link;
}

struct record *shelf_find(const struct shelf *shelf, const char *id)
{
	return *find_link((struct shelf *)shelf, id);
}

static void unlink_record(struct record **link)
{
	struct record *record = *link;
	*link = record->next;
	free(record->id);
	json_decref(record->keys);
	free(record->content);
	free(record->failure);
	free(record);
}

struct record *shelf_put(struct shelf *shelf, const char *id, json_t *keys, const char *content)
{
	struct record *record = alloc_zeroed(1, sizeof(*record));
	record->id = alloc_string(id);
	record->serial = ++shelf->serials;
	record->keys = json_incref(keys);
	record->content = alloc_string(content);
	record->content_bytes = strlen(content);

	struct record **link = find_link(shelf, id);
	if (*link)
		unlink_record(link);
	record->next = *link;
	*link = record;
	return record;
}

size_t shelf_remove(struct shelf *shelf, const char *id)
{
	size_t count = 0;
	struct record **link = id ? find_link(shelf, id) : &shelf->first;
	for (; *link && !(id && count); count++)
		unlink_record(link);
	return count;
}

void shelf_promote(struct shelf *shelf, const char *id)
{
	struct record **link = find_link(shelf, id), *record = *link;
	if (!record)
		return;
	*link = record->next;
	record->next = shelf->first;
	shelf->first = record;
}
