#include "mqtt/ledger.h"

#include <string.h>

#include "mqtt/inlet.h"
#include "mqtt/topic.h"

static json_t *copy_page(json_t *stored, const char *key)
{
	json_t *page = json_object_get(stored, key);
	return json_is_object(page) ? json_deep_copy(page) : json_object();
}

void mqtt_ledger_init(struct mqtt_ledger *ledger, json_t *stored)
{
	ledger->live =
		(struct mqtt_book){copy_page(stored, "topics"), copy_page(stored, "subjects")};
	ledger->lasting =
		(struct mqtt_book){copy_page(stored, "topics"), copy_page(stored, "subjects")};
}

void mqtt_ledger_finish(struct mqtt_ledger *ledger)
{
	json_decref(ledger->live.topics);
	json_decref(ledger->live.subjects);
	json_decref(ledger->lasting.topics);
	json_decref(ledger->lasting.subjects);
}

char *mqtt_ledger_write(const struct mqtt_ledger *ledger)
{
	json_t *stored = json_pack("{sO sO}", "topics", ledger->lasting.topics, "subjects",
				   ledger->lasting.subjects);
	char *text = json_dumps(stored, JSON_COMPACT);
	json_decref(stored);
	return text;
}

/* With its time, so that the same words sent again while the sign was away are news. */
int64_t mqtt_fingerprint(const struct mqtt_message *message)
{
	return (int64_t)(mqtt_hash(message->sent_ms, message->payload, message->size) >> 1);
}

bool mqtt_ledger_has(const struct mqtt_ledger *ledger, const char *topic, int64_t fingerprint)
{
	json_t *entry = json_object_get(ledger->live.topics, topic);
	return entry && json_integer_value(entry) == fingerprint;
}

/* An object keeps its keys in the order of their arrival, so the first is the stalest. */
static bool enter(json_t *page, const char *key, int64_t value)
{
	json_t *old = json_object_get(page, key);
	if ((old && json_integer_value(old) == value) || strlen(key) > MQTT_MAX_TOPIC_BYTES)
		return false;
	json_object_del(page, key);
	if (json_object_size(page) >= MQTT_LEDGER_MAX_ENTRIES)
		json_object_del(page, json_object_iter_key(json_object_iter(page)));
	return json_object_set_new(page, key, json_integer(value)) == 0;
}

bool mqtt_ledger_note_message(struct mqtt_ledger *ledger, const char *topic, int64_t fingerprint,
			      bool lasting)
{
	return enter(lasting ? ledger->lasting.topics : ledger->live.topics, topic, fingerprint) &&
	       lasting;
}

bool mqtt_ledger_note_change(struct mqtt_ledger *ledger, const json_t *command, int64_t wall_ms)
{
	bool lasting = !json_is_false(json_object_get(command, "persist")), news = false;
	json_t *subjects = mqtt_subjects(command);
	for (size_t i = 0; i < json_array_size(subjects); i++) {
		const char *subject = json_string_value(json_array_get(subjects, i));
		enter(ledger->live.subjects, subject, wall_ms);
		news |= lasting && enter(ledger->lasting.subjects, subject, wall_ms);
	}
	json_decref(subjects);
	return news;
}

static bool changed_since(json_t *times, const char *subject, int64_t wall_ms)
{
	size_t length = strlen(MQTT_EVERY_MESSAGE);
	if (strcmp(subject, MQTT_EVERY_MESSAGE) == 0) {
		const char *other;
		json_t *time;
		json_object_foreach (times, other, time) {
			if (strncmp(other, subject, length) == 0 &&
			    json_integer_value(time) > wall_ms)
				return true;
		}
		return false;
	}
	return json_integer_value(json_object_get(times, subject)) > wall_ms ||
	       (strncmp(subject, MQTT_EVERY_MESSAGE, length) == 0 &&
		json_integer_value(json_object_get(times, MQTT_EVERY_MESSAGE)) > wall_ms);
}

bool mqtt_ledger_changed_since(const struct mqtt_ledger *ledger, const json_t *command,
			       int64_t wall_ms)
{
	json_t *subjects = mqtt_subjects(command);
	bool changed = false;
	for (size_t i = 0; i < json_array_size(subjects) && !changed; i++)
		changed = changed_since(ledger->live.subjects,
					json_string_value(json_array_get(subjects, i)), wall_ms);
	json_decref(subjects);
	return changed;
}
