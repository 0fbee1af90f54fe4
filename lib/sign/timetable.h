/*
 * Turns that follow from the wall clock and the messages alone. They need no history, so signs
 * with the same messages agree on them, whenever each got those or was started.
 */
#pragma once

#include "sign/playlist.h"

/* The wall time from which a pinned entry counts: its start, or its window's opening. */
int64_t timetable_anchor_ns(const struct entry *entry);
/* The wall time at which a pinned entry has made its `repeat` passes, or TIME_NEVER. */
int64_t timetable_end_ns(const struct entry *entry);

/*
 * Of the entries that take turns with `peer`, the one that is on at `wall_ns`, and for how long it
 * has been. NULL if some of them do not run by the clock.
 */
struct entry *timetable_choose(struct entry *first, const struct entry *peer, int64_t wall_ns,
			       int64_t *elapsed_ns);
