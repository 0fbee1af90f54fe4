#include "page/timezone.h"

#include <glib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"

#define S_PER_DAY 86400

/* GLib counts days from the year 1, and this many lie before 1970. It spares us a 32-bit time_t. */
#define JULIAN_1970 719163

struct time_zone {
	GTimeZone *rules;
};

/*
 * GLib would also open any path, and take "UTC+7" by the POSIX rule, as seven hours behind. So a
 * name has to be that of a zone's file.
 */
static bool is_in_database(const char *name)
{
	if (!g_ascii_isalpha(*name) || strchr(name, '.'))
		return false;
	const char *folder = getenv("TZDIR");
	char *path = alloc_printf("%s/%s", folder ? folder : "/usr/share/zoneinfo", name);
	FILE *file = fopen(path, "rbe");
	free(path);
	if (!file)
		return false;
	char magic[4];
	bool found = fread(magic, sizeof(magic), 1, file) == 1 && memcmp(magic, "TZif", 4) == 0;
	fclose(file);
	return found;
}

struct time_zone *time_zone_open(const char *name, struct error *error)
{
	GTimeZone *rules = NULL;
	if (!name)
		rules = g_time_zone_new_local();
	else if (strcmp(name, "UTC") == 0 || *name == '+' || *name == '-' || is_in_database(name))
		rules = g_time_zone_new_identifier(name);
	if (!rules) {
		error_set(
			error, ERROR_BAD_VALUE,
			"unknown time zone \"%.60s\"; give an offset such as \"+07:00\", or a name "
			"from `timedatectl list-timezones` (package tzdata) such as "
			"\"Asia/Ho_Chi_Minh\"",
			name ? name : "");
		return NULL;
	}
	struct time_zone *zone = alloc_zeroed(1, sizeof(*zone));
	zone->rules = rules;
	return zone;
}

void time_zone_close(struct time_zone *zone)
{
	g_time_zone_unref(zone->rules);
	free(zone);
}

struct tm time_zone_local(const struct time_zone *zone, int64_t wall_s)
{
	int interval = g_time_zone_find_interval(zone->rules, G_TIME_TYPE_UNIVERSAL, wall_s);
	int offset_s = g_time_zone_get_offset(zone->rules, interval);
	int64_t local_s = wall_s + offset_s + (int64_t)JULIAN_1970 * S_PER_DAY;
	int second = (int)(local_s % S_PER_DAY);
	GDate date;
	g_date_clear(&date, 1);
	g_date_set_julian(&date, (guint32)(local_s / S_PER_DAY));

	struct tm local;
	g_date_to_struct_tm(&date, &local);
	local.tm_hour = second / 3600;
	local.tm_min = second / 60 % 60;
	local.tm_sec = second % 60;
	local.tm_isdst = g_time_zone_is_dst(zone->rules, interval);
	local.tm_gmtoff = offset_s;
	local.tm_zone = g_time_zone_get_abbreviation(zone->rules, interval);
	return local;
}

int64_t time_zone_wall_s(const struct time_zone *zone, struct tm local)
{
	GDate date;
	g_date_clear(&date, 1);
	g_date_set_dmy(&date, (GDateDay)local.tm_mday, (GDateMonth)(local.tm_mon + 1),
		       (GDateYear)(local.tm_year + 1900));
	gint64 local_s = ((gint64)g_date_get_julian(&date) - JULIAN_1970) * S_PER_DAY +
			 local.tm_hour * 3600 + local.tm_min * 60 + local.tm_sec;
	int interval = g_time_zone_adjust_time(zone->rules, G_TIME_TYPE_DAYLIGHT, &local_s);
	return local_s - g_time_zone_get_offset(zone->rules, interval);
}
