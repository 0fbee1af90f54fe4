/* hub75d: the command line. */
#include <fcntl.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/util.h"
#include "inputs/inputs.h"
#include "log.h"
#include "panel/flags.h"
#include "render/message.h"
#include "serial.h"
#include "server.h"
#include "settings/flags.h"

#define EXIT_USAGE 2
#define EXIT_POWER_FAIL 3
#define OWN_MAPPING_BYTES (256 << 10)

struct options {
	const char *config, *backend;
	bool check, blank;
	struct questions asked;
	struct server_options server;
};

static const struct flag flags[] = {
	FLAG("FILE", 'c', FIELD(struct options, config, FIELD_STRING),
	     .help = "the settings (default: none, and TCP on localhost:7575)"),
	FLAG(NULL, 0, FIELD(struct options, check, FIELD_BOOL),
	     .help = "check the settings and exit"),
	FLAG(NULL, 0, FIELD(struct options, blank, FIELD_BOOL),
	     .help = "darken the panel and exit, as after a killed daemon"),
	FLAG("NAME", 0, FIELD(struct options, backend, FIELD_STRING),
	     .help = "auto, bcm, rp1-pio, rp1-rio, gpiod or sim"),
	{{0}, NULL, 0},
};

static const struct flag server_flags[] = {
	FLAG(NULL, 0, FIELD(struct server_options, preview, FIELD_BOOL),
	     .help = "draw the panel in the terminal, also on a Pi"),
	FLAG(NULL, 0, FIELD(struct server_options, no_preview, FIELD_BOOL),
	     .help = "write a plain log, also in a terminal"),
	FLAG("OUT.vcd", 0, FIELD(struct server_options, trace, FIELD_STRING),
	     .help = "on exit, write the simulation's last two cycles"),
	{{0}, NULL, 0},
};

static void print_help(void)
{
	puts("Usage: hub75d [OPTIONS]\n"
	     "Shows text and pages from TCP and serial ports on HUB75 LED panels.\n\n"
	     "  hub75d --led-cols=64 --led-rows=32\n"
	     "  echo \"Gate 12\" | nc -N localhost 7575\n\n"
	     "Options:");
	flags_print_help(flags, stdout);
	flags_print_help(server_flags, stdout);
	flags_print_help(flags_of_questions, stdout);
	puts("\nThe panel; these override the settings:");
	panel_flags_print_help(stdout);
}

static bool read_arguments(int argc, char **argv, struct options *options, json_t *panel,
			   struct error *error)
{
	const struct flag_set sets[] = {
		{flags, options},
		{server_flags, &options->server},
		{flags_of_questions, &options->asked},
	};
	if (!panel_flags_take(&argc, argv, panel, &log_notes, error) ||
	    !flags_take(sets, LENGTH(sets), false, &argc, argv, error))
		return false;
	return argc == 1 ||
	       error_set(error, ERROR_BAD_VALUE,
			 "\"%.60s\" is no option; settings are named by --config FILE", argv[1]);
}

static bool check(const struct settings *settings, struct error *error)
{
	const struct panel *panel = &settings->panel;
	struct renderer *renderer =
		renderer_create(panel->width, panel->height, 0, settings->text, error);
	if (!renderer)
		return settings_locate(settings, error);
	renderer_destroy(renderer);
	if (!inputs_check(settings, error))
		return false;
	for (size_t i = 0; i < settings->serial_count; i++) {
		if (access(settings->serial[i].device, F_OK) != 0)
			log_line(LOG_NOTICE, "%s is not there now; the daemon would wait for it",
				 settings->serial[i].device);
	}
	printf("The settings are good: a sign of %dx%d pixels.\n", panel->width, panel->height);
	return true;
}

/* Opening the backend turns the light off, and closing it latches black. */
static bool blank(const struct settings *settings, const char *trace_path, struct error *error)
{
	struct scan_options scan = settings->scan;
	scan.realtime = false;
	struct display *display = display_open(&settings->panel, &scan, trace_path, NULL, error);
	return display && display_close(display, error);
}

static bool run(const struct options *options, json_t *panel, struct error *error)
{
	struct settings settings;
	struct settings_sources sources = {options->config, panel, options->backend};
	if (!settings_load(&settings, &sources, &log_notes, error))
		return false;
	bool ok =
		options->blank
			? blank(&settings, options->server.trace, error)
			: settings_read_token(&settings, error) &&
				  serial_check_ports(&settings, error) &&
				  (options->check ? check(&settings, error)
						  : server_run(&settings, &options->server, error));
	settings_finish(&settings);
	return ok;
}

/* Or the first socket would get a closed one's number, and the log with it. */
static void fill_standard_descriptors(void)
{
	int fd;
	do
		fd = open("/dev/null", O_RDWR);
	while (fd >= 0 && fd <= STDERR_FILENO);
	if (fd >= 0)
		close(fd);
}

int main(int argc, char **argv)
{
	fill_standard_descriptors();
	/* Left alone, the threshold rises with each large message, whose memory then stays. */
	mallopt(M_MMAP_THRESHOLD, OWN_MAPPING_BYTES);

	struct options options = {0};
	struct error error;
	json_t *panel = json_object();
	int status = EXIT_SUCCESS;
	if (!read_arguments(argc, argv, &options, panel, &error))
		status = EXIT_USAGE;
	else if (options.asked.help)
		print_help();
	else if (options.asked.version)
		puts("hub75d " HUB75D_VERSION);
	else if (!run(&options, panel, &error))
		status = error.code == ERROR_POWER_FAIL ? EXIT_POWER_FAIL : EXIT_FAILURE;
	if (status != EXIT_SUCCESS)
		log_line(LOG_ERR, "%s", error.text);
	json_decref(panel);
	return status;
}
