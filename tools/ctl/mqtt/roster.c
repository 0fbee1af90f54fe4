#include "ctl/mqtt/roster.h"

#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "ctl/mqtt/visit.h"

/* MQTT does not mark the last retained message, so a time without a new sign must. */
#define SILENCE_NS (200 * NS_PER_MS)

static bool gather(struct visit *visit, struct error *error)
{
	int64_t began_ns = clock_now_ns();
	if (!visit_follow(visit, "status", error) || !visit_follow(visit, "availability", error) ||
	    !visit_settle(visit, error))
		return false;
	int64_t patience_ns = SILENCE_NS + 2 * (clock_now_ns() - began_ns);
	int64_t end_ns = clock_now_ns() + patience_ns;
	for (size_t known = 0; clock_now_ns() < end_ns;) {
		if (!mqtt_client_wait(visit->client, end_ns, -1, true, error))
			return false;
		size_t count = json_object_size(visit->statuses) + json_object_size(visit->online);
		if (count > known)
			end_ns = clock_now_ns() + patience_ns;
		known = count;
	}
	return true;
}

static int compare_names(const void *a, const void *b)
{
	return strverscmp(*(const char *const *)a, *(const char *const *)b);
}

static json_t *list_signs(struct visit *visit)
{
	const char **names =
		(const char **)alloc_zeroed(json_object_size(visit->statuses), sizeof(*names));
	size_t count = 0;
	const char *name;
	json_t *status, *signs = json_array();
	json_object_foreach (visit->statuses, name, status) {
		if (visit_includes(visit, name))
			names[count++] = name;
	}
	qsort((void *)names, count, sizeof(*names), compare_names);
	for (size_t i = 0; i < count; i++)
		json_array_append_new(
			signs, json_pack("{ss sb sO}", "sign", names[i], "online",
					 json_is_true(json_object_get(visit->online, names[i])),
					 "status", json_object_get(visit->statuses, names[i])));
	free((void *)names);
	return signs;
}

json_t *roster_fetch(const struct invocation *call, const char *url, const char *password_file,
		     struct error *error)
{
	struct visit visit;
	mqtt_client_prepare();
	if (!visit_init(&visit, call, url, password_file, error))
		return NULL;
	json_t *signs = gather(&visit, error) ? list_signs(&visit) : NULL;
	visit_finish(&visit);
	return signs;
}
