#include "settings/ports.h"

#include <string.h>
#include <strings.h>

#include "base/decode.h"
#include "base/fields.h"
#include "base/util.h"
#include "protocol/baud.h"

#define MAX_PAUSE_MS 60000

static bool read_encoding(const char **encoding, const char *path, struct error *error)
{
	if (*encoding &&
	    (strcasecmp(*encoding, "UTF-8") == 0 || strcasecmp(*encoding, "UTF8") == 0))
		*encoding = NULL;
	return decode_check_encoding(*encoding, error) || error_prefix(error, "%s.encoding", path);
}

bool tcp_settings_read(struct tcp_settings *tcp, json_t *object, struct error *error)
{
	static const struct field fields[] = {
		{FIELD(struct tcp_settings, encoding, FIELD_STRING)},
		{FIELD(struct tcp_settings, pause_ms, FIELD_INT), .min = 1, .max = MAX_PAUSE_MS},
		{FIELD(struct tcp_settings, timeout_s, FIELD_INT), .min = 1, .max = 1e6},
		{FIELD(struct tcp_settings, max_clients, FIELD_INT), .min = 1, .max = 10000},
		{0},
	};
	static const struct field listen_field[] = {{.key = "listen", .type = FIELD_ANY}, {0}};

	*tcp = (struct tcp_settings){.pause_ms = 100, .timeout_s = 60, .max_clients = 1000};
	json_t *listen = NULL;
	const struct field_set sets[] = {{listen_field, &listen}, {fields, tcp}};
	return fields_read_sets(sets, LENGTH(sets), object, "tcp", error) &&
	       read_encoding(&tcp->encoding, "tcp", error) &&
	       listen_read(listen, "tcp.listen", SETTINGS_DEFAULT_PORT, tcp->listen,
			   &tcp->listen_count, error);
}

bool serial_settings_read(struct serial_settings *serial, json_t *object, const char *path,
			  const struct notes *notes, struct error *error)
{
	static const char *const protocols[] = {"text", NULL};
	static const struct field fields[] = {
		{FIELD(struct serial_settings, device, FIELD_STRING), .max = 255},
		{FIELD(struct serial_settings, baud, FIELD_INT), .min = 50, .max = 4000000},
		{FIELD(struct serial_settings, protocol, FIELD_CHOICE), .choices = protocols},
		{FIELD(struct serial_settings, address, FIELD_INT), .min = 1, .max = 255},
		{FIELD(struct serial_settings, encoding, FIELD_STRING)},
		{FIELD(struct serial_settings, pause_ms, FIELD_INT), .min = 1, .max = MAX_PAUSE_MS},
		{FIELD(struct serial_settings, reply, FIELD_BOOL)},
		{0},
	};
	*serial = (struct serial_settings){.baud = 9600, .reply = true};
	if (!fields_read(fields, object, path, serial, error) ||
	    !read_encoding(&serial->encoding, path, error))
		return false;
	if (!serial->device || !*serial->device)
		return error_set(error, ERROR_BAD_VALUE,
				 "%s: names no port; add \"device\": \"/dev/ttyUSB0\"", path);
	speed_t speed;
	if (!baud_speed(serial->baud, &speed, error))
		return error_prefix(error, "%s.baud", path);
	if (serial->pause_ms == 0)
		serial->pause_ms = baud_pause_ms(serial->baud);
	if (serial->address)
		notes_add(notes, "%s.address: this version takes every message on the line", path);
	return true;
}
