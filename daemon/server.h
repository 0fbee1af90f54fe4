/* Puts the daemon together, runs it and takes it apart. */
#pragma once

#include "settings/settings.h"

struct server_options {
	const char *trace; /* a path, or NULL */
	bool preview;      /* whatever the panel and standard output are */
	bool no_preview;
};

/* Returns after a signal, or fails. Either way the panel is dark and the state is saved. */
bool server_run(const struct settings *settings, const struct server_options *options,
		struct error *error);
