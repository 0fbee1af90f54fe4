#include "sign/calendar.h"

#include "base/clock.h"
#include "base/util.h"

int64_t calendar_wall_s(const struct calendar *calendar, int64_t time_ns)
{
	return MAX(time_ns + calendar->offset_ns, 0) / NS_PER_S;
}

int64_t calendar_local_s(const struct calendar *calendar, int64_t wall_s)
{
	return MAX(wall_s + calendar->utc_offset_s(calendar->zone, wall_s), 0);
}

int64_t calendar_from_local_s(const struct calendar *calendar, int64_t local_s)
{
	int64_t by_old_s =
		local_s - calendar->utc_offset_s(calendar->zone, local_s - SECONDS_PER_DAY);
	int64_t by_new_s =
		local_s - calendar->utc_offset_s(calendar->zone, local_s + SECONDS_PER_DAY);
	bool changed = calendar_local_s(calendar, by_old_s) != local_s &&
		       calendar_local_s(calendar, by_new_s) == local_s;
	return changed ? by_new_s : by_old_s;
}

int64_t calendar_time_ns(const struct calendar *calendar, int64_t wall_s)
{
	return wall_s * NS_PER_S - calendar->offset_ns;
}

int64_t calendar_step_s(const struct calendar *calendar, int64_t wall_s, int delay_s)
{
	int offset_s = calendar->utc_offset_s(calendar->zone, wall_s);
	int64_t before_s = wall_s, after_s = wall_s + delay_s;
	if (calendar->utc_offset_s(calendar->zone, after_s) == offset_s)
		return after_s;
	while (after_s - before_s > 1) {
		int64_t middle_s = before_s + (after_s - before_s) / 2;
		if (calendar->utc_offset_s(calendar->zone, middle_s) == offset_s)
			before_s = middle_s;
		else
			after_s = middle_s;
	}
	return after_s;
}
