/* One piece of work for every sign that --sign names, with progress and a result for each. */
#pragma once

#include "ctl/client.h"
#include "ctl/target.h"

struct job {
	/*
	 * Returns the new result for one sign, usually its reply, or NULL. It runs in several
	 * threads at once, so it must not change `user`, nor take references to JSON in it.
	 */
	json_t *(*run)(struct client *client, const struct target *target, void *user,
		       struct error *error);
	/* Prints a good result that has more than "ok" for people, in the main thread. Or NULL. */
	void (*print)(const json_t *result, void *user);
	void *user;
	/* Where there are several signs, prints the rest of one line in place of that. Or NULL. */
	void (*summarise)(const json_t *result, void *user);
	bool endless; /* `run` does not return while all is well, so each link needs a thread */
	bool absence_is_fine; /* signs that fail with ERROR_TIMEOUT are left out */
};

/*
 * Prints the results in the order of the signs, or with --json a line of JSON for each. It fails,
 * and sets the exit status, if any sign does.
 */
bool batch_run(const struct targets *targets, const struct job *job, struct error *error);

/* The same for the signs that --sign names. */
bool batch_run_all(struct invocation *call, const struct job *job, struct error *error);

/* A `run` that sends a copy of its `user`, a command. */
json_t *batch_request(struct client *client, const struct target *target, void *command,
		      struct error *error);

/*
 * The usual case: resolves --sign and sends `command` to each. It releases `command`, which may be
 * NULL after an error. `print` is as above, and gets the command as `user`.
 */
bool batch_send(struct invocation *call, json_t *command,
		void (*print)(const json_t *reply, void *user), struct error *error);
/* The same for a question, which fails for a broadcast. `summarise` is as in a job. */
bool batch_ask(struct invocation *call, json_t *command,
	       void (*print)(const json_t *reply, void *user),
	       void (*summarise)(const json_t *reply, void *user), struct error *error);
