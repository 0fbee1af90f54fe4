/*
 * The signs that --sign names. It is a list, with commas between, of
 *
 *   HOST[:PORT]              a sign on the network
 *   /dev/ttyUSB0             the one sign on a serial cable
 *   /dev/ttyUSB0@1-32,40     signs on a shared line; HOST:PORT@... through a serial device server
 *   /dev/ttyUSB0@all         a broadcast, and @GROUP one to a group; nobody answers
 *   SCHEME://...             whatever that transport makes of it
 *   NAME, GROUP, all         from the fleet file
 */
#pragma once

#include "ctl/fleet.h"
#include "ctl/subcommand.h"

#define TARGETS_MAX 4096

struct transport;

/* Strings and JSON belong to the list. */
struct target {
	const char *name;  /* in the fleet file, or else as --sign would name it alone */
	const char *place; /* the host, device or URL, without "@..." */
	const struct transport *transport;
	int address;            /* on a shared line; 0 for none */
	const char *group;      /* a broadcast on a shared line: "all" or a group; or NULL */
	const char *token_file; /* its own, or --token-file, or NULL */
	struct line_settings line;
	bool patient;      /* line.answer_ms was given */
	const char *meant; /* a name of the fleet file that its own is close to, or NULL */
};

struct targets {
	struct invocation *call;
	struct target *items; /* in the order named, each once; at least one */
	size_t count, capacity;
	struct fleet fleet;
	json_t *strings;
};

/* Without --sign, that is localhost. On failure there is nothing to finish. */
bool targets_resolve(struct targets *targets, struct invocation *call, struct error *error);
void targets_finish(struct targets *targets);

/* For a transport's `expand`: adds a sign like `model`, with copies of `name` and `place`. */
bool targets_add(struct targets *targets, const struct target *model, const char *name,
		 const char *place, struct error *error);
