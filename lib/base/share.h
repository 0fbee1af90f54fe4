/*
 * References to a JSON value that several threads hold and none changes. Jansson's own macros read
 * the count plainly and free without acquiring, so they do not order another thread's last read.
 */
#pragma once

#include <jansson.h>

/* Both take NULL, but not true, false or null, which have no count. */
static inline json_t *share_take(json_t *value)
{
	if (value)
		__atomic_add_fetch(&value->refcount, 1, __ATOMIC_RELAXED);
	return value;
}

static inline void share_drop(json_t *value)
{
	if (value && __atomic_sub_fetch(&value->refcount, 1, __ATOMIC_ACQ_REL) == 0)
		json_delete(value);
}
