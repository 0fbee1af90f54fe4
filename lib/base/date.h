/* The Gregorian calendar, without time zones and without time_t, which may have 32 bits. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

/* Months and days count from 1. */
bool date_exists(int year, int month, int day);
/* From a date that exists to seconds since 1970, and back, as timegm() and gmtime() do. */
int64_t date_to_seconds(const struct tm *parts);
struct tm date_from_seconds(int64_t seconds);

struct date_text {
	struct tm parts;
	int64_t fraction_ns; /* in whole microseconds */
	bool has_offset;
	int offset_s; /* east of UTC */
};

/* Reads "2030-01-31", "2030-01-31 18:00", "2030-01-31T18:00:00.5+07:00" and the forms between. */
bool date_parse(struct date_text *date, const char *text);
