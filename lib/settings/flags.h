/* Reads a command line into structs by tables, which also give the help text. */
#pragma once

#include <stdio.h>

#include "base/fields.h"

/* A table ends with an entry without a key. */
struct flag {
	/*
	 * The key "token_file" is --token-file. A bool takes no value, and a string points into
	 * argv. An array gathers a repeated flag's strings, and is the caller's to release.
	 */
	struct field field;
	const char *value_name; /* for the help, as in "FILE" */
	char letter;            /* for -x, or 0 */
};

/* An entry: FLAG("FILE", 'o', FIELD(struct options, output, FIELD_STRING), .help = "...") */
#define FLAG(value, short_name, ...) \
	{ \
		.field = {__VA_ARGS__}, .value_name = (value), .letter = (short_name) \
	}

/* A table (or NULL), and the struct that it fills. */
struct flag_set {
	const struct flag *flags;
	void *target;
};

/*
 * Takes the flags out of argv[1] onward, wherever they stand before "--", and leaves the operands
 * there. With `partial`, flags that are in no table stay as well, and so does "--".
 */
bool flags_take(const struct flag_set *sets, size_t count, bool partial, int *argc, char **argv,
		struct error *error);
void flags_print_help(const struct flag *flags, FILE *out);

/* What every program can be asked, and the table for it. */
struct questions {
	bool help, version;
};

extern const struct flag flags_of_questions[];
