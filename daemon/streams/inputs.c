#include "streams/inputs.h"

#include <stdlib.h>

#include "base/alloc.h"
#include "base/fields.h"
#include "log.h"
#include "streams/input.h"

struct inputs {
	struct feeds *feeds;
	struct input all[STREAMS_MAX];
	size_t count;
};

static bool add_input(struct inputs *inputs, struct event_base *base,
		      const struct settings *settings, struct error *error)
{
	const struct stream_settings *stream = &settings->streams.items[inputs->count];
	struct input *input = &inputs->all[inputs->count];
	bool is_tcp = stream->protocol == STREAM_TCP;
	*input = (struct input){.base = base,
				.settings = stream,
				.access = &settings->access,
				.kind = is_tcp ? &tcp_input_kind : &udp_input_kind};
	struct field_path path = field_path_key("streams", stream->name);
	if (!(is_tcp ? listen_open : listen_open_udp)(stream->listen, stream->listen_count,
						      field_path_key(path.text, "listen").text,
						      input->sockets, &input->socket_count, error))
		return false;
	for (size_t i = 0; input->kind->prepare && i < input->socket_count; i++)
		input->kind->prepare(stream, input->sockets[i].fd);
	input->feed = feeds_add(inputs->feeds, stream->name);
	inputs->count++;
	return true;
}

struct inputs *inputs_open(struct event_base *base, const struct settings *settings,
			   struct feeds *feeds, struct error *error)
{
	struct inputs *inputs = alloc_zeroed(1, sizeof(*inputs));
	inputs->feeds = feeds;
	while (inputs->count < settings->streams.count) {
		if (!add_input(inputs, base, settings, error)) {
			inputs_close(inputs);
			return NULL;
		}
	}
	return inputs;
}

void inputs_start(struct inputs *inputs, struct engine *engine)
{
	for (size_t i = 0; i < inputs->count; i++) {
		struct input *input = &inputs->all[i];
		input_start(input, engine);
		for (size_t j = 0; j < input->socket_count; j++)
			log_line(LOG_INFO, "stream %s: %dx%d on %s", input->settings->name,
				 input->settings->width, input->settings->height,
				 endpoint_format(&input->sockets[j].address).text);
	}
}

void inputs_close(struct inputs *inputs)
{
	for (size_t i = 0; i < inputs->count; i++) {
		input_finish(&inputs->all[i]);
		feeds_remove(inputs->feeds, inputs->all[i].feed);
	}
	free(inputs);
}

json_t *inputs_status(const struct inputs *inputs)
{
	json_t *status = json_object();
	for (size_t i = 0; i < inputs->count; i++)
		json_object_set_new(status, inputs->all[i].settings->name,
				    input_status(&inputs->all[i]));
	return status;
}
