#include "typesetter.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/queue.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/thread.h"
#include "sign/draft.h"

/* A parsed command can take 50 MB. */
#define MAX_JOBS 4

struct typesetting {
	STAILQ_ENTRY(typesetting) link;
	json_t *command;
	struct draft *draft;
	typesetting_callback *ready; /* NULL once forgotten */
	void *user;
	int event_fd;
};

struct typesetter {
	struct sign *sign;
	STAILQ_HEAD(, typesetting) jobs;
	int job_count;
	pthread_t thread; /* works on the first job, and ends with it */
	bool working;
	int event_fd;
	struct watch news;
};

static void *work(void *user)
{
	struct typesetting *job = user;
	draft_lay_out(job->draft);
	eventfd_write(job->event_fd, 1);
	return NULL;
}

static void begin_first(struct typesetter *typesetter)
{
	struct typesetting *job = STAILQ_FIRST(&typesetter->jobs);
	if (!job)
		return;
	typesetter->working =
		thread_start(&typesetter->thread, "layout", work, job, &(struct error){0});
	if (!typesetter->working)
		work(job);
}

static void await_thread(struct typesetter *typesetter)
{
	if (typesetter->working)
		pthread_join(typesetter->thread, NULL);
	typesetter->working = false;
}

static void drop_first(struct typesetter *typesetter)
{
	struct typesetting *job = STAILQ_FIRST(&typesetter->jobs);
	STAILQ_REMOVE_HEAD(&typesetter->jobs, link);
	typesetter->job_count--;
	draft_destroy(job->draft);
	json_decref(job->command);
	free(job);
}

static void on_news(void *user)
{
	struct typesetter *typesetter = user;
	eventfd_t count;
	if (eventfd_read(typesetter->event_fd, &count) != 0)
		return;
	await_thread(typesetter);
	struct typesetting *job = STAILQ_FIRST(&typesetter->jobs);
	draft_offer(job->draft);
	if (job->ready)
		job->ready(job->user, job->command);
	drop_first(typesetter);
	/* The command took many times its size, which malloc would keep. */
	malloc_trim(0);
	begin_first(typesetter);
}

struct typesetter *typesetter_open(struct event_base *base, struct sign *sign, struct error *error)
{
	int event_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (event_fd < 0) {
		error_set(error, ERROR_IO, "cannot make an event descriptor: %s", strerror(errno));
		return NULL;
	}
	struct typesetter *typesetter = alloc_zeroed(1, sizeof(*typesetter));
	typesetter->sign = sign;
	typesetter->event_fd = event_fd;
	STAILQ_INIT(&typesetter->jobs);
	watch_init(&typesetter->news, base, event_fd, EV_READ, on_news, typesetter);
	return typesetter;
}

void typesetter_close(struct typesetter *typesetter)
{
	if (!typesetter)
		return;
	await_thread(typesetter);
	while (!STAILQ_EMPTY(&typesetter->jobs))
		drop_first(typesetter);
	watch_finish(&typesetter->news);
	close(typesetter->event_fd);
	free(typesetter);
}

struct typesetting *typesetter_take(struct typesetter *typesetter, json_t *command,
				    typesetting_callback *ready, void *user)
{
	struct draft *draft =
		typesetter->job_count < MAX_JOBS ? draft_create(typesetter->sign, command) : NULL;
	if (!draft)
		return NULL;
	struct typesetting *job = alloc_zeroed(1, sizeof(*job));
	*job = (struct typesetting){.command = json_incref(command),
				    .draft = draft,
				    .ready = ready,
				    .user = user,
				    .event_fd = typesetter->event_fd};
	STAILQ_INSERT_TAIL(&typesetter->jobs, job, link);
	if (++typesetter->job_count == 1)
		begin_first(typesetter);
	return job;
}

void typesetting_forget(struct typesetting *job)
{
	if (job)
		job->ready = NULL;
}
