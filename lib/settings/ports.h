/* The "tcp" and "serial" settings. Strings are borrowed from the JSON. */
#pragma once

#include <jansson.h>

#include "protocol/listen.h"
#include "protocol/line.h"

#define SETTINGS_DEFAULT_PORT 7575
#define SETTINGS_MAX_LISTENERS LISTEN_MAX_ADDRESSES
#define SETTINGS_MAX_SERIAL_PORTS 8

struct tcp_settings {
	struct endpoint listen[SETTINGS_MAX_LISTENERS];
	size_t listen_count;  /* 0 is off */
	const char *encoding; /* NULL for UTF-8 */
	int pause_ms;         /* of silence that ends plain text */
	int timeout_s;        /* for a client that says nothing, stops midway or does not read */
	int max_clients;
};

struct serial_settings {
	const char *device;
	const char *encoding; /* NULL for UTF-8 */
	int baud;
	int protocol; /* only "text" so far */
	int address;  /* 0 for none */
	int pause_ms;
	bool reply;
};

/* `object` may be NULL, for the defaults: the usual port on loopback. */
bool tcp_settings_read(struct tcp_settings *tcp, json_t *object, struct error *error);
/* `path` is as in "serial[0]". */
bool serial_settings_read(struct serial_settings *serial, json_t *object, const char *path,
			  const struct notes *notes, struct error *error);
