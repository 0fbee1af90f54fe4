/* The ffmpeg program, as a source of RGB frames of one size with their timestamps. */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <sys/types.h>

#include "base/error.h"

enum video_fit {
	VIDEO_CONTAIN,
	VIDEO_COVER,
	VIDEO_STRETCH,
};

#define DECODER_MAX_INPUT_WORDS 32

/* ffmpeg's arguments up to and including "-i SOURCE". Start it zeroed. */
struct decoder_input {
	char *words[DECODER_MAX_INPUT_WORDS];
	size_t count;
};

/* Adds "-OPTION VALUE". */
__attribute__((format(printf, 3, 4))) void
decoder_input_add(struct decoder_input *input, const char *option, const char *format, ...);
void decoder_input_finish(struct decoder_input *input);

struct decoder {
	pid_t pid;
	int fd; /* readable when decoder_read() will not block */
	FILE *times;
	uint8_t *rgb;
	size_t size, filled;
	int64_t time_ns; /* of the last whole frame, on the source's own clock */
};

bool decoder_init(struct decoder *decoder, const struct decoder_input *input, int width, int height,
		  enum video_fit fit, struct error *error);
/* Ends ffmpeg if it still runs. */
void decoder_finish(struct decoder *decoder);

enum decoder_result {
	DECODER_MORE,
	DECODER_FRAME, /* it is in `rgb` until the next call */
	DECODER_END,
	DECODER_FAILED,
};

enum decoder_result decoder_read(struct decoder *decoder, struct error *error);
