/* A sign without a daemon, on a clock of its own, that shows one file. */
#pragma once

#include "ctl/subcommand.h"
#include "sign/sign.h"

struct stage_options {
	const char *time; /* ISO 8601, when the file comes on; NULL for now */
	json_t *picture;  /* for local_add_files() */
	json_t *var;      /* "NAME=VALUE" strings, or NULL */
};

struct stage {
	struct settings settings;
	struct renderer *renderer;
	struct sign *sign;
	struct canvas canvas;
	int64_t wall_start_ns;
	int64_t tick_ns; /* when sign_tick() is next due */
};

/* The file is the first operand. The stage must not move until it is finished. */
bool stage_init(struct stage *stage, const struct invocation *call,
		const struct stage_options *options, struct error *error);
void stage_finish(struct stage *stage);

/* Paints the canvas for a time since the file came on. Times must not fall. */
struct sign_frame stage_draw(struct stage *stage, int64_t at_ns);
