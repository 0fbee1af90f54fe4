/*
 * Which message shows when. Time only moves forward, and the outcome is the same whether it moves
 * in one step or in many. Nothing here takes long, so the sign does all of it under its lock.
 */
#pragma once

#include "render/message.h"
#include "sign/schedule.h"

#define ID_MAX_BYTES 64

/* How far a message has come. */
struct progress {
	bool has_turn;       /* among those of its rank; it keeps it while outranked */
	bool started;        /* it has been on the panel in this turn */
	int64_t shown_ns;    /* in this turn */
	int64_t offset_ns;   /* into the present pass */
	int64_t turn_passes; /* whole passes in this turn */
	int64_t awaited_ns;  /* for how much of this turn others have waited */
	int passes;          /* counted against `repeat` */
	struct opening opening;
};

struct entry {
	char id[ID_MAX_BYTES + 1];
	int rank;
	int repeat; /* 0 for no end */
	struct schedule schedule;
	int64_t pass_ns;
	int64_t expires_ns; /* monotonic, or TIME_NEVER */
	/* Unless 0, the date of expiry that was stored. Without the date, the entry then stays. */
	int64_t expires_wall_ns;
	struct progress progress;
	struct entry *next;

	/* The playlist carries these for the sign. */
	struct message *message;
	json_t *keys;  /* the command's keys for the playlist */
	char *content; /* its other keys, as JSON text */
	size_t content_bytes, memory_bytes;
	uint64_t record; /* the serial number of the copy on the shelf that goes with it, or 0 */
};

struct playlist_event {
	const char *name;
	char id[ID_MAX_BYTES + 1]; /* "" where it concerns no message */
};

/* Starts zeroed, but for `calendar` and `time_ns`. */
struct playlist {
	const struct calendar *calendar;
	int64_t time_ns;
	struct entry *first;
	struct entry *showing; /* or NULL */
	bool rivals;           /* others wait for its turn to end */
	bool idle;             /* the last event was "idle" */
	int64_t schedules_ns;  /* when schedules must be looked at again */

	/* For the owner to take and free, so that the drawing thread never has to. */
	struct entry *gone;
	struct playlist_event *events;
	size_t event_count, event_capacity;
};

void playlist_finish(struct playlist *playlist);
/* Frees a chain of entries. */
void entries_free(struct entry *entry);

struct entry *playlist_find(const struct playlist *playlist, const char *id);
/* A new array of the entries, in order. */
struct entry **playlist_entries(const struct playlist *playlist, size_t *count);
/*
 * Adds `entry` at the end, or in place of the one with its id. If both have the same message and
 * the new one counts no passes, it carries on from where the old one was.
 */
void playlist_put(struct playlist *playlist, struct entry *entry);
/* Removes the entry `id`, or all if that is NULL. Returns how many. */
size_t playlist_remove(struct playlist *playlist, const char *id);
/* Keeps the entry's place in its pass. */
void entry_set_pass(struct entry *entry, int64_t pass_ns);
/* Decides afresh, after a change to the calendar. */
void playlist_review(struct playlist *playlist);

/* An earlier time changes nothing. */
void playlist_advance(struct playlist *playlist, int64_t time_ns);
/* When time alone may next change anything; later than time_ns, or TIME_NEVER. */
int64_t playlist_next_ns(const struct playlist *playlist);

/* Sets `elapsed_ns` and `alone` for the entry that is showing. */
void playlist_moment(const struct playlist *playlist, struct moment *moment);
int64_t playlist_expiry_ns(const struct playlist *playlist, const struct entry *entry);
/* "showing", "waiting", "interrupted", "scheduled" or "finished". */
const char *playlist_state(const struct playlist *playlist, const struct entry *entry);
