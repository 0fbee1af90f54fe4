/*
 * What goes to disk. It differs from what the sign shows by the commands sent with
 * "persist": false, and by stored messages that no longer load.
 */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

struct record {
	char *id;
	uint64_t serial;
	json_t *keys;  /* the command's keys for the playlist */
	char *content; /* its other keys, as JSON text */
	size_t content_bytes;
	int64_t expires_ms; /* since 1970; 0 without a ttl or a known time */
	char *failure;      /* why it did not load, or NULL */
	struct record *next;
};

struct shelf {
	uint64_t revision; /* whoever changes a member raises it */
	uint64_t serials;
	bool used; /* the sign has been told to show or clear */
	struct record *first;
	json_t *vars, *brightness, *power, *clock; /* objects */
};

void shelf_init(struct shelf *shelf);
void shelf_finish(struct shelf *shelf);

struct record *shelf_find(const struct shelf *shelf, const char *id);
/* Adds a record at the end, or in place of the one with this id. Borrows its arguments. */
struct record *shelf_put(struct shelf *shelf, const char *id, json_t *keys, const char *content);
/* Removes the record `id`, or all if that is NULL. Returns how many. */
size_t shelf_remove(struct shelf *shelf, const char *id);

/* Moves the record `id`, if there is one, to the front. */
void shelf_promote(struct shelf *shelf, const char *id);

/* Equal shelves give equal JSON text. The caller frees. */
char *shelf_write(const struct shelf *shelf);
/* The one spelling of a value, by which contents are compared. The caller frees. */
char *shelf_spell(const json_t *value);
