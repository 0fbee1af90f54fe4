#include "sign/upload.h"

#include <stdlib.h>

#include "image/base64.h"
#include "render/message.h"

json_t *picture_upload_keys(void)
{
	return json_pack("{ss ss sb}", "cmd", "upload", "name", "main", "show", true);
}

json_t *picture_upload_command(const void *bytes, size_t size)
{
	json_t *command = picture_upload_keys();
	char *text = base64_encode(bytes, size);
	json_object_set_new(command, "data", json_string_nocheck(text));
	free(text);
	return command;
}

json_t *picture_show_command(const char *name, json_t *keys)
{
	json_t *command = message_content_from_picture(name);
	if (json_is_object(keys))
		json_object_update_recursive(command, keys);
	return command;
}
