/*
 * Preloaded into hub75d, this stands in for a system clock that NTP has not set and that a test may
 * step. MOVED_CLOCK names a FIFO; each 8 bytes written to it are a step by NTP, in nanoseconds.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <sys/timex.h>
#include <unistd.h>

#include "base/clock.h"

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved. */

#ifdef SYS_clock_gettime64
#define GET_TIME (sizeof(time_t) == 8 ? SYS_clock_gettime64 : SYS_clock_gettime)
#else
#define GET_TIME SYS_clock_gettime
#endif

static atomic_bool set;
static _Atomic int64_t moved_ns;
static atomic_int step_fd = -1;

int clock_gettime(clockid_t clock, struct timespec *now)
{
	int result = (int)syscall(GET_TIME, clock, now);
	if (result == 0 && clock == CLOCK_REALTIME)
		*now = clock_timespec(now->tv_sec * NS_PER_S + now->tv_nsec + moved_ns);
	return result;
}

int timerfd_create(clockid_t clock, int flags)
{
	const char *path = getenv("MOVED_CLOCK");
	if (clock != CLOCK_REALTIME || !path)
		return (int)syscall(SYS_timerfd_create, clock, flags);
	step_fd = open(path, O_RDWR | O_NONBLOCK | O_CLOEXEC);
	return atomic_load(&step_fd);
}

/* The kernel reports a step by failing the read of a timer. */
ssize_t read(int fd, void *bytes, size_t size)
{
	if (fd != step_fd)
		return syscall(SYS_read, fd, bytes, size);
	int64_t step_ns;
	if (syscall(SYS_read, fd, &step_ns, sizeof(step_ns)) == sizeof(step_ns)) {
		moved_ns += step_ns;
		set = true;
		errno = ECANCELED;
	}
	return -1;
}

int adjtimex(struct timex *state)
{
	*state = (struct timex){.maxerror = set ? 0 : 16000000};
	return set ? TIME_OK : TIME_ERROR;
}

/* Hides the file by which the real timesyncd says that the clock is set. */
int access(const char *path, int mode)
{
	return faccessat(AT_FDCWD, strstr(path, "/timesync/") ? "" : path, mode, 0);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
