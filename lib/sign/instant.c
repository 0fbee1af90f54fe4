#include "sign/instant.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/fields.h"
#include "base/util.h"

/* 2000 and 2100. What lies outside is most likely a delay, or milliseconds. */
#define FIRST_S INT64_C(946684800)
#define LAST_S INT64_C(4102444800)

static const char *read_fraction(const char *text, int64_t *fraction_ns)
{
	if (*text != '.' || !isdigit((unsigned char)text[1]))
		return text;
	int64_t unit_ns = NS_PER_S;
	for (text++; isdigit((unsigned char)*text); text++) {
		unit_ns /= 10;
		*fraction_ns += unit_ns >= NS_PER_US ? (*text - '0') * unit_ns : 0;
	}
	return text;
}

static bool read_text(const char *text, const struct calendar *calendar, int64_t *wall_s,
		      int64_t *fraction_ns)
{
	static const char *const forms[] = {"%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S",
					    "%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M", "%Y-%m-%d"};
	struct tm parts, zone = {0};
	const char *rest = NULL;
	for (size_t i = 0; !rest && i < LENGTH(forms); i++) {
		parts = (struct tm){0};
		rest = strptime(text, forms[i], &parts);
		rest = rest && i < 2 ? read_fraction(rest, fraction_ns) : rest;
	}
	const char *end = rest && *rest ? strptime(rest, "%z", &zone) : rest;
	int day = parts.tm_mday;
	int64_t local_s = timegm(&parts);
	if (!end || *end || parts.tm_mday != day)
		return false;
	*wall_s = *rest ? local_s - zone.tm_gmtoff : calendar_from_local_s(calendar, local_s);
	return true;
}

bool instant_read(json_t *value, const char *place, const struct calendar *calendar,
		  int64_t *wall_ns, struct error *error)
{
	int64_t wall_s = 0, fraction_ns = 0;
	double number = json_number_value(value);
	if (number > 0 && number < (double)LAST_S) {
		wall_s = (int64_t)number;
		fraction_ns = llround((number - (double)wall_s) * 1e6) * NS_PER_US;
	} else if (json_is_string(value) &&
		   !read_text(json_string_value(value), calendar, &wall_s, &fraction_ns)) {
		wall_s = 0;
	}
	if (wall_s < FIRST_S - SECONDS_PER_DAY || wall_s >= LAST_S)
		return field_mismatch(value, place,
				      "a time from 2000 to 2099, as \"2030-01-31 18:00\", "
				      "\"2030-01-31T18:00:00.5+07:00\" or seconds since 1970",
				      error);
	*wall_ns = wall_s * NS_PER_S + fraction_ns;
	return true;
}

json_t *instant_text(const struct calendar *calendar, int64_t wall_ns)
{
	int64_t wall_s = wall_ns / NS_PER_S, local_s = calendar_local_s(calendar, wall_s);
	int minutes = (int)(local_s - wall_s) / 60;
	struct tm parts = {0};
	gmtime_r(&(time_t){(time_t)local_s}, &parts);
	char text[32];
	strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%S", &parts);
	return json_sprintf("%s.%03d%c%02d:%02d", text, (int)(wall_ns / NS_PER_MS % 1000),
			    minutes < 0 ? '-' : '+', abs(minutes) / 60, abs(minutes) % 60);
}

json_t *instant_number(int64_t wall_ns)
{
	int64_t wall_ms = (wall_ns + NS_PER_MS / 2) / NS_PER_MS;
	return json_real((double)wall_ms / 1000);
}
