#include "ctl/mqtt/visit.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/util.h"

#define KEEPALIVE_S 30

static void take_reply(struct visit *visit, const struct mqtt_message *message, json_t *reply)
{
	const char *name = json_string_value(json_object_get(reply, "sign"));
	if (!name || message->correlation_size != sizeof(visit->serial) ||
	    memcmp(message->correlation, &visit->serial, sizeof(visit->serial)) != 0)
		return;
	json_object_set(visit->replies, name, reply);
	json_object_del(reply, "sign");
	json_object_del(reply, "topic");
}

static void on_message(void *user, const struct mqtt_message *message)
{
	struct visit *visit = user;
	struct mqtt_topic_parts parts = {.leaf = ""};
	mqtt_topic_split(visit->place.prefix, message->topic, &parts);
	json_t *value = json_loadb(message->payload, message->size, 0, NULL);
	if (strcmp(message->topic, visit->reply_topic) == 0) {
		take_reply(visit, message, value);
	} else if (strcmp(parts.leaf, "availability") == 0 && message->size > 0) {
		bool online = message->size == strlen(MQTT_ONLINE) &&
			      memcmp(message->payload, MQTT_ONLINE, message->size) == 0;
		json_object_set_new(visit->online, parts.name, json_boolean(online));
	} else if (strcmp(parts.leaf, "status") == 0 && json_is_object(value)) {
		json_object_set(visit->statuses, parts.name, value);
	} else if (strcmp(parts.leaf, "event") == 0 && json_is_object(value) &&
		   visit_includes(visit, parts.name)) {
		json_object_set_new(value, "sign", json_string(parts.name));
		json_array_append(visit->events, value);
	}
	json_decref(value);
}

static bool log_in(struct visit *visit, const char *password_file, struct error *error)
{
	struct mqtt_broker *broker = &visit->place.broker;
	/* Without a user, the file is the token of other signs in the same list. */
	broker->password_file = broker->username ? password_file : NULL;
	if (!mqtt_broker_check(broker, error) || !mqtt_broker_load(broker, error))
		return false;
	struct mqtt_client_options options = {.broker = broker,
					      .keepalive_s = KEEPALIVE_S,
					      .on_message = on_message,
					      .user = visit};
	visit->client = mqtt_client_open(&options, clock_now_ns() + visit->timeout_ns, -1, error);
	return visit->client || error_prefix(error, "%s", broker->url);
}

bool visit_init(struct visit *visit, const struct invocation *call, const char *url,
		const char *password_file, struct error *error)
{
	*visit = (struct visit){.timeout_ns = (int64_t)(call->timeout * NS_PER_S)};
	if (!mqtt_place_parse(&visit->place, url, error))
		return false;
	uint64_t unique = mix_bits(mix_bits(clock_read_ns(CLOCK_REALTIME)) + gettid());
	visit->reply_topic =
		alloc_printf("%s/reply/%016llx", visit->place.prefix, (unsigned long long)unique);
	visit->online = json_object();
	visit->statuses = json_object();
	visit->replies = json_object();
	visit->events = json_array();
	if (log_in(visit, password_file, error))
		return true;
	visit_finish(visit);
	return false;
}

void visit_finish(struct visit *visit)
{
	if (visit->client)
		mqtt_client_close(visit->client);
	json_decref(visit->events);
	json_decref(visit->replies);
	json_decref(visit->statuses);
	json_decref(visit->online);
	free(visit->reply_topic);
	mqtt_place_finish(&visit->place);
}

bool visit_includes(const struct visit *visit, const char *name)
{
	const json_t *status = json_object_get(visit->statuses, name);
	const json_t *groups = json_object_get(json_object_get(status, "mqtt"), "groups");
	bool found = visit->place.scope != MQTT_GROUP;
	for (size_t i = 0; i < json_array_size(groups) && !found; i++) {
		const char *group = json_string_value(json_array_get(groups, i));
		found = group && strcmp(group, visit->place.name) == 0;
	}
	return found;
}

bool visit_follow(struct visit *visit, const char *leaf, struct error *error)
{
	const char *name = visit->place.scope == MQTT_SIGN ? visit->place.name : "+";
	char *filter = mqtt_topic(visit->place.prefix, MQTT_SIGN, name, leaf);
	bool ok = mqtt_client_subscribe(visit->client, filter, error);
	free(filter);
	return ok;
}

bool visit_wait(struct visit *visit, int64_t deadline_ns, struct error *error)
{
	if (clock_now_ns() >= deadline_ns)
		return error_set(error, ERROR_TIMEOUT, "the broker does not answer in time");
	return mqtt_client_wait(visit->client, deadline_ns, -1, true, error) &&
	       mqtt_client_check(visit->client, error);
}

bool visit_settle(struct visit *visit, struct error *error)
{
	int64_t deadline_ns = clock_now_ns() + visit->timeout_ns;
	while (mqtt_client_unanswered(visit->client) > 0) {
		if (!visit_wait(visit, deadline_ns, error))
			return false;
	}
	return true;
}
