/* Brightness and power: set by hand, by a schedule, or both. */
#include "base/clock.h"
#include "sign/state.h"

/* A setting by hand gives way to the schedule when that next changes, and after this at latest. */
#define MAX_MANUAL_NS (NS_PER_S * SECONDS_PER_DAY * 8)

struct dial_keys {
	json_t *value, *schedule;
};

static const struct field brightness_fields[] = {
	{.key = "percent", .type = FIELD_ANY, .offset = offsetof(struct dial_keys, value)},
	{FIELD(struct dial_keys, schedule, FIELD_ANY)},
	{0},
};

static const struct field power_fields[] = {
	{.key = "on", .type = FIELD_ANY, .offset = offsetof(struct dial_keys, value)},
	{FIELD(struct dial_keys, schedule, FIELD_ANY)},
	{0},
};

void dial_finish(struct dial *dial)
{
	schedule_finish(&dial->schedule);
	json_decref(dial->windows);
}

static bool follows_schedule(const struct dial *dial, const struct calendar *calendar,
			     int64_t time_ns)
{
	int64_t wall_s = calendar_wall_s(calendar, time_ns);
	bool manual = wall_s < dial->manual_until_s &&
		      wall_s >= dial->manual_until_s - MAX_MANUAL_NS / NS_PER_S - SECONDS_PER_DAY;
	return dial->schedule.count && calendar->known && !manual;
}

struct levels dials_read(const struct sign *sign, int64_t time_ns)
{
	const struct calendar *calendar = &sign->calendar;
	struct levels levels = {sign->brightness.value, sign->power.value > 0};
	if (follows_schedule(&sign->brightness, calendar, time_ns)) {
		int window = schedule_opening(&sign->brightness.schedule, calendar, time_ns).window;
		if (window >= 0)
			levels.percent = sign->brightness.schedule.windows[window].percent;
	}
	if (follows_schedule(&sign->power, calendar, time_ns))
		levels.on &= schedule_opening(&sign->power.schedule, calendar, time_ns).window >= 0;
	return levels;
}

/* When the schedule next changes; 0 where it would let the value stand anyway. */
static int64_t manual_until_s(struct sign *sign, const struct dial *dial)
{
	pthread_mutex_lock(&sign->lock);
	int64_t start_ns = sign->playlist.time_ns, time_ns = start_ns;
	pthread_mutex_unlock(&sign->lock);

	const struct calendar *calendar = &sign->calendar;
	struct opening opening = schedule_opening(&dial->schedule, calendar, time_ns);
	bool overrules = dial == &sign->power ? opening.window < 0 : opening.window >= 0;
	if (!dial->schedule.count || !calendar->known || !overrules)
		return 0;
	do
		time_ns = schedule_next_ns(&dial->schedule, calendar, time_ns);
	while (time_ns - start_ns < MAX_MANUAL_NS &&
	       opening_equal(opening, schedule_opening(&dial->schedule, calendar, time_ns)));
	return calendar_wall_s(calendar, time_ns);
}

static bool read_value(const struct sign *sign, const struct dial *dial, json_t *json,
		       double *value, struct error *error)
{
	if (dial == &sign->power) {
		*value = json_is_true(json);
		return json_is_boolean(json) || field_mismatch(json, "on", "true or false", error);
	}
	static const struct field percent = {.type = FIELD_NUMBER, .max = 100};
	*value = sign->options.brightness;
	return json_is_null(json) || field_read(&percent, json, "percent", value, error);
}

static bool turn(struct sign *sign, struct dial *dial, const struct dial_keys *keys,
		 int64_t until_s, struct error *error)
{
	struct dial old = *dial, fresh = *dial;
	fresh.manual_until_s = until_s;
	if (keys->value && !read_value(sign, dial, keys->value, &fresh.value, error))
		return false;
	if (keys->schedule) {
		if (!schedule_read(&fresh.schedule, keys->schedule, dial != &sign->power, error))
			return false;
		fresh.windows = fresh.schedule.count ? json_deep_copy(keys->schedule) : NULL;
	}

	pthread_mutex_lock(&sign->lock);
	*dial = fresh;
	sign_update_levels(sign);
	pthread_mutex_unlock(&sign->lock);
	if (keys->schedule)
		dial_finish(&old);
	return true;
}

