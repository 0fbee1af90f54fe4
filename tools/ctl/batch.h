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
	/* Prints a good result for people, in the main thread. NULL prints no more than "ok". */
	void (*print)(const json_t *result, void *user);
	void *user;
};

/*
 * Prints the results in the order of the signs, or with --json a line of JSON for each. It fails,
 * and sets the exit status, if any sign does.
 */
bool batch_run(const struct targets *targets, const struct job *job, struct error *error);

/*
 * The usual case: resolves --sign and sends `command` to each. It releases `command`, which may be
 * NULL after an error. `print` is as above, and gets no `user`.
 */
bool batch_send(struct invocation *call, json_t *command,
		void (*print)(const json_t *reply, void *user), struct error *error);
