/* Makes a command for sign_run() from what a person sent or saved. */
#pragma once

#include <jansson.h>

#include "base/error.h"

#define COMMAND_MAX_BYTES ((size_t)1 << 20)

/* The show command for plain UTF-8 text, even if it looks like JSON. */
json_t *command_from_text(const char *text);

/*
 * The command for one whole message: a picture, JSON or plain text, told apart by content.
 * `encoding` is as for decode_text(). A picture, unless it is a small PPM, gives the command of
 * picture_upload_command(), which is not for sign_run().
 */
json_t *command_from_bytes(const char *bytes, size_t size, const char *encoding,
			   struct error *error);
/* The same for a file ("-" is standard input), but JSON under a comment is an error, not text. */
json_t *command_from_file(const char *path, const char *encoding, struct error *error);

/* Its "cmd": "show" where there is none, and "" where that is not text. */
const char *command_name(const json_t *command);

/* The keys of a show command that do not say what to draw, ending with NULL. */
extern const char *const command_playlist_keys[];
/* A new object of the others, for message_create(). It shares their values. */
json_t *command_content(json_t *command);
