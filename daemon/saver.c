#include "saver.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/thread.h"
#include "sign/store.h"

#define RETRY_NS (10 * NS_PER_S)

struct outcome {
	uint64_t revision;
	bool ok;
	struct error error;
};

struct saver {
	struct sign *sign;
	const struct notes *notes;
	char *state_dir;
	struct store *store; /* the thread's, once it runs */
	pthread_t thread;
	int event_fd;

	/* The loop's own. */
	uint64_t submitted;
	struct outcome polled;

	pthread_mutex_t lock; /* guards the rest */
	pthread_cond_t wake;
	char *state; /* waiting to be written, or NULL */
	uint64_t state_revision;
	struct outcome latest;
	bool stopping;
};

/* Under the lock: until there is a new state, a stop, or it is time to try again. */
static void await_work(struct saver *saver, bool retrying)
{
	struct timespec retry = clock_timespec(clock_now_ns() + RETRY_NS);
	while (!saver->state && !saver->stopping) {
		if (!retrying)
			pthread_cond_wait(&saver->wake, &saver->lock);
		else if (pthread_cond_timedwait(&saver->wake, &saver->lock, &retry) == ETIMEDOUT)
			return;
	}
}

static void *run(void *user)
{
	struct saver *saver = user;
	char *unsaved = NULL;
	struct outcome outcome = {0};

	pthread_mutex_lock(&saver->lock);
	for (bool last = false; !last;) {
		await_work(saver, unsaved != NULL);
		last = saver->stopping;
		if (saver->state) {
			free(unsaved);
			unsaved = saver->state;
			outcome.revision = saver->state_revision;
			saver->state = NULL;
		}
		if (!unsaved)
			continue;

		pthread_mutex_unlock(&saver->lock);
		outcome.ok = store_save(saver->store, unsaved, &outcome.error);
		if (outcome.ok) {
			free(unsaved);
			unsaved = NULL;
		}
		pthread_mutex_lock(&saver->lock);
		saver->latest = outcome;
		eventfd_write(saver->event_fd, 1);
	}
	pthread_mutex_unlock(&saver->lock);
	free(unsaved);
	return NULL;
}

static void release(struct saver *saver)
{
	pthread_cond_destroy(&saver->wake);
	pthread_mutex_destroy(&saver->lock);
	store_destroy(saver->store);
	close(saver->event_fd);
	free(saver->state_dir);
	free(saver);
}

struct saver *saver_open(struct sign *sign, const char *state_dir, const struct sign_time *time,
			 const struct notes *notes, struct error *error)
{
	int event_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (event_fd < 0) {
		error_set(error, ERROR_IO, "cannot make an event descriptor: %s", strerror(errno));
		return NULL;
	}
	struct saver *saver = alloc_zeroed(1, sizeof(*saver));
	saver->sign = sign;
	saver->notes = notes;
	saver->state_dir = alloc_string(state_dir);
	saver->store = store_create(state_dir);
	saver->event_fd = event_fd;
	saver->submitted = sign_revision(sign);
	saver->polled = saver->latest = (struct outcome){.revision = saver->submitted, .ok = true};

	pthread_condattr_t attributes;
	pthread_condattr_init(&attributes);
	pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
	pthread_cond_init(&saver->wake, &attributes);
	pthread_condattr_destroy(&attributes);
	pthread_mutex_init(&saver->lock, NULL);

	json_t *state = store_load(saver->store, notes);
	if (state)
		sign_restore(sign, state, time);
	json_decref(state);

	if (!thread_start(&saver->thread, "saver", run, saver, error)) {
		release(saver);
		return NULL;
	}
	return saver;
}

static void submit(struct saver *saver)
{
	if (sign_revision(saver->sign) == saver->submitted)
		return;
	saver->submitted = sign_revision(saver->sign);
	char *state = sign_save(saver->sign);
	pthread_mutex_lock(&saver->lock);
	free(saver->state);
	saver->state = state;
	saver->state_revision = saver->submitted;
	pthread_cond_signal(&saver->wake);
	pthread_mutex_unlock(&saver->lock);
}

void saver_update(struct saver *saver)
{
	/* During a write, saver_poll() comes back for all the changes made meanwhile. */
	if (saver->polled.revision == saver->submitted)
		submit(saver);
}

int saver_event_fd(const struct saver *saver)
{
	return saver->event_fd;
}

/* Notes each trouble once, however often it recurs. */
static void take_outcome(struct saver *saver)
{
	eventfd_t count;
	eventfd_read(saver->event_fd, &count);
	pthread_mutex_lock(&saver->lock);
	struct outcome latest = saver->latest;
	pthread_mutex_unlock(&saver->lock);

	const struct outcome *before = &saver->polled;
	if (!latest.ok && (before->ok || strcmp(before->error.text, latest.error.text) != 0))
		notes_add(saver->notes, "changes are not being saved: %s", latest.error.text);
	else if (latest.ok && !before->ok)
		notes_add(saver->notes, "all changes are saved again");
	saver->polled = latest;
}

bool saver_poll(struct saver *saver, uint64_t *revision, struct error *error)
{
	take_outcome(saver);
	saver_update(saver);
	*revision = saver->polled.revision;
	return saver->polled.ok ||
	       error_set(error, ERROR_NOT_SAVED, "in effect, but not saved for a restart: %s",
			 saver->polled.error.text);
}

json_t *saver_status(const struct saver *saver)
{
	const struct outcome *polled = &saver->polled;
	bool saved = polled->ok && polled->revision == sign_revision(saver->sign);
	return json_pack("{so? sb ss*}", "dir", json_string(saver->state_dir), "saved", saved,
			 "error", polled->ok ? NULL : polled->error.text);
}

void saver_close(struct saver *saver)
{
	if (!saver)
		return;
	submit(saver);
	pthread_mutex_lock(&saver->lock);
	saver->stopping = true;
	pthread_cond_signal(&saver->wake);
	pthread_mutex_unlock(&saver->lock);
	pthread_join(saver->thread, NULL);
	take_outcome(saver);
	release(saver);
}
