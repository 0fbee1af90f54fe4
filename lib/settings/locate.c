#include "settings/locate.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\r\n"

static const char *skip_string(const char *at)
{
	for (at++; *at != '"'; at++)
		at += *at == '\\';
	return at + 1;
}

/* From within an item to the start of the next one, or NULL after the last. */
static const char *next_item(const char *at)
{
	for (int depth = 0; depth >= 0 && *at;) {
		if (*at == '"') {
			at = skip_string(at);
			continue;
		}
		if (*at == ',' && depth == 0)
			return at + 1 + strspn(at + 1, BLANKS);
		depth += (*at == '{' || *at == '[') - (*at == '}' || *at == ']');
		at++;
	}
	return NULL;
}

/* Each returns the item of `container` that *place starts with, and moves *place past its name. */
static const char *find_index(const char *container, const char **place)
{
	char *end;
	long index = strtol(*place + 1, &end, 10);
	*place = end + (*end == ']');
	const char *item = container + 1 + strspn(container + 1, BLANKS);
	for (; item && index > 0; index--)
		item = next_item(item);
	return item;
}

static const char *find_key(const char *container, const char **place)
{
	const char *name = *place + (**place == '.');
	const char *item = container + 1 + strspn(container + 1, BLANKS);
	for (; item && *item == '"'; item = next_item(item)) {
		size_t length = (size_t)(skip_string(item) - item) - 2;
		if (strncmp(item + 1, name, length) == 0 && strchr(".[:", name[length])) {
			*place = name + length;
			return item;
		}
	}
	return NULL;
}

int locate_line(const char *source, const char *place)
{
	const char *value = source + strspn(source, BLANKS), *found = NULL;
	while (*place && *place != ':') {
		bool indexed = *place == '[';
		if (*value != (indexed ? '[' : '{'))
			break;
		const char *item = indexed ? find_index(value, &place) : find_key(value, &place);
		if (!item)
			break;
		found = item;
		value = indexed ? item : skip_string(item);
		value += strspn(value, ":" BLANKS);
	}
	if (!found)
		return 0;
	int line = 1;
	for (; source < found; source++)
		line += *source == '\n';
	return line;
}
