/* A thread for one kind of call that can block, and that may never return. */
#pragma once

#include "loop.h"

struct worker;

struct worker_job {
	const char *name;
	void (*run)(void *data);     /* on the thread */
	void (*release)(void *data); /* on either thread, at the very end */
	void *data;                  /* the loop may touch it only while the worker is not busy */
	loop_callback *on_done;
	void *user;
};

/* Takes over job->data, also on failure. */
struct worker *worker_open(struct event_base *base, const struct worker_job *job,
			   struct error *error);
/* Waits at most `patience_ns` for a run in progress, which is then left to end by itself. */
void worker_close(struct worker *worker, int64_t patience_ns);

/* From worker_run() until on_done(). */
bool worker_is_busy(const struct worker *worker);
void worker_run(struct worker *worker);
/* Blocks until a run in progress is over and on_done() was called. Fails if patience runs out. */
bool worker_await(struct worker *worker, int64_t patience_ns);
