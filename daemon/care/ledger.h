/* Keeps the pixel shift's place on disk, in a store of its own, without holding up the loop. */
#pragma once

#include "care/tour.h"
#include "loop.h"

struct ledger;

/* Restores `tour`. A folder that cannot be used is only noted. */
struct ledger *ledger_open(struct event_base *base, const char *state_dir, struct tour *tour,
			   struct error *error);
/* Both take over the text. While a write is under way, only the latest waits. */
void ledger_write(struct ledger *ledger, char *state);
void ledger_close(struct ledger *ledger, char *state);

/* Why the place is not being saved, or NULL. */
const char *ledger_trouble(const struct ledger *ledger);
