#include "stream.h"

#include <errno.h>
#include <event2/buffer.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/util.h"
#include "log.h"

#define READ_BYTES 16384
/* Of unsent replies: beyond it a connection is not read, and a line loses its replies. */
#define BACKLOG_BYTES 16384
#define MAX_HELD_BYTES ((size_t)16 << 20)
/* Only a picture makes a reader hold this much. Those have a limit of their own. */
#define PICTURE_SIGN_BYTES ((size_t)4 << 20)
#define MAX_PICTURE_BYTES ((size_t)48 << 20)
#define LARGE_MESSAGE_BYTES 65536
/* One peer's share of the loop, before the others get theirs. */
#define TURN_NS (2 * NS_PER_MS)
/* Closing with bytes unread resets the connection, and the peer would lose its error. */
#define LINGER_NS NS_PER_S
#define IN_USE_NS (500 * NS_PER_MS)

struct stream {
	LIST_ENTRY(stream) link;
	struct streams *streams;
	struct stream_options options;
	int fd;
	struct watch readable, writable, timer;
	struct session session;
	struct reader reader; /* without state once the session is over */
	struct evbuffer *output;
	size_t held_bytes;

	int64_t heard_ns;  /* the last byte, or the last silence that the reader was told of */
	int64_t wrote_ns;  /* since when the output has not moved */
	int64_t linger_ns; /* until when; 0 before */
	bool spoke;        /* a message has come */
	bool hungry;       /* the reader has no more frames */
	bool ended;        /* the peer has closed its side */
	bool deaf;         /* it can no longer be written to */
};

static bool is_connection(const struct stream *stream)
{
	return stream->options.framing.connection;
}

static int64_t timeout_ns(const struct stream *stream)
{
	return stream->options.framing.timeout_ms * NS_PER_MS;
}

static size_t unsent_bytes(const struct stream *stream)
{
	return evbuffer_get_length(stream->output);
}

static void drop_reader(struct stream *stream)
{
	if (stream->reader.state)
		stream->reader.ops->destroy(&stream->reader);
	stream->reader.state = NULL;
}

static void destroy(struct stream *stream)
{
	LIST_REMOVE(stream, link);
	stream->streams->connection_count -= is_connection(stream);
	stream->streams->held_bytes -= stream->held_bytes;
	watch_finish(&stream->timer);
	watch_finish(&stream->writable);
	watch_finish(&stream->readable);
	if (is_connection(stream))
		close(stream->fd);
	evbuffer_free(stream->output);
	session_drop_replies(&stream->session);
	drop_reader(stream);
	free((char *)stream->options.peer);
	free(stream);
}

static void write_replies(struct stream *stream)
{
	bool mute = stream->options.line && !stream->options.line->settings->reply;
	if (unsent_bytes(stream) == 0)
		stream->wrote_ns = clock_now_ns();
	for (char *line; (line = session_next_line(&stream->session)); free(line)) {
		if (!is_connection(stream) && unsent_bytes(stream) > BACKLOG_BYTES)
			log_rationed(LOG_WARNING, "%s: replies are dropped: the line is too slow",
				     stream->options.peer);
		else if (!stream->deaf && !mute)
			evbuffer_add(stream->output, line, strlen(line));
	}
	if (unsent_bytes(stream) == 0)
		return;
	if (evbuffer_write(stream->output, stream->options.write_fd) > 0) {
		stream->wrote_ns = clock_now_ns();
	} else if (errno != EAGAIN && errno != EINTR) {
		/* What a sender left behind without waiting for replies is still to be run. */
		stream->deaf = is_connection(stream);
		evbuffer_drain(stream->output, unsent_bytes(stream));
	}
}

static bool is_held_up(const struct stream *stream)
{
	return session_is_busy(&stream->session) ||
	       (is_connection(stream) && unsent_bytes(stream) > BACKLOG_BYTES);
}

static bool wants_input(const struct stream *stream)
{
	return !stream->ended && (!stream->reader.state || (stream->hungry && !is_held_up(stream)));
}

static int64_t silence_due_ns(const struct stream *stream)
{
	if (!stream->reader.state || !wants_input(stream))
		return TIME_NEVER;
	int patience_ms = stream->reader.ops->patience_ms(&stream->reader);
	if (patience_ms != FRAMER_NOT_WAITING)
		return stream->heard_ns + patience_ms * NS_PER_MS;
	bool welcome = !is_connection(stream) || (stream->spoke && stream->session.trusted);
	return welcome ? TIME_NEVER : stream->heard_ns + timeout_ns(stream);
}

static void take_silence(struct stream *stream)
{
	if (stream->reader.ops->patience_ms(&stream->reader) != FRAMER_NOT_WAITING) {
		stream->reader.ops->silence(&stream->reader, false);
		return;
	}
	struct error error;
	error_set(&error, ERROR_TIMEOUT, "no %s came within %d s (tcp.timeout_s)",
		  stream->spoke ? "token" : "message", stream->options.framing.timeout_ms / 1000);
	session_end(&stream->session, &error);
}

