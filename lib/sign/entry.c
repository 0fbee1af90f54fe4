#include "sign/entry.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/util.h"

void entries_free(struct entry *entry)
{
	while (entry) {
		struct entry *next = entry->next;
		schedule_finish(&entry->schedule);
		if (entry->message)
			message_unref(entry->message);
		json_decref(entry->keys);
		free(entry->content);
		free(entry);
		entry = next;
	}
}

bool entry_is_in_season(const struct entry *entry)
{
	return !entry->early && (!entry->schedule.count || entry->progress.opening.window >= 0);
}

bool entry_is_finished(const struct entry *entry)
{
	return entry->repeat && entry->progress.passes >= entry->repeat;
}

bool entry_is_due(const struct entry *entry)
{
	return entry_is_in_season(entry) && !entry_is_finished(entry);
}

bool entry_competes(const struct entry *entry, const struct entry *peer)
{
	return entry->lane == peer->lane && entry->rank == peer->rank && entry_is_due(entry);
}

void entry_set_pass(struct entry *entry, int64_t pass_ns)
{
	if (entry->pass_ns == pass_ns)
		return;
	entry->pass_ns = pass_ns;
	entry->progress.offset_ns = MIN(entry->progress.offset_ns, pass_ns - 1);
	/* A year of short passes times one long pass would overflow. */
	entry->progress.turn_passes =
		pass_ns == TIME_NEVER ? 0 : MIN(entry->progress.turn_passes, 1);
}

int64_t entry_left_ns(const struct entry *entry)
{
	const struct progress *progress = &entry->progress;
	if (entry->pass_ns == TIME_NEVER)
		return TIME_NEVER;
	if (progress->closing)
		return MAX(progress->clear_ns, entry->pass_ns) - progress->shown_ns;
	return entry->pass_ns - progress->offset_ns;
}

void entry_rewind(struct entry *entry)
{
	struct progress *progress = &entry->progress;
	*progress = (struct progress){.passes = progress->passes, .opening = progress->opening};
}
