/* Sessions on sockets and serial lines: reading, writing and waiting, within one memory limit. */
#pragma once

#include <sys/queue.h>

#include "engine.h"
#include "protocol/reader.h"
#include "session.h"

struct stream;

/* All of them. Set the first three members and zero the rest. */
struct streams {
	struct event_base *base;
	struct engine *engine;
	const struct access *access;

	LIST_HEAD(, stream) all;
	size_t connection_count;
	size_t held_bytes;
};

/* What a serial port adds, also where a device server carries it over TCP. */
struct stream_line {
	struct reader (*create_reader)(const struct stream_line *line,
				       const struct framer_options *framing);
	const struct serial_settings *settings;
	struct last_command last;
};

struct stream_options {
	const char *peer; /* for the log; copied */
	struct framer_options framing;
	enum access_verdict verdict;
	struct stream_line *line; /* or NULL; must outlive the stream */
	int write_fd;             /* unless it is a connection */
	/* Called, unless NULL, when the stream has ended by itself and is gone. */
	loop_callback *on_close;
	void *user;
};

/*
 * Takes over the non-blocking `fd` of a connection, and borrows a port's.
 * The stream frees itself when it ends.
 */
void stream_open(struct streams *streams, int fd, const struct stream_options *options);
void streams_close(struct streams *streams);

/* Sends the replies that waited for the disk or the panel. */
void streams_resume(struct streams *streams);
/* Passes an event to all that watch. */
void streams_tell(struct streams *streams, const json_t *event);
/* Closes the connection that will be missed least. Fails while all are in use. */
bool streams_make_room(struct streams *streams);
