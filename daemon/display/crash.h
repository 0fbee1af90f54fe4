/* Puts the light out when the process crashes, before a core dump can keep one row lit. */
#pragma once

#include <signal.h>

#include "backend/backend.h"

/* For one backend at a time. NULL ends the watch. */
void crash_watch(struct backend *backend);

/* Takes the signals of a crash out of a set. */
void crash_unblock(sigset_t *blocked);
