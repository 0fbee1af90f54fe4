#include "sign/sign.h"

#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/share.h"
#include "base/util.h"
#include "sign/state.h"

/* The two clocks are read one after the other, so their difference wavers. */
#define CLOCK_STEP_NS NS_PER_MS
/* A stored date of expiry that is out by less is not worth a write. */
#define EXPIRY_SLACK_MS 1000

static int utc_offset_s(void *renderer, int64_t wall_s)
{
	return renderer_utc_offset_s(renderer, wall_s);
}

struct sign *sign_create(const struct sign_options *options, const struct sign_time *time)
{
	struct sign *sign = alloc_zeroed(1, sizeof(*sign));
	sign->options = *options;

	/* The drawing thread may have a real-time priority. */
	pthread_mutexattr_t attributes;
	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
	if (pthread_mutex_init(&sign->lock, &attributes) != 0)
		pthread_mutex_init(&sign->lock, NULL);
	pthread_mutexattr_destroy(&attributes);

	sign->calendar = (struct calendar){time->wall_known, time->wall_ns - time->now_ns,
					   utc_offset_s, options->renderer};
	sign->playlist = (struct playlist){.calendar = &sign->calendar,
					   .time_ns = time->now_ns,
					   .schedules_ns = TIME_NEVER,
					   .idle = true};
	sign->brightness.value = options->brightness;
	sign->power.value = 1;
	sign->vars = json_object();
	shelf_init(&sign->shelf);
	sign_update_levels(sign);
	sign->announced = sign->levels;
	return sign;
}

void sign_destroy(struct sign *sign)
{
	if (!sign)
		return;
	shelf_finish(&sign->shelf);
	share_drop(sign->vars);
	dial_finish(&sign->power);
	dial_finish(&sign->brightness);
	playlist_finish(&sign->playlist);
	pthread_mutex_destroy(&sign->lock);
	free(sign);
}

void sign_update_levels(struct sign *sign)
{
	int64_t time_ns = sign->playlist.time_ns;
	int64_t dims_ns = schedule_next_ns(&sign->brightness.schedule, &sign->calendar, time_ns);
	int64_t switches_ns = schedule_next_ns(&sign->power.schedule, &sign->calendar, time_ns);
	sign->levels = dials_read(sign, time_ns);
	sign->levels_ns = MIN(dims_ns, switches_ns);
}

/* Under the lock. Returns when time alone may next change anything. */
static int64_t advance(struct sign *sign, int64_t time_ns)
{
	playlist_advance(&sign->playlist, time_ns);
	if (sign->playlist.time_ns >= sign->levels_ns)
		sign_update_levels(sign);
	int64_t next_ns = playlist_next_ns(&sign->playlist);
	return MIN(next_ns, sign->levels_ns);
}

/* A ttl runs on the monotonic clock, so a step of the wall clock moves its stored date. */
static void redate_records(struct sign *sign)
{
	for (struct entry *entry = sign->playlist.first; entry; entry = entry->next) {
		if (!entry->record || entry->expires_ns == TIME_NEVER || entry->expires_wall_ns)
			continue;
		struct record *record = shelf_find(&sign->shelf, entry->id);
		int64_t expires_ms = (entry->expires_ns + sign->calendar.offset_ns) / NS_PER_MS;
		if (record && llabs(record->expires_ms - expires_ms) > EXPIRY_SLACK_MS) {
			record->expires_ms = expires_ms;
			sign->shelf.revision++;
		}
	}
}

static void follow_clock(struct sign *sign, const struct sign_time *time)
{
	int64_t offset_ns = time->wall_ns - time->now_ns;
	if (time->wall_known == sign->calendar.known &&
	    llabs(offset_ns - sign->calendar.offset_ns) <= CLOCK_STEP_NS)
		return;
	sign->calendar.known = time->wall_known;
	sign->calendar.offset_ns = offset_ns;
	sign->clock_changed = true;
	playlist_review(&sign->playlist);
	sign_update_levels(sign);
	if (time->wall_known)
		redate_records(sign);
}

static void bury(struct sign *sign, struct entry *gone)
{
	for (struct entry *entry = gone; entry; entry = entry->next) {
		const struct record *record = shelf_find(&sign->shelf, entry->id);
		if (record && record->serial == entry->record) {
			shelf_remove(&sign->shelf, entry->id);
			sign->shelf.revision++;
		}
	}
	entries_free(gone);
}

/* What has happened up to one instant. Taken in one go, so that nothing falls in between. */
struct news {
	struct playlist_event *events;
	size_t event_count;
	struct levels levels;
	int64_t next_ns;
};

