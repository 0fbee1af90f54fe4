#include "serial.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/util.h"
#include "host/checks.h"
#include "log.h"
#include "protocol/baud.h"

#define RETRY_NS (500 * NS_PER_MS)
/* Short, because after a lost byte the next message is waiting. */
#define JSON_TIMEOUT_MS 3000

struct serial {
	struct streams *streams;
	const struct serial_settings *settings;
	struct watch retry;
	bool open;
	struct error problem; /* while not open */
};

static const struct advice {
	int cause;
	const char *text;
} advices[] = {
	{ENOENT, "is not there; waiting for it to be plugged in"},
	{EACCES, "permission denied; add the daemon's user to the group dialout"},
	{ENOTTY, "is not a serial port"},
	{EWOULDBLOCK, "is in use by another program"},
	{EBUSY, "is in use by another program"},
	{EINVAL, "does not support this baud rate"},
};

bool serial_check_ports(const struct settings *settings, struct error *error)
{
	struct host_model model = {.soc = SOC_NONE};
	bool simulated = settings->scan.backend == BACKEND_SIM;
	if (settings->serial_count > 0 && !simulated && !host_model_read(&model, "", error))
		return false;
	/* Every real backend drives the same pins. */
	struct host_use use = {"", &model, &settings->panel, simulated ? "sim" : "gpiod", false};
	struct findings findings = {0};
	for (size_t i = 0; i < settings->serial_count; i++)
		host_examine_serial(&use, settings->serial[i].device, &findings);
	bool ok = findings_report(&findings, &log_notes, error);
	findings_finish(&findings);
	return ok;
}

static const char *explain(int cause)
{
	for (size_t i = 0; i < LENGTH(advices); i++) {
		if (advices[i].cause == cause)
			return advices[i].text;
	}
	return strerror(cause);
}

/* 8N1 without flow control. Damaged characters become NUL, so that their message is refused. */
static bool configure(int fd, int baud)
{
	struct termios line;
	speed_t speed;
	if (!baud_speed(baud, &speed, &(struct error){0}) || tcgetattr(fd, &line) != 0 ||
	    flock(fd, LOCK_EX | LOCK_NB) != 0)
		return false;
	cfmakeraw(&line);
	line.c_iflag = IGNBRK | INPCK;
	line.c_cflag = (line.c_cflag | CLOCAL | CREAD) & ~(tcflag_t)(CSTOPB | CRTSCTS);
	return cfsetspeed(&line, speed) == 0 && tcsetattr(fd, TCSANOW, &line) == 0;
}

static void wait_for_port(struct serial *serial, const char *why)
{
	if (strcmp(serial->problem.text, why) != 0)
		log_rationed(LOG_WARNING, "%s: %s", serial->settings->device, why);
	error_set(&serial->problem, ERROR_IO, "%s", why);
	serial->open = false;
	watch_set_timer(&serial->retry, clock_now_ns() + RETRY_NS);
}

static void on_close(void *user)
{
	wait_for_port(user, "has gone; waiting for it to come back");
}

static void try_to_open(void *user)
{
	struct serial *serial = user;
	const struct serial_settings *settings = serial->settings;
	int fd = open(settings->device, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0 || !configure(fd, settings->baud)) {
		wait_for_port(serial, explain(errno));
		if (fd >= 0)
			close(fd);
		return;
	}
	struct stream_options options = {
		.peer = settings->device,
		.framing = {settings->encoding, settings->pause_ms,
			    MAX(JSON_TIMEOUT_MS, settings->pause_ms), false},
		.verdict = ACCESS_GRANTED,
		.mute = !settings->reply,
		.on_close = on_close,
		.user = serial,
	};
	stream_open(serial->streams, fd, &options);
	serial->open = true;
	serial->problem.text[0] = '\0';
	log_rationed(LOG_NOTICE, "%s: open at %d baud", settings->device, settings->baud);
}

struct serial *serial_create(struct streams *streams, const struct serial_settings *settings)
{
	struct serial *serial = alloc_zeroed(1, sizeof(*serial));
	serial->streams = streams;
	serial->settings = settings;
	watch_init_timer(&serial->retry, streams->base, try_to_open, serial);
	try_to_open(serial);
	return serial;
}

void serial_destroy(struct serial *serial)
{
	watch_finish(&serial->retry);
	free(serial);
}

json_t *serial_status(const struct serial *serial)
{
	return json_pack("{ss si sb ss*}", "device", serial->settings->device, "baud",
			 serial->settings->baud, "open", serial->open, "error",
			 serial->open ? NULL : serial->problem.text);
}