/* Sets a key to a copy of `value`, or removes it for NULL and JSON null. */
static void keep(json_t *stored, const char *key, json_t *value)
{
	if (value && !json_is_null(value))
		json_object_set_new(stored, key, json_deep_copy(value));
	else
		json_object_del(stored, key);
}

static bool run_dial(struct sign *sign, struct request *request, struct dial *dial,
		     const struct field *fields, json_t *stored, struct error *error)
{
	struct dial_keys keys = {0};
	if (!request_read(request, fields, &keys, error))
		return false;
	if (!keys.value && !keys.schedule) {
		pthread_mutex_lock(&sign->lock);
		struct levels levels = sign->levels;
		pthread_mutex_unlock(&sign->lock);
		json_object_set_new(request->reply, fields->key,
				    dial == &sign->power ? json_boolean(levels.on)
							 : report_number(levels.percent));
		if (dial->windows)
			json_object_set(request->reply, "schedule", dial->windows);
		return true;
	}

	bool manual = !keys.schedule && !json_is_null(keys.value);
	if (!turn(sign, dial, &keys, manual ? manual_until_s(sign, dial) : 0, error))
		return false;
	if (keys.schedule && dial->windows && !sign->calendar.known)
		json_object_set_new(request->reply, "note", json_string(NOTE_TIME_UNKNOWN));
	if (!request->persist)
		return true;
	if (keys.value)
		keep(stored, fields->key, keys.value);
	if (keys.schedule)
		keep(stored, "schedule", dial->windows);
	json_t *until = dial->manual_until_s ? json_integer(dial->manual_until_s) : NULL;
	keep(stored, "manual_until_s", until);
	json_decref(until);
	return true;
}

bool run_brightness(struct sign *sign, struct request *request, struct error *error)
{
	return run_dial(sign, request, &sign->brightness, brightness_fields, sign->shelf.brightness,
			error);
}

bool run_power(struct sign *sign, struct request *request, struct error *error)
{
	return run_dial(sign, request, &sign->power, power_fields, sign->shelf.power, error);
}

static void restore(struct sign *sign, struct dial *dial, const struct field *fields,
		    json_t *stored, json_t *shelved)
{
	struct dial_keys keys = {json_object_get(stored, fields->key),
				 json_object_get(stored, "schedule")};
	json_int_t until_s = json_integer_value(json_object_get(stored, "manual_until_s"));
	struct error error;
	if (turn(sign, dial, &keys, until_s > 0 ? until_s : 0, &error))
		json_object_update(shelved, stored);
	else
		notes_add(sign->options.notes, "a stored setting is lost: %s", error.text);
}

void dials_restore(struct sign *sign, json_t *brightness, json_t *power)
{
	restore(sign, &sign->brightness, brightness_fields, brightness, sign->shelf.brightness);
	restore(sign, &sign->power, power_fields, power, sign->shelf.power);
}

/* Releases `command`, which has the dial's value. */
static void add_commands(const struct sign *sign, const struct dial *dial, json_t *command,
			 int64_t time_ns, json_t *commands)
{
	json_t *whole = json_copy(command);
	json_object_set(whole, "schedule", dial->windows ? dial->windows : json_null());
	json_array_append_new(commands, whole);
	if (!follows_schedule(dial, &sign->calendar, time_ns))
		json_array_append(commands, command);
	json_decref(command);
}

void dials_add_commands(const struct sign *sign, int64_t time_ns, json_t *commands)
{
	add_commands(sign, &sign->brightness,
		     json_pack("{ss sf}", "cmd", "brightness", "percent", sign->brightness.value),
		     time_ns, commands);
	add_commands(sign, &sign->power,
		     json_pack("{ss sb}", "cmd", "power", "on", sign->power.value > 0), time_ns,
		     commands);
}
