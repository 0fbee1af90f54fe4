/* What the kernel is asked for, so that the scan is never kept waiting. */
#pragma once

#include <pthread.h>

#include "base/error.h"

struct realtime_wish {
	int cpu;        /* -1 for an isolated core, or else the last */
	bool exclusive; /* move the calling thread, and those that it starts later, off that core */
	bool never_sleeps;
};

struct realtime_grant {
	bool fifo, locked;
	int cpu; /* -1 for any */
};

/* Switches off the kernel's limit on real-time threads, for the whole system, if it may. */
void realtime_lift_throttle(const struct notes *notes);

/* Takes what it can get for `thread`, and notes what is lost. */
struct realtime_grant realtime_apply(pthread_t thread, const struct realtime_wish *wish,
				     const struct notes *notes);

/* Sets the calling thread's least CPU clamp, out of 1024. Returns whether the kernel took it. */
bool realtime_boost(int least);
