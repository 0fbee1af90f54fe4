/* Moves a sign's whole state, with what was never stored, to a sign with other settings. */
#pragma once

#include "sign/sign.h"

/* A new object. It holds monotonic times, and so means nothing to another process. */
json_t *handover_create(struct sign *sign, const struct sign_time *time);
/* Fills a new sign, in place of sign_restore(). What no longer loads is noted. */
void handover_apply(json_t *handover, struct sign *sign, const struct sign_time *time);
