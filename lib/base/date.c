#include "base/date.h"

#include <ctype.h>

#include "base/clock.h"
#include "base/util.h"

#include <glib.h>

/* GLib counts days from the year 1, and this many lie before 1970. */
#define JULIAN_1970 INT64_C(719163)

bool date_exists(int year, int month, int day)
{
	return year >= 1 && year <= 9999 && day >= 1 && day <= 31 &&
	       g_date_valid_dmy((GDateDay)day, (GDateMonth)month, (GDateYear)year);
}

int64_t date_to_seconds(const struct tm *parts)
{
	GDate date;
	g_date_clear(&date, 1);
	g_date_set_dmy(&date, (GDateDay)parts->tm_mday, (GDateMonth)(parts->tm_mon + 1),
		       (GDateYear)(parts->tm_year + 1900));
	return (g_date_get_julian(&date) - JULIAN_1970) * SECONDS_PER_DAY + parts->tm_hour * 3600 +
	       parts->tm_min * 60 + parts->tm_sec;
}

struct tm date_from_seconds(int64_t seconds)
{
	int64_t julian_s = seconds + JULIAN_1970 * SECONDS_PER_DAY;
	int second = (int)(julian_s % SECONDS_PER_DAY);
	GDate date;
	g_date_clear(&date, 1);
	g_date_set_julian(&date, (guint32)(julian_s / SECONDS_PER_DAY));

	struct tm parts;
	g_date_to_struct_tm(&date, &parts);
	parts.tm_hour = second / 3600;
	parts.tm_min = second / 60 % 60;
	parts.tm_sec = second % 60;
	return parts;
}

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

bool date_parse(struct date_text *date, const char *text)
{
	static const char *const forms[] = {"%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S",
					    "%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M", "%Y-%m-%d"};
	const char *rest = NULL;
	for (size_t i = 0; !rest && i < LENGTH(forms); i++) {
		*date = (struct date_text){0};
		rest = strptime(text, forms[i], &date->parts);
		rest = rest && i < 2 ? read_fraction(rest, &date->fraction_ns) : rest;
	}
	struct tm zone = {0};
	date->has_offset = rest && *rest;
	if (date->has_offset)
		rest = strptime(rest, "%z", &zone);
	date->offset_s = (int)zone.tm_gmtoff;
	return rest && !*rest &&
	       date_exists(date->parts.tm_year + 1900, date->parts.tm_mon + 1, date->parts.tm_mday);
}
