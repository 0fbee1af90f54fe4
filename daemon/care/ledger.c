#include "care/ledger.h"

#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "care/worker.h"
#include "log.h"
#include "sign/store.h"

#define FOLDER "pixel-shift"
#define CLOSING_PATIENCE_NS (5 * NS_PER_S)

struct writing {
	struct store *store;
	char *state;
	bool ok;
	struct error error;
};

struct ledger {
	struct writing *writing;
	struct worker *worker;
	char *waiting;
	bool barred;          /* the file is a newer version's */
	struct error trouble; /* empty while all is well */
};

static void write_state(void *data)
{
	struct writing *writing = data;
	writing->ok = store_save(writing->store, writing->state, &writing->error);
}

static void release_writing(void *data)
{
	struct writing *writing = data;
	store_destroy(writing->store);
	free(writing->state);
	free(writing);
}

static void submit(struct ledger *ledger)
{
	if (!ledger->waiting || ledger->barred || worker_is_busy(ledger->worker))
		return;
	free(ledger->writing->state);
	ledger->writing->state = ledger->waiting;
	ledger->waiting = NULL;
	worker_run(ledger->worker);
}

static void on_written(void *user)
{
	struct ledger *ledger = user;
	const struct writing *writing = ledger->writing;
	if (!writing->ok && strcmp(writing->error.text, ledger->trouble.text) != 0)
		log_line(LOG_WARNING, "care.pixel_shift: its place is not being saved: %s",
			 writing->error.text);
	ledger->trouble = writing->ok ? (struct error){0} : writing->error;
	submit(ledger);
}

static void restore(struct ledger *ledger, const char *folder, struct tour *tour)
{
	json_t *state = store_load(ledger->writing->store, &log_notes);
	struct error error;
	if (state && !tour_restore(tour, state, &error)) {
		error_prefix(&error, "%s", folder);
		ledger->barred = error.code == ERROR_UNSUPPORTED;
		if (ledger->barred)
			ledger->trouble = error;
		log_line(LOG_WARNING, "%s; pixel shifting starts afresh%s", error.text,
			 ledger->barred ? ", and is not saved" : "");
	}
	json_decref(state);
}

struct ledger *ledger_open(struct event_base *base, const char *state_dir, struct tour *tour,
			   struct error *error)
{
	struct ledger *ledger = alloc_zeroed(1, sizeof(*ledger));
	char *folder = alloc_printf("%s/" FOLDER, state_dir);
	ledger->writing = alloc_zeroed(1, sizeof(*ledger->writing));
	ledger->writing->store = store_create(folder);
	restore(ledger, folder, tour);
	free(folder);

	const struct worker_job job = {"shift",         write_state, release_writing,
				       ledger->writing, on_written,  ledger};
	ledger->worker = worker_open(base, &job, error);
	if (ledger->worker)
		return ledger;
	free(ledger);
	return NULL;
}

void ledger_write(struct ledger *ledger, char *state)
{
	free(ledger->waiting);
	ledger->waiting = state;
	submit(ledger);
}

void ledger_close(struct ledger *ledger, char *state)
{
	ledger_write(ledger, state);
	/* A checkpoint may have been under way, with this write behind it. */
	int64_t until_ns = clock_now_ns() + CLOSING_PATIENCE_NS;
	while (!worker_await(ledger->worker, until_ns - clock_now_ns()) &&
	       clock_now_ns() < until_ns)
		continue;
	worker_close(ledger->worker, 0);
	free(ledger->waiting);
	free(ledger);
}

const char *ledger_trouble(const struct ledger *ledger)
{
	return *ledger->trouble.text ? ledger->trouble.text : NULL;
}