/* A silence counts only when a read finds nothing, so a busy loop never cuts a message. */
static void read_input(struct stream *stream)
{
	char bytes[READ_BYTES];
	int64_t now_ns = clock_now_ns();
	ssize_t size = read(stream->fd, bytes, sizeof(bytes));
	bool empty = size < 0 && (errno == EAGAIN || errno == EINTR);
	if (empty && now_ns < silence_due_ns(stream))
		return;
	stream->ended = size <= 0 && !empty;
	if (!stream->reader.state)
		return;
	/* Text that an unplugged cable has cut short is no message. */
	if (stream->ended && !is_connection(stream))
		return;
	if (size > 0)
		stream->reader.ops->feed(&stream->reader, bytes, size);
	else if (empty)
		take_silence(stream);
	else
		stream->reader.ops->silence(&stream->reader, true);
	stream->heard_ns = now_ns;
	stream->hungry = false;
}

static void take_frames(struct stream *stream)
{
	int64_t until_ns = clock_now_ns() + TURN_NS;
	while (!stream->session.over && !stream->hungry && !is_held_up(stream) &&
	       clock_now_ns() < until_ns) {
		bool large = stream->reader.ops->held_bytes(&stream->reader) > LARGE_MESSAGE_BYTES;
		struct frame frame;
		stream->hungry = !stream->reader.ops->next(&stream->reader, &frame);
		if (stream->hungry)
			break;
		stream->spoke = true;
		session_take(&stream->session, &frame, stream->heard_ns);
		frame_finish(&frame);
		/* Parsing takes many times a message's size, which malloc would keep. */
		if (large)
			malloc_trim(0);
	}
	if (stream->session.over)
		drop_reader(stream);
}

/* Only a write, or TCP's keep-alive, tells a watcher that has gone from one that half-closed. */
static bool still_watches(const struct stream *stream)
{
	int fault = 0;
	socklen_t size = sizeof(fault);
	return stream->session.watching && stream->reader.state && !stream->deaf &&
	       getsockopt(stream->fd, SOL_SOCKET, SO_ERROR, &fault, &size) == 0 && fault == 0;
}

static bool is_finished(struct stream *stream)
{
	int64_t now_ns = clock_now_ns();
	if (!is_connection(stream))
		return stream->ended;
	if (unsent_bytes(stream) > 0) {
		bool stuck = now_ns >= stream->wrote_ns + timeout_ns(stream);
		if (stuck)
			log_rationed(LOG_WARNING,
				     "%s: closed, because it does not read its replies",
				     stream->options.peer);
		return stuck;
	}
	if (session_owes_replies(&stream->session))
		return false;
	if (stream->reader.state)
		return stream->ended && stream->hungry && !still_watches(stream);
	if (stream->linger_ns == 0) {
		shutdown(stream->fd, SHUT_WR);
		stream->linger_ns = now_ns + LINGER_NS;
	}
	return stream->ended || now_ns >= stream->linger_ns;
}

static int64_t next_due_ns(const struct stream *stream)
{
	if (stream->reader.state && !stream->hungry && !is_held_up(stream))
		return 0;
	if (stream->linger_ns)
		return stream->linger_ns;
	int64_t due_ns = silence_due_ns(stream);
	if (is_connection(stream) && unsent_bytes(stream) > 0)
		return MIN(due_ns, stream->wrote_ns + timeout_ns(stream));
	return stream->ended ? clock_now_ns() + timeout_ns(stream) : due_ns;
}

static size_t reader_bytes(const struct stream *stream)
{
	return stream->reader.state ? stream->reader.ops->held_bytes(&stream->reader) : 0;
}

static size_t picture_bytes(const struct stream *stream)
{
	size_t bytes = reader_bytes(stream);
	return bytes > PICTURE_SIGN_BYTES ? bytes : 0;
}

static void count_memory(struct stream *stream)
{
	stream->streams->held_bytes -= stream->held_bytes;
	stream->held_bytes = reader_bytes(stream) - picture_bytes(stream) +
			     stream->session.reply_bytes + unsent_bytes(stream);
	stream->streams->held_bytes += stream->held_bytes;
}

static void cut_off(struct stream *stream, const char *why)
{
	struct error error;
	error_set(&error, ERROR_BUSY, "%s", why);
	/* The error must not be taken for the reply to something else, or land inside one. */
	stream->deaf |= unsent_bytes(stream) > 0 || session_owes_replies(&stream->session);
	evbuffer_drain(stream->output, unsent_bytes(stream));
	session_drop_replies(&stream->session);
	if (stream->reader.state)
		session_end(&stream->session, &error);
	drop_reader(stream);
	write_replies(stream);
	count_memory(stream);
	watch_set_timer(&stream->timer, 0);
}

