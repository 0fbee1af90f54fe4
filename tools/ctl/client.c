#include "ctl/client.h"

#include <errno.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "protocol/reply.h"

#define DEFAULT_SIGN "localhost:7575"
#define MAX_REPLY_BYTES ((size_t)64 << 20)
#define READ_BYTES 65536

struct client {
	struct invocation *call;
	const char *name;
	int fd;
};

static bool fail_to_reach(const struct client *client, const char *why, struct error *error)
{
	client->call->failure = EXIT_UNREACHABLE;
	return error_set(error, ERROR_IO, "%s: %s", client->name, why);
}

static bool fail_by_errno(const struct client *client, int cause, struct error *error)
{
	const char *why = strerror(cause);
	if (cause == EAGAIN || cause == EINPROGRESS)
		why = "no answer in time; check the network, or raise --timeout";
	else if (cause == ECONNREFUSED)
		why = "connection refused; is hub75d running, and is this its tcp.listen?";
	return fail_to_reach(client, why, error);
}

static int connect_to(const struct addrinfo *address, double timeout_s)
{
	int fd = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
	if (fd < 0)
		return -errno;
	struct timespec span = clock_timespec((int64_t)(timeout_s * (double)NS_PER_S));
	struct timeval limit = {span.tv_sec, (suseconds_t)(span.tv_nsec / NS_PER_US)};
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof(limit));
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof(limit));
	if (connect(fd, address->ai_addr, address->ai_addrlen) == 0)
		return fd;
	int cause = errno;
	close(fd);
	return -cause;
}

static bool connect_client(struct client *client, struct error *error)
{
	struct host_port parts;
	if (!host_port_parse(&parts, client->name, SETTINGS_DEFAULT_PORT, error)) {
		client->call->failure = EXIT_USAGE;
		return error_prefix(error, "--sign");
	}
	char port[16];
	snprintf(port, sizeof(port), "%d", parts.port);
	struct addrinfo hints = {.ai_socktype = SOCK_STREAM}, *found;
	int status = getaddrinfo(*parts.host ? parts.host : NULL, port, &hints, &found);
	if (status != 0)
		return fail_to_reach(client, gai_strerror(status), error);
	for (const struct addrinfo *at = found; at && client->fd < 0; at = at->ai_next)
		client->fd = connect_to(at, client->call->timeout);
	freeaddrinfo(found);
	return client->fd >= 0 || fail_by_errno(client, -client->fd, error);
}

static bool authenticate(struct client *client, const char *token, struct error *error)
{
	json_t *reply =
		client_request(client, json_pack("{ss ss}", "cmd", "auth", "token", token), error);
	bool ok = reply;
	json_decref(reply);
	return ok;
}

struct client *client_open(struct invocation *call, struct error *error)
{
	struct access access = {0};
	if (call->token_file && !access_read_token(&access, call->token_file, error))
		return NULL;
	struct client *client = alloc_zeroed(1, sizeof(*client));
	*client = (struct client){call, call->sign ? call->sign : DEFAULT_SIGN, -1};
	if (connect_client(client, error) &&
	    (!call->token_file || authenticate(client, access.token, error)))
		return client;
	client_close(client);
	return NULL;
}

void client_close(struct client *client)
{
	if (client->fd >= 0)
		close(client->fd);
	free(client);
}

/* A sign that hangs up early has said why, so that is no failure yet. */
static bool send_line(struct client *client, const json_t *command, struct error *error)
{
	char *text = json_dumps(command, JSON_COMPACT);
	char *line = alloc_printf("%s\n", text);
	size_t size = strlen(line), sent = 0;
	int cause = 0;
	while (sent < size && cause == 0) {
		ssize_t count = send(client->fd, line + sent, size - sent, MSG_NOSIGNAL);
		if (count >= 0)
			sent += count;
		else if (errno != EINTR)
			cause = errno;
	}
	free(line);
	free(text);
	return cause == 0 || cause == EPIPE || cause == ECONNRESET ||
	       fail_by_errno(client, cause, error);
}

static json_t *receive_line(struct client *client, struct error *error)
{
	char *line = NULL, *end = NULL;
	size_t size = 0, capacity = 0;
	ssize_t count = 1;
	while (!end && size < MAX_REPLY_BYTES && count > 0) {
		line = alloc_grow(line, &capacity, size + READ_BYTES, 1);
		count = TEMP_FAILURE_RETRY(recv(client->fd, line + size, READ_BYTES, 0));
		if (count > 0) {
			end = memchr(line + size, '\n', count);
			size += count;
		}
	}
	json_t *reply = end ? json_loadb(line, (size_t)(end - line), 0, NULL) : NULL;
	if (count < 0)
		fail_by_errno(client, errno, error);
	else if (count == 0)
		fail_to_reach(client, "the connection was closed without an answer", error);
	else if (!reply)
		fail_to_reach(client, "the answer is not that of a sign; check the port", error);
	free(line);
	return reply;
}

json_t *client_request(struct client *client, json_t *command, struct error *error)
{
	json_t *reply = send_line(client, command, error) ? receive_line(client, error) : NULL;
	json_decref(command);
	if (!reply || reply_check(reply, error))
		return reply;
	json_decref(reply);
	return NULL;
}

bool client_snapshot(struct client *client, struct canvas *canvas, struct error *error)
{
	json_t *command = json_pack("{ss ss}", "cmd", "snapshot", "format", "ppm");
	json_t *reply = client_request(client, command, error);
	bool ok = reply && reply_read_snapshot(reply, canvas, error);
	json_decref(reply);
	return ok;
}
