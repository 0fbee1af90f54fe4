/* The commands that stand for a picture file. docs/pictures.md describes them. */
#pragma once

#include <jansson.h>

/* Of a file in one command or reply. In base64 it stays well below the limit for a message. */
#define PICTURE_PART_BYTES ((size_t)512 << 10)

/* The keys of the upload for a picture that comes without any: it is "main", and is shown. */
json_t *picture_upload_keys(void);
/* The upload command with those keys and the whole file, however long that makes it. */
json_t *picture_upload_command(const void *bytes, size_t size);
/* The show command that an upload's "show" stands for. `keys` is borrowed, and may be no object. */
json_t *picture_show_command(const char *name, json_t *keys);