static void catch_up(struct sign *sign, const struct sign_time *time, struct news *news)
{
	struct playlist *playlist = &sign->playlist;
	pthread_mutex_lock(&sign->lock);
	advance(sign, time->now_ns);
	follow_clock(sign, time);
	struct entry *gone = playlist->gone;
	playlist->gone = NULL;
	if (news) {
		*news = (struct news){playlist->events, playlist->event_count, sign->levels,
				      advance(sign, time->now_ns)};
		playlist->events = NULL;
		playlist->event_count = playlist->event_capacity = 0;
	}
	pthread_mutex_unlock(&sign->lock);
	bury(sign, gone);
}

void sign_catch_up(struct sign *sign, const struct sign_time *time)
{
	catch_up(sign, time, NULL);
}

struct entry **sign_entries(struct sign *sign, size_t *count)
{
	pthread_mutex_lock(&sign->lock);
	struct entry **entries = playlist_entries(&sign->playlist, count);
	pthread_mutex_unlock(&sign->lock);
	return entries;
}

static void deliver(struct sign *sign, json_t *event)
{
	if (sign->options.on_event)
		sign->options.on_event(sign->options.user, event);
	json_decref(event);
}

int64_t sign_tick(struct sign *sign, const struct sign_time *time, bool *redraw)
{
	struct news news;
	catch_up(sign, time, &news);
	*redraw = sign->clock_changed;
	sign->clock_changed = false;

	struct levels before = sign->announced;
	sign->announced = news.levels;
	for (size_t i = 0; i < news.event_count; i++) {
		const struct playlist_event *event = &news.events[i];
		deliver(sign, json_pack("{ss ss*}", "event", event->name, "id",
					*event->id ? event->id : NULL));
	}
	free(news.events);
	if (news.levels.percent != before.percent)
		deliver(sign, json_pack("{ss so}", "event", "brightness", "percent",
					report_number(news.levels.percent)));
	if (news.levels.on != before.on)
		deliver(sign, json_pack("{ss sb}", "event", "power", "on", news.levels.on));
	return news.next_ns;
}

struct sign_frame sign_draw(struct sign *sign, int64_t show_ns, int64_t deadline_ns,
			    struct canvas *canvas)
{
	struct moment moment = {.deadline_ns = deadline_ns};
	struct message *message = NULL;

	pthread_mutex_lock(&sign->lock);
	struct sign_frame frame = {.next_ns = advance(sign, show_ns)};
	frame.brightness = sign->levels.on ? sign->levels.percent : 0;
	int64_t time_ns = sign->playlist.time_ns;
	if (sign->levels.on && sign->playlist.showing) {
		message = message_ref(sign->playlist.showing->message);
		playlist_moment(&sign->playlist, &moment);
		moment.wall_ns = time_ns + sign->calendar.offset_ns;
		moment.wall_known = sign->calendar.known;
		moment.vars = share_take(sign->vars);
		/* By the id alone, so that signs with the same playlist draw the same. */
		for (const char *id = sign->playlist.showing->id; *id; id++)
			moment.seed = mix_bits(moment.seed + (unsigned char)*id);
	}
	pthread_mutex_unlock(&sign->lock);

	if (!message) {
		canvas_fill(canvas, 0);
		return frame;
	}
	int64_t hold_ns = message_draw(message, &moment, canvas);
	if (hold_ns != TIME_NEVER && hold_ns < frame.next_ns - time_ns)
		frame.next_ns = time_ns + hold_ns;
	message_unref(message);
	share_drop(moment.vars);
	return frame;
}

int64_t sign_pass_ns(struct sign *sign)
{
	pthread_mutex_lock(&sign->lock);
	int64_t pass_ns = sign->playlist.showing ? sign->playlist.showing->pass_ns : TIME_NEVER;
	pthread_mutex_unlock(&sign->lock);
	return pass_ns;
}

uint64_t sign_revision(const struct sign *sign)
{
	return sign->shelf.revision;
}

char *sign_save(const struct sign *sign)
{
	return shelf_write(&sign->shelf);
}

void sign_restore(struct sign *sign, json_t *state, const struct sign_time *time)
{
	sign_catch_up(sign, time);
	sign->used = sign->shelf.used = json_is_true(json_object_get(state, "used"));
	dials_restore(sign, json_object_get(state, "brightness"), json_object_get(state, "power"));

	struct vars_change vars;
	struct error error;
	if (vars_prepare(sign, json_object_get(state, "vars"), true, &vars, &error))
		vars_commit(sign, &vars);
	else
		notes_add(sign->options.notes, "the stored variables are lost: %s", error.text);

	json_t *messages = json_object_get(state, "messages");
	for (size_t i = 0; i < json_array_size(messages); i++)
		show_restore(sign, json_array_get(messages, i));
}
