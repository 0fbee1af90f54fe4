#include "tcp.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/util.h"
#include "log.h"

/* For the panel, the store, fonts and serial ports, however many clients come. */
#define RESERVED_DESCRIPTORS 48
#define LEAST_CLIENTS 4
#define RETRY_NS (20 * NS_PER_MS)

struct listener {
	struct tcp *tcp;
	struct endpoint address;
	int fd;
	struct watch readable, retry;
};

struct tcp {
	struct streams *streams;
	const struct tcp_settings *settings;
	size_t max_clients;
	struct listener listeners[SETTINGS_MAX_LISTENERS];
	size_t count;
};

static const struct socket_option {
	int level, name, value;
} client_options[] = {
	{IPPROTO_TCP, TCP_NODELAY, 1},
	/* A peer that lost power is noticed within two minutes. */
	{SOL_SOCKET, SO_KEEPALIVE, 1},
	{IPPROTO_TCP, TCP_KEEPIDLE, 60},
	{IPPROTO_TCP, TCP_KEEPINTVL, 10},
	{IPPROTO_TCP, TCP_KEEPCNT, 6},
	/* Or the kernel would hold megabytes for each client that does not read. */
	{SOL_SOCKET, SO_SNDBUF, 32768},
};

static void set_option(int fd, int level, int name, int value)
{
	setsockopt(fd, level, name, &value, sizeof(value));
}

static void admit(struct tcp *tcp, int fd, const struct endpoint *peer)
{
	for (size_t i = 0; i < LENGTH(client_options); i++)
		set_option(fd, client_options[i].level, client_options[i].name,
			   client_options[i].value);
	const struct tcp_settings *settings = tcp->settings;
	struct endpoint_text name = endpoint_format(peer);
	struct stream_options options = {
		.peer = name.text,
		.framing = {settings->encoding, settings->pause_ms, settings->timeout_s * 1000,
			    true},
		.verdict = access_judge(tcp->streams->access, peer),
	};
	stream_open(tcp->streams, fd, &options);
}

/* The kernel's backlog keeps the newcomers meanwhile. */
static void rest(struct listener *listener)
{
	watch_enable(&listener->readable, false);
	watch_set_timer(&listener->retry, clock_now_ns() + RETRY_NS);
}

static void on_retry(void *user)
{
	struct listener *listener = user;
	watch_enable(&listener->readable, true);
}

static void on_connection(void *user)
{
	struct listener *listener = user;
	struct tcp *tcp = listener->tcp;
	if (tcp->streams->connection_count >= tcp->max_clients &&
	    !streams_make_room(tcp->streams)) {
		rest(listener);
		return;
	}
	struct endpoint peer = {.size = sizeof(peer.v6)};
	int fd = accept4(listener->fd, &peer.any, &peer.size, SOCK_NONBLOCK | SOCK_CLOEXEC);
	if (fd >= 0) {
		admit(tcp, fd, &peer);
	} else if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM) {
		log_rationed(LOG_ERR, "cannot take another client: %s", strerror(errno));
		if (!streams_make_room(tcp->streams))
			rest(listener);
	}
}

static bool has_ipv4_twin(const struct tcp_settings *settings, const struct endpoint *address)
{
	for (size_t i = 0; i < settings->listen_count; i++) {
		if (settings->listen[i].any.sa_family == AF_INET &&
		    endpoint_port(&settings->listen[i]) == endpoint_port(address))
			return true;
	}
	return false;
}

/* Returns the socket, or minus errno. */
static int listen_on(struct endpoint *address, bool v6_only)
{
	int fd = socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (fd < 0)
		return -errno;
	set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1);
	/* At boot, the network may not have its address yet. */
	set_option(fd, IPPROTO_IP, IP_FREEBIND, !endpoint_is_loopback(address));
	if (address->any.sa_family == AF_INET6)
		set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, v6_only);
	if (bind(fd, &address->any, address->size) == 0 && listen(fd, SOMAXCONN) == 0 &&
	    getsockname(fd, &address->any, &address->size) == 0)
		return fd;
	int cause = errno;
	close(fd);
	return -cause;
}

static bool add_listener(struct tcp *tcp, size_t index, struct error *error)
{
	struct listener *listener = &tcp->listeners[tcp->count];
	*listener = (struct listener){.tcp = tcp, .address = tcp->settings->listen[index]};
	bool twin = listener->address.any.sa_family == AF_INET6 &&
		    has_ipv4_twin(tcp->settings, &listener->address);
	listener->fd = listen_on(&listener->address, twin);
	/* "localhost" and "*" must work on a machine without IPv6. */
	if (twin && (listener->fd == -EAFNOSUPPORT || listener->fd == -EADDRNOTAVAIL))
		return true;
	if (listener->fd < 0)
		return error_set(
			error, ERROR_IO, "tcp.listen: cannot listen on %s: %s%s",
			endpoint_format(&listener->address).text, strerror(-listener->fd),
			listener->fd == -EADDRINUSE
				? "; stop the hub75d that is running, or choose another port"
				: "");
	struct event_base *base = tcp->streams->base;
	watch_init(&listener->readable, base, listener->fd, EV_READ, on_connection, listener);
	watch_init_timer(&listener->retry, base, on_retry, listener);
	tcp->count++;
	return true;
}

static size_t fit_descriptors(size_t clients)
{
	struct rlimit limit;
	rlim_t wanted = clients + RESERVED_DESCRIPTORS;
	if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= wanted)
		return clients;
	limit.rlim_cur = MIN(wanted, limit.rlim_max);
	if (setrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur == wanted)
		return clients;
	size_t fitting = (size_t)MAX(limit.rlim_cur, RESERVED_DESCRIPTORS + LEAST_CLIENTS) -
			 RESERVED_DESCRIPTORS;
	log_line(LOG_NOTICE, "the limit on open files leaves room for %zu clients", fitting);
	return MIN(clients, fitting);
}

struct tcp *tcp_open(struct streams *streams, const struct tcp_settings *settings,
		     struct error *error)
{
	struct tcp *tcp = alloc_zeroed(1, sizeof(*tcp));
	tcp->streams = streams;
	tcp->settings = settings;
	tcp->max_clients = fit_descriptors(settings->max_clients);
	for (size_t i = 0; i < settings->listen_count; i++) {
		if (!add_listener(tcp, i, error)) {
			tcp_close(tcp);
			return NULL;
		}
	}
	return tcp;
}

void tcp_close(struct tcp *tcp)
{
	for (size_t i = 0; i < tcp->count; i++) {
		watch_finish(&tcp->listeners[i].retry);
		watch_finish(&tcp->listeners[i].readable);
		close(tcp->listeners[i].fd);
	}
	free(tcp);
}

const struct endpoint *tcp_address(const struct tcp *tcp, size_t index)
{
	return index < tcp->count ? &tcp->listeners[index].address : NULL;
}

json_t *tcp_status(const struct tcp *tcp)
{
	json_t *addresses = json_array();
	for (size_t i = 0; i < tcp->count; i++)
		json_array_append_new(addresses,
				      json_string(endpoint_format(tcp_address(tcp, i)).text));
	return json_pack("{so si}", "listen", addresses, "clients",
			 (int)tcp->streams->connection_count);
}
