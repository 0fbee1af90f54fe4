/* Threads for work in the background. */
#pragma once

#include <pthread.h>
#include <signal.h>

/* As pthread_create(), for a thread that takes no signals. */
static inline int thread_start(pthread_t *thread, void *(*run)(void *user), void *user)
{
	sigset_t all, before;
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	int cause = pthread_create(thread, NULL, run, user);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return cause;
}
