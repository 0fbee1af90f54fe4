/* All subcommands and the flags that they share, for dispatch, help and completion. */
#pragma once

#include "ctl/subcommand.h"

/* NULL after the last. */
const struct subcommand *commands_at(size_t index);
const struct subcommand *commands_find(const char *name, struct error *error);

/* They fill a struct invocation. */
extern const struct flag shared_flags[];

#define LINE_FLAG_LIMIT 16

/* The keys of a serial line as flags, which fill a struct line_settings. */
struct line_flags {
	struct flag flags[LINE_FLAG_LIMIT];
};

struct line_flags commands_line_flags(void);

void commands_print_overview(void);
void commands_print_help(const struct subcommand *subcommand);

/* Prints what may stand for the last of `words`, which follow "hub75ctl" on a command line. */
void completion_print(char **words, int count);
