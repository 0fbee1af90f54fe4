/* Sends what ffmpeg decodes to every sign that --sign names. */
#pragma once

#include "ctl/subcommand.h"
#include "ctl/video/decoder.h"

struct player_options {
	const char *stream; /* its name on the signs, or NULL */
	enum video_fit fit;
	double delay; /* seconds from sending to showing; below zero to choose */
	bool live;    /* frames are sent as they come, and not by their timestamps */
};

/* Returns when the source ends. */
bool player_run(struct invocation *call, const struct decoder_input *input,
		const struct player_options *options, struct error *error);
