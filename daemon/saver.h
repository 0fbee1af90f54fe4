/* Keeps the sign's state on disk from a thread of its own. The loop's thread makes every call. */
#pragma once

#include "sign/sign.h"

struct saver;

/*
 * Restores the new `sign` from `state_dir` and starts the thread, which takes no signals. A folder
 * that cannot be used is only noted. `sign` and `notes` must outlive the saver.
 */
struct saver *saver_open(struct sign *sign, const char *state_dir, const struct sign_time *time,
			 const struct notes *notes, struct error *error);
/* Saves what is still unsaved, and frees. */
void saver_close(struct saver *saver);

/* Call after each sign_tick(). Changes made during one write share the next. */
void saver_update(struct saver *saver);

/* Becomes readable when there is news for saver_poll(). */
int saver_event_fd(const struct saver *saver);
/*
 * Clears the event and sets *revision: the replies that wait for it or an earlier one can go out.
 * On failure they get `error`, which is ERROR_NOT_SAVED; the saver tries again by itself.
 */
bool saver_poll(struct saver *saver, uint64_t *revision, struct error *error);

/* A new object for `status`: {"dir": ..., "saved": true}, and "error" while saving fails. */
json_t *saver_status(const struct saver *saver);
