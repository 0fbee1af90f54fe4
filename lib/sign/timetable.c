#include "sign/timetable.h"

#include "base/clock.h"
#include "base/util.h"

int64_t timetable_anchor_ns(const struct entry *entry)
{
	return MAX(entry->start_wall_ns, entry->opened_wall_ns);
}

int64_t timetable_end_ns(const struct entry *entry)
{
	int64_t anchor_ns = timetable_anchor_ns(entry);
	if (!entry->repeat || entry->pass_ns >= (TIME_NEVER / 2 - anchor_ns) / entry->repeat)
		return TIME_NEVER;
	return anchor_ns + entry->repeat * entry->pass_ns;
}

/* One with a count of passes comes first, as it ends by the clock; then the latest to start. */
static bool leads(const struct entry *entry, const struct entry *lead)
{
	if (!lead || !entry->repeat != !lead->repeat)
		return !lead || entry->repeat;
	return timetable_anchor_ns(entry) > timetable_anchor_ns(lead);
}

struct entry *timetable_choose(struct entry *first, const struct entry *peer, int64_t wall_ns,
			       int64_t *elapsed_ns)
{
	struct entry *lead = NULL;
	int64_t round_ns = 0;
	int count = 0;
	bool all_pinned = true;
	for (struct entry *entry = first; entry; entry = entry->next) {
		if (!entry_competes(entry, peer))
			continue;
		count++;
		all_pinned &= entry->pinned;
		round_ns += MIN(entry->pass_ns, TIME_NEVER - round_ns);
		if (entry->pinned && leads(entry, lead))
			lead = entry;
	}
	if (!lead || (!all_pinned && !lead->repeat))
		return NULL;
	*elapsed_ns = MAX(wall_ns - timetable_anchor_ns(lead), 0);
	if (count == 1 || lead->repeat)
		return lead;

	*elapsed_ns %= round_ns;
	for (struct entry *entry = lead;; entry = entry->next ? entry->next : first) {
		if (!entry_competes(entry, peer))
			continue;
		if (*elapsed_ns < entry->pass_ns)
			return entry;
		*elapsed_ns -= entry->pass_ns;
	}
}
