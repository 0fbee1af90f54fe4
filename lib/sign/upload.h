/* The commands that stand for a picture file. docs/pictures.md describes them. */
#pragma once

#include <jansson.h>

/* Of a file in one command or reply. In base64 it stays well below the limit for a message. */
#define PICTURE_PART_BYTES ((size_t)512 << 10)

/* The keys of the upload for a picture that comes without any: it is "main", and is shown. */
json_t *picture_upload_keys(void);
/* The upload command with those keys and the whole file, however long that makes it. */
json_t *picture_upload_command(const void *bytes, size_t size);
/*
 * Adds a key of the show command, taking `value` over. For an upload it goes under "show", and an
 * "id" names the picture "main" anew, so that each message has its own.
 */
void command_set_show_key(json_t *command, const char *key, json_t *value);
/* The show command that an upload's "show" stands for. `keys` is borrowed, and may be no object. */
json_t *picture_show_command(const char *name, json_t *keys);
