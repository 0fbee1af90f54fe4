/* Keeps the ledger on disk, without making the loop wait. */
#pragma once

#include "../loop.h"
#include "mqtt/ledger.h"

struct keeper;

/* Initialises `ledger` from the folder "mqtt" within `state_dir`. */
struct keeper *keeper_open(struct event_base *base, const char *state_dir,
			   struct mqtt_ledger *ledger);
/* Saves what has been asked for, and finishes the ledger. */
void keeper_close(struct keeper *keeper);

void keeper_save_now(struct keeper *keeper);
/* At once, unless the last write was only minutes ago. */
void keeper_save_sparingly(struct keeper *keeper);
