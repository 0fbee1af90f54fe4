/* One stream, whatever its protocol: it starts with a frame, and stops when they stay away. */
#pragma once

#include "engine.h"
#include "stream/feed.h"

/* Set the first group and zero the rest. It must not move once started. */
struct input {
	struct event_base *base;
	const struct stream_settings *settings;
	const struct access *access;
	const struct input_kind *kind;
	struct listen_socket sockets[LISTEN_MAX_ADDRESSES];
	size_t socket_count;
	struct feed *feed;

	struct engine *engine;
	void *state;           /* of its kind */
	struct endpoint peer;  /* the last that was heard */
	uint64_t late;         /* packets and frames that came after their time */
	uint64_t bad, refused; /* packets and connections */
	struct error last_error;
	int64_t complained_ns;

	bool running;
	int64_t starts_ns; /* when its first frame is due, until it runs; else TIME_NEVER */
	int64_t alive_ns;  /* the timeout counts from here; 0 while there is nothing to time out */
	int64_t listed_ns; /* when it was last put in the playlist */
	struct watch timer;
};

struct input_kind {
	/* For each socket, while the daemon may still be root. May be NULL. */
	void (*prepare)(const struct stream_settings *settings, int fd);
	void (*start)(struct input *input);
	void (*finish)(struct input *input);
	/* Forgets the picture of a stream that has stopped. May be NULL, as may the next. */
	void (*reset)(struct input *input);
	void (*add_status)(const struct input *input, json_t *status);
};

extern const struct input_kind udp_input_kind, tcp_input_kind;

void input_start(struct input *input, struct engine *engine);
/* Also without input_start(). Closes the sockets. */
void input_finish(struct input *input);
json_t *input_status(const struct input *input);

/* For the kinds. */

/* Takes the frame over. */
void input_put(struct input *input, struct stream_frame *frame);
/* Pixels have come from `peer`, which puts the timeout off. */
void input_hear(struct input *input, const struct endpoint *peer, int64_t time_ns);
void input_stop(struct input *input);
/* Counts what went wrong, keeps it for `status`, and logs it now and then. */
void input_complain(struct input *input, const struct endpoint *peer, const struct error *error);
