#include "streams/input.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/util.h"
#include "log.h"

/* A time further off says that the sender's clock and the sign's disagree. */
#define FURTHEST_NS (10 * NS_PER_S)
/* `clear` takes the stream's message out with the rest, so it is put back this often. */
#define RELIST_NS NS_PER_S
#define COMPLAINT_GAP_NS (10 * NS_PER_S)

static void command(struct input *input, json_t *keys, int64_t arrival_ns)
{
	json_object_set_new(keys, "id", json_sprintf("stream:%s", input->settings->name));
	json_object_set_new(keys, "persist", json_false());
	struct sign_result result;
	struct error error;
	if (engine_run(input->engine, keys, arrival_ns, &result, &error))
		json_decref(result.reply);
	else if (error.code != ERROR_NOT_FOUND)
		input_complain(input, &input->peer, &error);
	json_decref(keys);
}

static void put_in_playlist(struct input *input, int64_t time_ns)
{
	const struct stream_settings *settings = input->settings;
	input->listed_ns = time_ns;
	if (settings->takeover)
		command(input,
			json_pack("{ss si ss}", "stream", settings->name, "priority",
				  settings->priority, "enter", "immediate"),
			time_ns);
}

static int64_t timeout_ns(const struct input *input)
{
	if (!input->alive_ns || input->settings->timeout_s == 0)
		return TIME_NEVER;
	return input->alive_ns + llround(input->settings->timeout_s * NS_PER_S);
}

static void review(struct input *input, int64_t now_ns)
{
	if (now_ns >= input->starts_ns) {
		input->running = true;
		put_in_playlist(input, input->starts_ns);
		input->starts_ns = TIME_NEVER;
		log_rationed(LOG_INFO, "stream %s: started by %s", input->settings->name,
			     endpoint_format(&input->peer).host);
	}
	int64_t stops_ns = timeout_ns(input);
	watch_set_timer(&input->timer, MIN(input->starts_ns, stops_ns));
}

static void on_timer(void *user)
{
	struct input *input = user;
	int64_t now_ns = clock_now_ns();
	if (now_ns >= timeout_ns(input))
		input_stop(input);
	review(input, now_ns);
}

void input_start(struct input *input, struct engine *engine)
{
	input->engine = engine;
	input->starts_ns = TIME_NEVER;
	watch_init_timer(&input->timer, input->base, on_timer, input);
	input->kind->start(input);
}

void input_finish(struct input *input)
{
	if (input->engine) {
		input_stop(input);
		input->kind->finish(input);
	}
	watch_finish(&input->timer);
	for (size_t i = 0; i < input->socket_count; i++)
		close(input->sockets[i].fd);
}

void input_stop(struct input *input)
{
	int64_t now_ns = clock_now_ns();
	if (input->running && input->settings->takeover)
		command(input, json_pack("{ss}", "cmd", "remove"), now_ns);
	if (input->running)
		log_rationed(LOG_INFO, "stream %s: stopped", input->settings->name);
	if (feed_clear(input->feed))
		engine_wake(input->engine, now_ns);
	input->running = false;
	input->starts_ns = TIME_NEVER;
	input->alive_ns = 0;
	if (input->kind->reset)
		input->kind->reset(input);
}

/* The timer is left to go off early and be set again, which is cheaper than moving it. */
static void keep_alive(struct input *input, int64_t time_ns)
{
	bool first = !input->alive_ns;
	input->alive_ns = MAX(input->alive_ns, time_ns);
	if (first)
		watch_set_timer(&input->timer, timeout_ns(input));
}

void input_hear(struct input *input, const struct endpoint *peer, int64_t time_ns)
{
	input->peer = *peer;
	keep_alive(input, time_ns);
}

static int64_t due_time_ns(struct input *input, const struct stream_frame *frame)
{
	if (!frame->wall_ns)
		return frame->arrival_ns;
	int64_t ahead_ns = frame->wall_ns - clock_read_ns(CLOCK_REALTIME);
	if (llabs(ahead_ns) > FURTHEST_NS) {
		struct error error;
		error_set(&error, ERROR_BAD_VALUE,
			  "a frame's time is %.0f s %s the sign's clock, so it is shown at once; "
			  "keep both machines in time with chrony or timesyncd",
			  (double)llabs(ahead_ns) / NS_PER_S, ahead_ns > 0 ? "ahead of" : "behind");
		input_complain(input, &input->peer, &error);
		return frame->arrival_ns;
	}
	input->late += ahead_ns < 0;
	return ahead_ns < 0 ? frame->arrival_ns : clock_now_ns() + ahead_ns;
}

void input_put(struct input *input, struct stream_frame *frame)
{
	int64_t arrival_ns = frame->arrival_ns, due_ns = due_time_ns(input, frame);
	if (feed_put(input->feed, frame, due_ns))
		engine_wake(input->engine, arrival_ns);
	if (due_ns > arrival_ns)
		keep_alive(input, due_ns);
	if (!input->running) {
		input->starts_ns = MIN(input->starts_ns, due_ns);
		review(input, arrival_ns);
	} else if (arrival_ns - input->listed_ns >= RELIST_NS) {
		put_in_playlist(input, arrival_ns);
	}
}

void input_complain(struct input *input, const struct endpoint *peer, const struct error *error)
{
	++*(error->code == ERROR_DENIED ? &input->refused : &input->bad);
	input->last_error = *error;
	error_prefix(&input->last_error, "%s", endpoint_format(peer).host);
	int64_t now_ns = clock_now_ns();
	if (input->complained_ns && now_ns - input->complained_ns < COMPLAINT_GAP_NS)
		return;
	input->complained_ns = now_ns;
	log_rationed(LOG_WARNING, "stream %s: %s", input->settings->name, input->last_error.text);
}

json_t *input_status(const struct input *input)
{
	const struct stream_settings *settings = input->settings;
	json_t *addresses = json_array();
	for (size_t i = 0; i < input->socket_count; i++)
		json_array_append_new(
			addresses, json_string(endpoint_format(&input->sockets[i].address).text));
	struct feed_counts counts = feed_counts(input->feed);
	struct endpoint_text peer = endpoint_format(&input->peer);
	json_t *status =
		json_pack("{ss so si si sb sb ss* sI sI sI sI sI sI sI ss*}", "protocol",
			  stream_protocol_names[settings->protocol], "listen", addresses, "width",
			  settings->width, "height", settings->height, "takeover",
			  settings->takeover, "running", input->running, "sender",
			  input->running ? peer.host : NULL, "frames", (json_int_t)counts.frames,
			  "drawn", (json_int_t)counts.drawn, "dropped", (json_int_t)counts.dropped,
			  "waiting", (json_int_t)counts.waiting, "late", (json_int_t)input->late,
			  "bad", (json_int_t)input->bad, "refused", (json_int_t)input->refused,
			  "last_error", *input->last_error.text ? input->last_error.text : NULL);
	if (input->kind->add_status)
		input->kind->add_status(input, status);
	return status;
}
