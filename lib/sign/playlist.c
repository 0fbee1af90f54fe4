#include "sign/playlist.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/util.h"

/* Reached only when nobody takes them, as when one late moment is drawn to a file. */
#define MAX_EVENTS 4096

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

void playlist_finish(struct playlist *playlist)
{
	entries_free(playlist->first);
	entries_free(playlist->gone);
	free(playlist->events);
}

static void announce(struct playlist *playlist, const char *name, const char *id)
{
	if (playlist->event_count == MAX_EVENTS)
		return;
	playlist->events = alloc_grow(playlist->events, &playlist->event_capacity,
				      playlist->event_count + 1, sizeof(*playlist->events));
	struct playlist_event *event = &playlist->events[playlist->event_count++];
	event->name = name;
	snprintf(event->id, sizeof(event->id), "%s", id);
}

static bool is_in_schedule(const struct entry *entry)
{
	return !entry->schedule.count || entry->progress.opening.window >= 0;
}

static bool is_finished(const struct entry *entry)
{
	return entry->repeat && entry->progress.passes >= entry->repeat;
}

static bool is_due(const struct entry *entry)
{
	return is_in_schedule(entry) && !is_finished(entry);
}

/* The next entry that is due and of the same rank, going round the list; NULL if there is none. */
static struct entry *find_rival(const struct playlist *playlist, const struct entry *entry)
{
	for (struct entry *other = entry->next;; other = other->next) {
		other = other ? other : playlist->first;
		if (other == entry)
			return NULL;
		if (other->rank == entry->rank && is_due(other))
			return other;
	}
}

static void end_turn(struct playlist *playlist, struct entry *entry)
{
	struct progress *progress = &entry->progress;
	struct entry *rival = progress->has_turn ? find_rival(playlist, entry) : NULL;
	if (rival)
		rival->progress.has_turn = true;
	*progress = (struct progress){.passes = progress->passes, .opening = progress->opening};
}

static void set_aside(struct playlist *playlist, struct entry *entry)
{
	if (playlist->showing == entry)
		playlist->showing = NULL;
	entry->next = playlist->gone;
	playlist->gone = entry;
}

static struct entry **find_link(struct playlist *playlist, const char *id)
{
	struct entry **link = &playlist->first;
	while (*link && strcmp((*link)->id, id) != 0)
		link = &(*link)->next;
	return link;
}

static void drop(struct playlist *playlist, struct entry *entry, const char *event)
{
	announce(playlist, event, entry->id);
	end_turn(playlist, entry);
	*find_link(playlist, entry->id) = entry->next;
	set_aside(playlist, entry);
}

struct entry *playlist_find(const struct playlist *playlist, const char *id)
{
	return *find_link((struct playlist *)playlist, id);
}

struct entry **playlist_entries(const struct playlist *playlist, size_t *count)
{
	size_t capacity = 0;
	struct entry **entries = NULL;
	*count = 0;
	for (struct entry *entry = playlist->first; entry; entry = entry->next) {
		entries = (struct entry **)alloc_grow((void *)entries, &capacity, *count + 1,
						      sizeof(struct entry *));
		entries[(*count)++] = entry;
	}
	return entries;
}

int64_t playlist_expiry_ns(const struct playlist *playlist, const struct entry *entry)
{
	if (!entry->expires_wall_ns)
		return entry->expires_ns;
	if (!playlist->calendar->known)
		return TIME_NEVER;
	return MIN(entry->expires_ns, entry->expires_wall_ns - playlist->calendar->offset_ns);
}

static void read_schedule(struct playlist *playlist, struct entry *entry)
{
	struct opening opening =
		schedule_opening(&entry->schedule, playlist->calendar, playlist->time_ns);
	if (!opening_equal(opening, entry->progress.opening))
		entry->progress.passes = 0;
	entry->progress.opening = opening;
	int64_t next_ns = schedule_next_ns(&entry->schedule, playlist->calendar, playlist->time_ns);
	playlist->schedules_ns = MIN(playlist->schedules_ns, next_ns);
}

static void read_schedules(struct playlist *playlist)
{
	playlist->schedules_ns = TIME_NEVER;
	for (struct entry *entry = playlist->first; entry; entry = entry->next)
		read_schedule(playlist, entry);
	for (struct entry *entry = playlist->first; entry; entry = entry->next) {
		if (entry->progress.has_turn && !is_due(entry))
			end_turn(playlist, entry);
	}
}

static void end_pass(struct playlist *playlist, struct entry *entry)
{
	struct progress *progress = &entry->progress;
	progress->turn_passes += progress->offset_ns / entry->pass_ns;
	progress->offset_ns %= entry->pass_ns;
	progress->passes += entry->repeat > 0;
	if (is_finished(entry) && !entry->schedule.count) {
		drop(playlist, entry, "finished");
	} else if (is_finished(entry)) {
		/* It rests until its next window. */
		announce(playlist, "finished", entry->id);
		end_turn(playlist, entry);
	} else if (playlist->rivals) {
		end_turn(playlist, entry);
	}
}

