/* Finds what a mistyped name was meant to be. */
#pragma once

#include <stddef.h>

/* Start with only `typed` set, then offer every valid name. The names must outlive it. */
struct suggestion {
	const char *typed;
	const char *nearest; /* NULL while no name is near */
	size_t distance;
	char names[320]; /* all that were offered, as far as they fit */
	char advice[360];
};

void suggestion_offer(struct suggestion *suggestion, const char *name);
/* `did you mean "x"?` where a name is near, and otherwise `choose from a, b, c`. */
const char *suggestion_advice(struct suggestion *suggestion);
