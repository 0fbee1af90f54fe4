/* The settings file, checked, with the command line's overrides. */
#pragma once

#include <jansson.h>

#include "panel/panel.h"
#include "protocol/access.h"
#include "protocol/endpoint.h"
#include "scan/options.h"

#define SETTINGS_DEFAULT_PORT 7575
#define SETTINGS_MAX_LISTENERS 8
#define SETTINGS_MAX_SERIAL_PORTS 8

struct tcp_settings {
	struct endpoint listen[SETTINGS_MAX_LISTENERS];
	size_t listen_count;  /* 0 is off */
	const char *encoding; /* NULL for UTF-8 */
	int pause_ms;         /* of silence that ends plain text */
	int idle_timeout_s;   /* 0 for never */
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

/* The values of "clock": who says that the system's time is right. */
enum clock_trust {
	CLOCK_TRUST_AUTO,
	CLOCK_TRUST_NTP,
	CLOCK_TRUST_ALWAYS,
};

/* Strings and objects belong to `root`. */
struct settings {
	json_t *root;
	const char *path; /* NULL without a file */
	char *source;     /* the file's text, to find the line of a key */

	const char *name;      /* NULL for the host's name */
	const char *state_dir; /* NULL for the default */
	enum clock_trust clock;
	struct panel panel;
	struct scan_options scan;
	json_t *text; /* for renderer_create(); may be NULL */
	struct tcp_settings tcp;
	struct serial_settings serial[SETTINGS_MAX_SERIAL_PORTS];
	size_t serial_count;
	struct access access; /* without its token until settings_read_token() */
	const char *token_file;
};

/* Each member may be NULL. */
struct settings_sources {
	const char *path; /* must outlive the settings */
	json_t *panel;    /* keys that override the file's, from panel_flags_take() */
	const char *backend;
};

/* Errors name the file, the line and the key. On failure there is nothing to finish. */
bool settings_load(struct settings *settings, const struct settings_sources *sources,
		   const struct notes *notes, struct error *error);
void settings_finish(struct settings *settings);

/* Apart from loading, because drawing a page needs no right to read the secret. */
bool settings_read_token(struct settings *settings, struct error *error);

/* Puts the file and line before an error that starts with a key, as in "text.font: ...". */
bool settings_locate(const struct settings *settings, struct error *error);
