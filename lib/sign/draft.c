#include "sign/draft.h"

#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "sign/command.h"
#include "sign/state.h"

struct draft {
	struct sign *sign;
	json_t *content;
	char *spelling;
	uint64_t picture_changes;
	struct message *message; /* or NULL, and then `error` is set */
	struct error error;
};

static struct message *find_in_playlist(struct sign *sign, const char *id, const char *spelling)
{
	pthread_mutex_lock(&sign->lock);
	const struct entry *old = playlist_find(&sign->playlist, id);
	pthread_mutex_unlock(&sign->lock);
	return old && strcmp(old->content, spelling) == 0 ? old->message : NULL;
}

struct draft *draft_create(struct sign *sign, json_t *command)
{
	if (!json_is_object(command) || strcmp(command_name(command), "show") != 0)
		return NULL;
	struct draft *draft = alloc_zeroed(1, sizeof(*draft));
	draft->sign = sign;
	draft->picture_changes = sign->picture_changes;
	draft->content = command_content(command);
	draft->spelling = shelf_spell(draft->content);
	const char *id = json_string_value(json_object_get(command, "id"));
	if (strlen(draft->spelling) >= DRAFT_MIN_BYTES &&
	    !find_in_playlist(sign, id ? id : "main", draft->spelling))
		return draft;
	draft_destroy(draft);
	return NULL;
}

void draft_lay_out(struct draft *draft)
{
	draft->message = message_create(draft->sign->options.renderer, draft->content,
					command_playlist_keys, &draft->error);
}

void draft_offer(struct draft *draft)
{
	draft->sign->draft = draft;
}

void draft_destroy(struct draft *draft)
{
	if (draft->sign->draft == draft)
		draft->sign->draft = NULL;
	message_unref(draft->message);
	free(draft->spelling);
	json_decref(draft->content);
	free(draft);
}

struct message *draft_obtain(struct sign *sign, const struct entry *entry, json_t *content,
			     struct error *error)
{
	struct message *known = find_in_playlist(sign, entry->id, entry->content);
	if (known)
		return message_ref(known);
	const struct draft *draft = sign->draft;
	if (!draft || draft->picture_changes != sign->picture_changes ||
	    strcmp(draft->spelling, entry->content) != 0)
		return message_create(sign->options.renderer, content, command_playlist_keys,
				      error);
	if (!draft->message)
		*error = draft->error;
	return draft->message ? message_ref(draft->message) : NULL;
}
