/* What every unit test includes: cmocka, and seeded random numbers for property tests. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "base/util.h"

#define assert_contains(text, part) \
	do { \
		if (!strstr((text), (part))) \
			fail_msg("\"%s\" lacks \"%s\"", (text), (part)); \
	} while (0)

/* The next number from 0 to limit - 1 of the sequence that *seed stands at. */
static inline int random_below(uint64_t *seed, int limit)
{
	return (int)(mix_bits(++*seed) % (uint64_t)limit);
}
