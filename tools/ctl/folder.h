/* One file for each sign: a path as given for a single sign, or NAME.EXTENSION in a folder. */
#pragma once

#include "ctl/target.h"

struct folder {
	const char *path;
	const char *extension; /* NULL if `path` is the one file */
};

/*
 * `path` is a folder if it is one or ends in a slash, which it must to take several signs' output.
 * With `output` it is made.
 */
bool folder_init(struct folder *folder, const struct targets *targets, const char *path,
		 const char *extension, bool output, struct error *error);
/* The caller frees. */
char *folder_file(const struct folder *folder, const struct target *target);