static void choose(struct playlist *playlist)
{
	struct entry *best = NULL, *before = playlist->showing;
	for (struct entry *entry = playlist->first; entry; entry = entry->next) {
		if (is_due(entry) && (!best || entry->rank > best->rank ||
				      (entry->rank == best->rank && entry->progress.has_turn)))
			best = entry;
	}
	if (before && before != best && before->progress.started)
		announce(playlist, "interrupted", before->id);
	if (best && (best != before || !best->progress.started)) {
		announce(playlist, best->progress.started ? "resumed" : "started", best->id);
		best->progress.has_turn = best->progress.started = true;
	}
	if (!best && !playlist->idle)
		announce(playlist, "idle", "");
	playlist->idle = !best;
	playlist->showing = best;
	playlist->rivals = best && find_rival(playlist, best);
}

/* Acts on all that has fallen due at time_ns. */
static void settle(struct playlist *playlist)
{
	struct entry *showing = playlist->showing;
	if (showing && showing->progress.offset_ns >= showing->pass_ns)
		end_pass(playlist, showing);
	if (playlist->time_ns >= playlist->schedules_ns)
		read_schedules(playlist);
	for (struct entry *entry = playlist->first, *next; entry; entry = next) {
		next = entry->next;
		if (playlist_expiry_ns(playlist, entry) <= playlist->time_ns)
			drop(playlist, entry, "expired");
	}
	choose(playlist);
}

void playlist_review(struct playlist *playlist)
{
	playlist->schedules_ns = playlist->time_ns;
	settle(playlist);
}

static void take_over(struct playlist *playlist, struct entry *entry, struct entry *old)
{
	bool carries_on = entry->message == old->message && !entry->repeat;
	/* A feed that starts afresh every second must not keep the others off for ever. */
	bool overstayed = !carries_on && old->progress.awaited_ns >= old->pass_ns;
	if (entry->rank != old->rank || overstayed) {
		end_turn(playlist, old);
	} else if (carries_on) {
		entry->progress = old->progress;
		if (playlist->showing == old)
			playlist->showing = entry;
	} else {
		entry->progress.has_turn = old->progress.has_turn;
		entry->progress.awaited_ns = old->progress.awaited_ns;
	}
	/* Only a successor that is stored itself displaces the copy on disk. */
	old->record = 0;
	entry->next = old->next;
	set_aside(playlist, old);
}

void playlist_put(struct playlist *playlist, struct entry *entry)
{
	struct entry **link = find_link(playlist, entry->id);
	if (*link)
		take_over(playlist, entry, *link);
	*link = entry;
	read_schedule(playlist, entry);
	if (!is_due(entry))
		end_turn(playlist, entry);
	settle(playlist);
}

size_t playlist_remove(struct playlist *playlist, const char *id)
{
	size_t count = 0;
	struct entry **link = id ? find_link(playlist, id) : &playlist->first;
	for (; *link && !(id && count); count++)
		drop(playlist, *link, "removed");
	settle(playlist);
	return count;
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

int64_t playlist_next_ns(const struct playlist *playlist)
{
	int64_t next_ns = playlist->schedules_ns;
	for (const struct entry *entry = playlist->first; entry; entry = entry->next) {
		int64_t expiry_ns = playlist_expiry_ns(playlist, entry);
		next_ns = MIN(next_ns, expiry_ns);
	}
	const struct entry *showing = playlist->showing;
	if (showing && (playlist->rivals || showing->repeat) && showing->pass_ns != TIME_NEVER)
		next_ns = MIN(next_ns,
			      playlist->time_ns + (showing->pass_ns - showing->progress.offset_ns));
	return next_ns;
}

void playlist_advance(struct playlist *playlist, int64_t time_ns)
{
	while (playlist->time_ns < time_ns) {
		int64_t next_ns = playlist_next_ns(playlist);
		int64_t step_ns = CLAMP(next_ns, playlist->time_ns, time_ns) - playlist->time_ns;
		playlist->time_ns += step_ns;
		if (playlist->showing) {
			playlist->showing->progress.shown_ns += step_ns;
			playlist->showing->progress.offset_ns += step_ns;
			playlist->showing->progress.awaited_ns += playlist->rivals ? step_ns : 0;
		}
		settle(playlist);
	}
}

void playlist_moment(const struct playlist *playlist, struct moment *moment)
{
	const struct entry *entry = playlist->showing;
	const struct progress *progress = &entry->progress;
	/* A page that has stood for several passes must not enter again because a rival came. */
	moment->alone = !entry->repeat && (!playlist->rivals || progress->turn_passes > 0);
	moment->elapsed_ns = moment->alone
				     ? progress->shown_ns
				     : progress->turn_passes * entry->pass_ns + progress->offset_ns;
}

const char *playlist_state(const struct playlist *playlist, const struct entry *entry)
{
	if (entry == playlist->showing)
		return "showing";
	if (!is_in_schedule(entry))
		return "scheduled";
	if (is_finished(entry))
		return "finished";
	return entry->progress.started ? "interrupted" : "waiting";
}
