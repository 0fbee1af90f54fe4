#include "server.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "greeting.h"
#include "inputs/inputs.h"
#include "log.h"
#include "mqtt/mqtt.h"
#include "preview.h"
#include "serial.h"
#include "service.h"
#include "streams/channels.h"
#include "tcp.h"
#include "web/web.h"

/* Left to themselves, these would end the process with one row lit. */
static const int stop_signals[] = {
	SIGTERM, SIGINT, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU, SIGPWR,
};
/* The first two become errors of write(). The others would halt the scan on one row. */
static const int ignored_signals[] = {SIGPIPE, SIGXFSZ, SIGTSTP, SIGTTIN, SIGTTOU};

struct server {
	const struct settings *settings;
	struct event_base *base;
	struct watch signals[LENGTH(stop_signals)];
	struct streams streams;
	struct tcp *tcp;
	struct web *web;
	struct feeds *feeds;
	struct channels *channels;
	struct engine *engine;
	struct serial *serial[SETTINGS_MAX_SERIAL_PORTS];
	struct mqtt *mqtt;
	struct inputs *inputs;
	struct greeting *greeting;
	struct preview *preview;
	struct watchdog watchdog;

	bool failed;
	struct error failure;
};

static void on_signal(void *user)
{
	struct server *server = user;
	event_base_loopbreak(server->base);
}

static void on_failure(void *user, const struct error *error)
{
	struct server *server = user;
	server->failed = true;
	server->failure = *error;
	event_base_loopbreak(server->base);
}

static void on_power_fail(void *user)
{
	struct error error;
	error_set(&error, ERROR_POWER_FAIL, "power_fail: stopped, as the supply is failing");
	on_failure(user, &error);
}

static void on_event(void *user, json_t *event)
{
	struct server *server = user;
	streams_tell(&server->streams, event);
	mqtt_tell(server->mqtt, event);
	web_tell(server->web, event);
}

static void on_change(void *user, const json_t *command)
{
	struct server *server = user;
	mqtt_note_change(server->mqtt, command);
}

static void on_progress(void *user)
{
	struct server *server = user;
	streams_resume(&server->streams);
	mqtt_resume(server->mqtt);
	web_resume(server->web);
}

static void on_frame(void *user)
{
	struct server *server = user;
	if (server->preview)
		preview_refresh(server->preview);
}

static void on_status(void *user, json_t *status)
{
	struct server *server = user;
	json_t *ports = json_array();
	for (size_t i = 0; i < server->settings->serial_count; i++)
		json_array_append_new(ports, serial_status(server->serial[i]));
	json_object_set_new(status, "tcp", tcp_status(server->tcp));
	json_object_set_new(status, "serial", ports);
	inputs_report(server->inputs, status);
	json_object_set_new(status, "streams", channels_status(server->channels));
	mqtt_add_status(server->mqtt, status);
	web_report(server->web, status);
}

static void catch_signals(struct server *server)
{
	for (size_t i = 0; i < LENGTH(ignored_signals); i++)
		signal(ignored_signals[i], SIG_IGN);
	for (size_t i = 0; i < LENGTH(stop_signals); i++) {
		struct sigaction before;
		sigaction(stop_signals[i], NULL, &before);
		bool under_nohup = stop_signals[i] == SIGHUP && before.sa_handler == SIG_IGN;
		if (!under_nohup)
			watch_init(&server->signals[i], server->base, stop_signals[i], EV_SIGNAL,
				   on_signal, server);
	}
}

/* A second signal must not cut the stop short once the handlers are gone. */
static void release_signals(struct server *server)
{
	sigset_t all;
	sigemptyset(&all);
	for (size_t i = 0; i < LENGTH(stop_signals); i++)
		sigaddset(&all, stop_signals[i]);
	pthread_sigmask(SIG_BLOCK, &all, NULL);
	for (size_t i = 0; i < LENGTH(stop_signals); i++)
		watch_finish(&server->signals[i]);
}

/* The one that another machine can reach, if there is one. */
static const struct endpoint *public_address(const struct tcp *tcp)
{
	const struct endpoint *address;
	for (size_t i = 0; (address = tcp_address(tcp, i)); i++) {
		if (!endpoint_is_loopback(address))
			return address;
	}
	return tcp_address(tcp, 0);
}

