#include "ctl/wire.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/util.h"
#include "settings/ports.h"

#define READ_BYTES 65536
#define LONGEST_POLL_NS (3600 * NS_PER_S)

static bool fail(int cause, struct error *error)
{
	if (cause == EAGAIN || cause == EINPROGRESS)
		return error_set(error, ERROR_TIMEOUT,
				 "no answer in time; check the network, or raise --timeout");
	return error_set(
		error, ERROR_IO, "%s",
		cause == ECONNREFUSED
			? "connection refused; is hub75d running, and is this its tcp.listen?"
			: strerror(cause));
}

static int connect_to(const struct addrinfo *address, double timeout_s)
{
	int fd = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0), on = 1;
	if (fd < 0)
		return -errno;
	struct timespec span = clock_timespec((int64_t)(timeout_s * (double)NS_PER_S));
	struct timeval limit = {span.tv_sec, (suseconds_t)(span.tv_nsec / NS_PER_US)};
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof(limit));
	setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof(on));
	setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
	if (connect(fd, address->ai_addr, address->ai_addrlen) == 0)
		return fd;
	int cause = errno;
	close(fd);
	return -cause;
}

bool wire_connect(struct wire *wire, const char *host, double timeout_s, struct error *error)
{
	*wire = (struct wire){.fd = -EHOSTUNREACH};
	struct host_port parts;
	if (!host_port_parse(&parts, host, SETTINGS_DEFAULT_PORT, error))
		return false;
	char port[16];
	snprintf(port, sizeof(port), "%d", parts.port);
	struct addrinfo hints = {.ai_socktype = SOCK_STREAM}, *found;
	int status = getaddrinfo(*parts.host ? parts.host : NULL, port, &hints, &found);
	if (status != 0)
		return error_set(error, ERROR_IO, "%s", gai_strerror(status));
	for (const struct addrinfo *at = found; at && wire->fd < 0; at = at->ai_next)
		wire->fd = connect_to(at, timeout_s);
	freeaddrinfo(found);
	return wire->fd >= 0 || fail(-wire->fd, error);
}

bool wire_open_port(struct wire *wire, const char *device, const struct line_settings *line,
		    struct error *error)
{
	*wire = (struct wire){.is_port = true};
	if (!port_open(&wire->port, device, line, error)) {
		error->code = ERROR_IO;
		return false;
	}
	wire->fd = wire->port.fd;
	return true;
}

void wire_close(struct wire *wire)
{
	if (wire->is_port)
		port_close(&wire->port);
	else
		close(wire->fd);
	free(wire->bytes);
}

/* A sign that hangs up early has said why, so that is no failure yet. */
bool wire_send(struct wire *wire, const void *bytes, size_t size, struct error *error)
{
	if (wire->is_port)
		return port_send(&wire->port, bytes, size, -1) || fail(errno, error);
	for (size_t sent = 0; sent < size;) {
		ssize_t count =
			send(wire->fd, (const char *)bytes + sent, size - sent, MSG_NOSIGNAL);
		if (count >= 0)
			sent += (size_t)count;
		else if (errno != EINTR)
			return errno == EPIPE || errno == ECONNRESET || fail(errno, error);
	}
	return true;
}

bool wire_receive(struct wire *wire, int64_t deadline_ns, struct error *error)
{
	if (wire->size >= WIRE_MAX_LINE_BYTES)
		return error_set(error, ERROR_IO, "the answer has no end; check the port");
	wire->bytes = alloc_grow(wire->bytes, &wire->capacity, wire->size + READ_BYTES, 1);
	do {
		struct pollfd wait = {wire->fd, POLLIN, 0};
		int64_t left_ns = deadline_ns - clock_now_ns();
		struct timespec span = clock_timespec(CLAMP(left_ns, 0, LONGEST_POLL_NS));
		if (ppoll(&wait, 1, &span, NULL) <= 0)
			continue;
		ssize_t count = read(wire->fd, wire->bytes + wire->size, READ_BYTES);
		if (count > 0) {
			wire->size += (size_t)count;
			return true;
		}
		if (count == 0)
			return error_set(error, ERROR_IO,
					 "the connection was closed without an answer");
		if (errno != EAGAIN && errno != EINTR)
			return fail(errno, error);
	} while (clock_now_ns() < deadline_ns);
	return fail(EAGAIN, error);
}

void wire_take(struct wire *wire, size_t count)
{
	wire->size -= count;
	if (wire->size > 0)
		memmove(wire->bytes, wire->bytes + count, wire->size);
}
