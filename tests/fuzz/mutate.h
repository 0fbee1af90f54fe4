/* Changes inputs so that most stay JSON, which changes to bytes alone seldom get past. */
#pragma once

#include "fuzz.h"

/* Changes `size` bytes in place, to at most `room`, and returns the new size. */
typedef size_t byte_mutator(uint8_t *bytes, size_t size, size_t room);

struct seed {
	uint8_t bytes[MAX_INPUT_BYTES];
	size_t size;
};

struct mutator {
	byte_mutator *mutate_bytes;
	struct seed *seeds;
	size_t seed_count;
	json_t *members;  /* of the seeds' objects: a list of values for each key */
	json_t *keys;     /* a list of those keys */
	json_t *extremes; /* values that programs tend to get wrong */
	uint64_t random;
};

/* The seeds are the files in `folder`, of which there must be some. It lasts until the exit. */
void mutator_init(struct mutator *mutator, const char *folder, byte_mutator *mutate_bytes);
size_t mutator_below(struct mutator *mutator, size_t limit);
/* As a byte_mutator. */
size_t mutator_change(struct mutator *mutator, uint8_t *bytes, size_t size, size_t room);