static void announce(const struct server *server)
{
	const struct settings *settings = server->settings;
	const struct endpoint *address;
	for (size_t i = 0; (address = tcp_address(server->tcp, i)); i++)
		log_line(LOG_INFO, "listening on %s", endpoint_format(address).text);
	if (!tcp_address(server->tcp, 0) && settings->serial_count == 0 &&
	    settings->streams.count == 0 && !server->mqtt && !server->web)
		log_line(LOG_NOTICE, "nothing can reach this sign; add \"tcp\": {\"listen\": "
				     "\"localhost:7575\"} to the settings");
	log_line(LOG_INFO, "ready: %s, %dx%d", engine_name(server->engine), settings->panel.width,
		 settings->panel.height);
}

static bool open_preview(struct server *server, const struct server_options *options,
			 struct error *error)
{
	struct display *display = engine_display(server->engine);
	const char *terminal = getenv("TERM");
	bool fitting = display_is_simulated(display) && isatty(STDOUT_FILENO) &&
		       !(terminal && strcmp(terminal, "dumb") == 0);
	if (options->no_preview || !(options->preview || fitting))
		return true;
	server->preview = preview_open(server->base, display, &server->settings->panel,
				       engine_name(server->engine), error);
	return server->preview;
}

static bool server_init(struct server *server, const struct server_options *options,
			struct error *error)
{
	const struct settings *settings = server->settings;
	catch_signals(server);
	server->streams = (struct streams){.base = server->base, .access = &settings->access};
	/* First, so that a second daemon fails before it touches the pins or the saved state. */
	server->tcp = tcp_open(&server->streams, &settings->tcp, error);
	if (!server->tcp)
		return settings_locate(settings, error);
	if (settings->http.listen_count > 0) {
		server->web = web_open(server->base, settings, error);
		if (!server->web)
			return settings_locate(settings, error);
	}

	const struct inputs_hooks inputs_hooks = {on_event, on_power_fail, server};
	server->inputs = inputs_open(server->base, settings, &inputs_hooks, error);
	if (!server->inputs)
		return false;
	server->feeds = feeds_create();
	server->channels = channels_open(server->base, settings, server->feeds, error);
	if (!server->channels)
		return settings_locate(settings, error);

	struct engine_hooks hooks = {on_event,   on_progress, on_frame,  on_status,
				     on_failure, server,      on_change, server->feeds};
	server->engine = engine_open(server->base, settings, options->trace, &hooks, error);
	if (!server->engine)
		return false;
	server->streams.engine = server->engine;
	service_record_panel(settings->panel_keys, json_object_get(settings->root, "scan"));
	server->greeting =
		greeting_create(server->base, server->engine, public_address(server->tcp));
	inputs_start(server->inputs, server->engine);
	if (!engine_start(server->engine, error))
		return false;
	for (size_t i = 0; i < settings->serial_count; i++)
		server->serial[i] = serial_create(&server->streams, &settings->serial[i]);
	if (settings->mqtt.enabled) {
		server->mqtt = mqtt_open(server->base, server->engine, settings, error);
		if (!server->mqtt)
			return false;
	}
	channels_start(server->channels, server->engine);
	web_start(server->web, server->engine);
	announce(server);
	watchdog_init(&server->watchdog, server->base, engine_display(server->engine));
	service_ready(engine_name(server->engine));

	return open_preview(server, options, error);
}

/* Undoes as much as server_init() did. */
static bool server_finish(struct server *server, struct error *error)
{
	service_stopping();
	watchdog_finish(&server->watchdog);
	if (server->preview)
		preview_close(server->preview);
	mqtt_close(server->mqtt);
	server->mqtt = NULL;
	if (server->channels)
		channels_close(server->channels);
	web_close(server->web);
	server->web = NULL;
	streams_close(&server->streams);
	for (size_t i = 0; i < LENGTH(server->serial) && server->serial[i]; i++)
		serial_destroy(server->serial[i]);
	if (server->inputs)
		inputs_close(server->inputs);
	if (server->greeting)
		greeting_destroy(server->greeting);
	bool ok = !server->engine || engine_close(server->engine, error);
	if (server->tcp)
		tcp_close(server->tcp);
	if (server->feeds)
		feeds_destroy(server->feeds);
	release_signals(server);
	return ok;
}

bool server_run(const struct settings *settings, const struct server_options *options,
		struct error *error)
{
	struct server server = {.settings = settings, .base = loop_create(error)};
	if (!server.base)
		return false;
	if (!server_init(&server, options, &server.failure))
		server.failed = true;
	else if (event_base_dispatch(server.base) < 0)
		server.failed = !error_set(&server.failure, ERROR_IO, "the event loop has failed");

	bool finished = server_finish(&server, error);
	event_base_free(server.base);
	if (server.failed)
		*error = server.failure;
	else if (finished)
		log_line(LOG_INFO, "stopped; the panel is dark");
	return finished && !server.failed;
}
