#include "keeper.h"

#include <stdlib.h>

#include "../log.h"
#include "base/alloc.h"
#include "base/clock.h"
#include "base/thread.h"
#include "base/util.h"
#include "sign/store.h"

#define SPARING_NS (600 * NS_PER_S)
#define RETRY_NS (60 * NS_PER_S)
#define LOOK_AGAIN_NS (50 * NS_PER_MS)

struct keeper {
	struct mqtt_ledger *ledger;
	struct store *store;
	struct watch timer;
	int64_t due_ns, spared_until_ns;
	bool complained;

	/* Writes are rare, so each has a thread of its own, to which these belong meanwhile. */
	pthread_t thread;
	char *text;
	bool saved;
	struct error error;
};

static void *write_out(void *user)
{
	struct keeper *keeper = user;
	keeper->saved = store_save(keeper->store, keeper->text, &keeper->error);
	return NULL;
}

static void conclude(struct keeper *keeper)
{
	free(keeper->text);
	keeper->text = NULL;
	if (!keeper->saved) {
		if (!keeper->complained)
			log_line(LOG_WARNING, "mqtt: a restart would repeat retained messages: %s",
				 keeper->error.text);
		keeper->due_ns = MIN(keeper->due_ns, clock_now_ns() + RETRY_NS);
	}
	keeper->complained = !keeper->saved;
}

static void begin(struct keeper *keeper)
{
	keeper->text = mqtt_ledger_write(keeper->ledger);
	keeper->due_ns = TIME_NEVER;
	keeper->spared_until_ns = clock_now_ns() + SPARING_NS;
	if (!thread_start(&keeper->thread, "mqtt-ledger", write_out, keeper, &keeper->error)) {
		keeper->saved = false;
		conclude(keeper);
	}
}

static void advance(void *user)
{
	struct keeper *keeper = user;
	if (keeper->text && pthread_tryjoin_np(keeper->thread, NULL) == 0)
		conclude(keeper);
	if (!keeper->text && keeper->due_ns <= clock_now_ns())
		begin(keeper);
	watch_set_timer(&keeper->timer,
			keeper->text ? clock_now_ns() + LOOK_AGAIN_NS : keeper->due_ns);
}

static void save_by(struct keeper *keeper, int64_t time_ns)
{
	keeper->due_ns = MIN(keeper->due_ns, time_ns);
	if (!keeper->text)
		watch_set_timer(&keeper->timer, keeper->due_ns);
}

void keeper_save_now(struct keeper *keeper)
{
	save_by(keeper, clock_now_ns());
}

void keeper_save_sparingly(struct keeper *keeper)
{
	save_by(keeper, MAX(keeper->spared_until_ns, clock_now_ns()));
}

struct keeper *keeper_open(struct event_base *base, const char *state_dir,
			   struct mqtt_ledger *ledger)
{
	struct keeper *keeper = alloc_zeroed(1, sizeof(*keeper));
	char *folder = alloc_printf("%s/mqtt", state_dir);
	keeper->ledger = ledger;
	keeper->store = store_create(folder);
	keeper->due_ns = TIME_NEVER;
	free(folder);
	watch_init_timer(&keeper->timer, base, advance, keeper);
	json_t *stored = store_load(keeper->store, &log_notes);
	mqtt_ledger_init(ledger, stored);
	json_decref(stored);
	return keeper;
}

void keeper_close(struct keeper *keeper)
{
	watch_finish(&keeper->timer);
	if (keeper->text) {
		pthread_join(keeper->thread, NULL);
		conclude(keeper);
	}
	if (keeper->due_ns != TIME_NEVER) {
		keeper->text = mqtt_ledger_write(keeper->ledger);
		write_out(keeper);
		conclude(keeper);
	}
	mqtt_ledger_finish(keeper->ledger);
	store_destroy(keeper->store);
	free(keeper);
}
