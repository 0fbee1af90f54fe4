#include "base/suggest.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "base/util.h"

#define COMPARED_LENGTH 48

static bool alike(char a, char b)
{
	return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, changes and swaps of neighbours that turn a into b. */
static size_t edit_distance(const char *a, const char *b)
{
	size_t a_length = strnlen(a, COMPARED_LENGTH), b_length = strnlen(b, COMPARED_LENGTH);
	size_t cost[COMPARED_LENGTH + 1][COMPARED_LENGTH + 1] = {{0}};
	for (size_t i = 0; i <= COMPARED_LENGTH; i++)
		cost[i][0] = cost[0][i] = i;
	for (size_t i = 1; i <= a_length; i++) {
		for (size_t j = 1; j <= b_length; j++) {
			size_t best = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
			best = MIN(best, cost[i - 1][j - 1] + !alike(a[i - 1], b[j - 1]));
			if (i > 1 && j > 1 && alike(a[i - 1], b[j - 2]) &&
			    alike(a[i - 2], b[j - 1]))
				best = MIN(best, cost[i - 2][j - 2] + 1);
			cost[i][j] = best;
		}
	}
	return cost[a_length][b_length];
}

void suggestion_offer(struct suggestion *suggestion, const char *name)
{
	size_t used = strlen(suggestion->names), room = sizeof(suggestion->names) - used;
	if (!strstr(suggestion->names, "...")) {
		bool fits = strlen(name) + sizeof(", , ...") <= room;
		snprintf(suggestion->names + used, room, "%s%s", used ? ", " : "",
			 fits ? name : "...");
	}

	size_t distance = edit_distance(suggestion->typed, name);
	size_t longer = MAX(strlen(suggestion->typed), strlen(name));
	bool near = distance <= MAX(1, MIN(longer, COMPARED_LENGTH) * 3 / 7);
	if (near && (!suggestion->nearest || distance < suggestion->distance)) {
		suggestion->nearest = name;
		suggestion->distance = distance;
	}
}

const char *suggestion_advice(struct suggestion *suggestion)
{
	if (suggestion->nearest)
		snprintf(suggestion->advice, sizeof(suggestion->advice), "did you mean \"%s\"?",
			 suggestion->nearest);
	else
		snprintf(suggestion->advice, sizeof(suggestion->advice), "choose from %s",
			 suggestion->names);
	return suggestion->advice;
}
