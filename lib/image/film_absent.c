/* Stands in for film.c in a build without giflib. No film can be created, so none is used. */
#include "image/film.h"

#include <stdlib.h>

struct film *film_create(int width, int height, struct error *error)
{
	error_set(error, ERROR_UNSUPPORTED,
		  "this build cannot write a %dx%d gif; build with -Dgif=enabled", width, height);
	return NULL;
}

#pragma GCC diagnostic ignored "-Wunused-parameter"

void film_add(struct film *film, const struct canvas *frame, int64_t duration_ns)
{
	abort();
}

char *film_finish(struct film *film, size_t *size, struct error *error)
{
	abort();
}
