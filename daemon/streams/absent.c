/* A build without live streams, whose settings have none. */
#include <stdlib.h>

#include "base/alloc.h"
#include "streams/inputs.h"

struct inputs *inputs_open(struct event_base *base, const struct settings *settings,
			   struct feeds *feeds, struct error *error)
{
	(void)base, (void)settings, (void)feeds, (void)error;
	return alloc_zeroed(1, 1);
}

void inputs_start(struct inputs *inputs, struct engine *engine)
{
	(void)inputs, (void)engine;
}

void inputs_close(struct inputs *inputs)
{
	free(inputs);
}

json_t *inputs_status(const struct inputs *inputs)
{
	(void)inputs;
	return json_object();
}