static void limit_memory(struct streams *streams)
{
	if (streams->held_bytes <= MAX_HELD_BYTES)
		return;
	struct stream *stream, *largest = NULL;
	LIST_FOREACH(stream, &streams->all, link)
	{
		if (is_connection(stream) && (!largest || stream->held_bytes > largest->held_bytes))
			largest = stream;
	}
	/* One long reply may be over the limit by itself. */
	if (largest && largest->held_bytes <= MAX_HELD_BYTES)
		cut_off(largest, "too many large messages at once; try again");
}

static void limit_pictures(struct stream *stream)
{
	if (!is_connection(stream) || picture_bytes(stream) == 0)
		return;
	size_t bytes = 0;
	const struct stream *other;
	LIST_FOREACH(other, &stream->streams->all, link)
	{
		bytes += picture_bytes(other);
	}
	if (!session_admits_picture(&stream->session))
		drop_reader(stream);
	else if (bytes > MAX_PICTURE_BYTES)
		cut_off(stream, "too many large pictures at once; try again");
}

/* Whatever woke the stream, it does all that it can and then says what it waits for. */
static void advance(void *user)
{
	struct stream *stream = user;
	if (wants_input(stream))
		read_input(stream);
	take_frames(stream);
	limit_pictures(stream);
	write_replies(stream);
	if (is_finished(stream)) {
		struct stream_options options = stream->options;
		destroy(stream);
		if (options.on_close)
			options.on_close(options.user);
		return;
	}
	watch_enable(&stream->readable, wants_input(stream));
	watch_enable(&stream->writable, unsent_bytes(stream) > 0);
	watch_set_timer(&stream->timer, next_due_ns(stream));
	count_memory(stream);
	limit_memory(stream->streams);
}

void stream_open(struct streams *streams, int fd, const struct stream_options *options)
{
	struct stream *stream = alloc_zeroed(1, sizeof(*stream));
	stream->streams = streams;
	stream->options = *options;
	stream->options.peer = alloc_string(options->peer);
	stream->fd = fd;
	struct stream_line *line = options->line;
	stream->reader = line ? line->create_reader(line, &options->framing)
			      : reader_of_framer(&options->framing);
	if (is_connection(stream))
		stream->options.write_fd = fd;
	/* A device server may stay silent for days before its first message. */
	stream->spoke = line;
	stream->output = evbuffer_new();
	if (!stream->output)
		abort();
	stream->heard_ns = clock_now_ns();
	stream->hungry = true;
	stream->session = (struct session){
		.engine = streams->engine,
		.access = streams->access,
		.peer = stream->options.peer,
		.trusted = options->verdict == ACCESS_GRANTED,
		.patient = !line,
		.last = line ? &line->last : NULL,
	};
	session_init(&stream->session);
	if (options->verdict == ACCESS_REFUSED) {
		struct error error;
		error_set(&error, ERROR_DENIED, "this address is not in the sign's access.allow");
		session_end(&stream->session, &error);
	}

	watch_init(&stream->readable, streams->base, fd, EV_READ, advance, stream);
	watch_init(&stream->writable, streams->base, stream->options.write_fd, EV_WRITE, advance,
		   stream);
	watch_init_timer(&stream->timer, streams->base, advance, stream);
	watch_set_timer(&stream->timer, 0);
	LIST_INSERT_HEAD(&streams->all, stream, link);
	streams->connection_count += is_connection(stream);
}

void streams_close(struct streams *streams)
{
	for (struct stream *stream = LIST_FIRST(&streams->all), *next; stream; stream = next) {
		next = LIST_NEXT(stream, link);
		destroy(stream);
	}
}

void streams_resume(struct streams *streams)
{
	struct stream *stream;
	LIST_FOREACH(stream, &streams->all, link)
	{
		if (session_owes_replies(&stream->session))
			watch_set_timer(&stream->timer, 0);
	}
}

void streams_tell(struct streams *streams, const json_t *event)
{
	struct stream *stream;
	LIST_FOREACH(stream, &streams->all, link)
	{
		if (session_tell(&stream->session, event))
			watch_set_timer(&stream->timer, 0);
	}
}

/* Strangers and those that never spoke go before the sign's regular senders. */
static bool is_regular(const struct stream *stream)
{
	return stream->spoke && stream->session.trusted && stream->reader.state && !stream->ended;
}

bool streams_make_room(struct streams *streams)
{
	struct stream *stream, *least = NULL;
	LIST_FOREACH(stream, &streams->all, link)
	{
		if (!is_connection(stream) || session_owes_replies(&stream->session))
			continue;
		if (!least || is_regular(stream) < is_regular(least) ||
		    (is_regular(stream) == is_regular(least) && stream->heard_ns < least->heard_ns))
			least = stream;
	}
	if (!least || clock_now_ns() - least->heard_ns < IN_USE_NS)
		return false;
	cut_off(least, "closed to make room: too many clients, and this one was silent longest");
	destroy(least);
	return true;
}
