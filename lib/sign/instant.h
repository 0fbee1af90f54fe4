/* A moment as commands spell it. */
#pragma once

#include <jansson.h>

#include "base/error.h"
#include "sign/calendar.h"

/*
 * Reads seconds since 1970, or ISO 8601 such as "2030-01-31T18:00:00.250+07:00". Without a zone,
 * that is the calendar's local time. The result is above zero, in whole microseconds.
 */
bool instant_read(json_t *value, const char *place, const struct calendar *calendar,
		  int64_t *wall_ns, struct error *error);

/* New values, to the millisecond: ISO 8601 in local time, and seconds since 1970. */
json_t *instant_text(const struct calendar *calendar, int64_t wall_ns);
json_t *instant_number(int64_t wall_ns);
