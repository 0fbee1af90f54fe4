/* The layout of a large message, done on another thread before its command is run. */
#pragma once

#include "sign/sign.h"

/* Less than this is laid out in a few milliseconds. */
#define DRAFT_MIN_BYTES 8192

struct draft;

/* NULL unless `command` shows something large and new. It must not change while the draft lasts. */
struct draft *draft_create(struct sign *sign, json_t *command);
/* The slow part, for any thread. A failure is kept for sign_run() to report. */
void draft_lay_out(struct draft *draft);
/* Until the draft is destroyed, sign_run() takes that content from it. One draft at a time. */
void draft_offer(struct draft *draft);
void draft_destroy(struct draft *draft);
