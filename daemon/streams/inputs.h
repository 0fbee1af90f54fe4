/* The live pixel streams: their listeners, and their place in the playlist. */
#pragma once

#include "engine.h"
#include "stream/feeds.h"

struct inputs;

/* `feeds` must outlive it. Opens the sockets of all streams or of none; nothing is read yet. */
struct inputs *inputs_open(struct event_base *base, const struct settings *settings,
			   struct feeds *feeds, struct error *error);
/* Must come before the loop runs again. */
void inputs_start(struct inputs *inputs, struct engine *engine);
/* Takes running streams off the sign, so it comes before engine_close(). */
void inputs_close(struct inputs *inputs);

/* A new object for `status`. */
json_t *inputs_status(const struct inputs *inputs);
