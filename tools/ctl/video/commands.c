/* hub75ctl play and hub75ctl mirror. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "ctl/video/player.h"

#define MAX_SECONDS 1e9
#define MAX_DELAY_S 2

struct options {
	const char *stream;
	enum video_fit fit;
	double delay, duration;

	const char *format;
	double start;
	bool loop, live;

	const char *display, *area, *window;
	double fps;
	bool no_pointer;
};

static const char *const fit_names[] = {"contain", "cover", "stretch", NULL};

#define COMMON_FLAGS \
	FLAG("HOW", 0, FIELD(struct options, fit, FIELD_CHOICE), .choices = fit_names, \
	     .help = "contain (the default), cover or stretch"), \
		FLAG("SECONDS", 0, FIELD(struct options, duration, FIELD_NUMBER), .min = 0.001, \
		     .max = MAX_SECONDS, .help = "stop after so long"), \
		FLAG("NAME", 0, FIELD(struct options, stream, FIELD_STRING), \
		     .help = "which of the sign's TCP streams (default: the first)"), \
		FLAG("SECONDS", 0, FIELD(struct options, delay, FIELD_NUMBER), .min = 0, \
		     .max = MAX_DELAY_S, \
		     .help = "show each frame so long after sending (default 0; on a wall 0.2)")

static const struct flag play_flags[] = {
	FLAG(NULL, 0, FIELD(struct options, loop, FIELD_BOOL), .help = "start over at the end"),
	FLAG("SECONDS", 0, FIELD(struct options, start, FIELD_NUMBER), .min = 0, .max = MAX_SECONDS,
	     .help = "begin so far into the video"),
	FLAG(NULL, 0, FIELD(struct options, live, FIELD_BOOL),
	     .help = "send frames as they come, as for a camera"),
	FLAG("NAME", 0, FIELD(struct options, format, FIELD_STRING),
	     .help = "ffmpeg's name for the kind of source, such as v4l2 or lavfi"),
	COMMON_FLAGS,
	{{0}, NULL, 0},
};

static const struct flag mirror_flags[] = {
	FLAG("WxH+X+Y", 0, FIELD(struct options, area, FIELD_STRING),
	     .help = "the part to show (default: all)"),
	FLAG("ID", 0, FIELD(struct options, window, FIELD_STRING),
	     .help = "one window, by the id that xwininfo gives"),
	FLAG("NAME", 0, FIELD(struct options, display, FIELD_STRING),
	     .help = "the X display (default $DISPLAY)"),
	FLAG("N", 0, FIELD(struct options, fps, FIELD_NUMBER), .min = 1, .max = 240,
	     .help = "frames a second (default 30)"),
	FLAG(NULL, 0, FIELD(struct options, no_pointer, FIELD_BOOL),
	     .help = "leave the mouse pointer out"),
	COMMON_FLAGS,
	{{0}, NULL, 0},
};

static bool starts_with(const char *text, const char *start)
{
	return strncmp(text, start, strlen(start)) == 0;
}

static bool run(struct invocation *call, struct decoder_input *input, const struct options *options,
		const char *prefix, const char *source, struct error *error)
{
	if (options->duration > 0)
		decoder_input_add(input, "-t", "%f", options->duration);
	if (options->live)
		decoder_input_add(input, "-flags", "low_delay");
	decoder_input_add(input, "-i", "%s%s", prefix, source);
	struct player_options playing = {options->stream, options->fit, options->delay,
					 options->live};
	bool ok = player_run(call, input, &playing, error);
	decoder_input_finish(input);
	return ok;
}

static bool run_play(struct invocation *call, struct error *error)
{
	struct options options = {.delay = -1};
	if (!invocation_read(call, &options, error))
		return false;
	const char *source = call->operands[0], *prefix = "";
	if (starts_with(source, "/dev/video") || starts_with(source, "/dev/v4l/"))
		options.format = options.format ? options.format : "v4l2";
	options.live |= starts_with(source, "rtsp://") || starts_with(source, "rtsps://") ||
			(options.format && strcmp(options.format, "v4l2") == 0);
	if (strcmp(source, "-") == 0)
		source = "pipe:0";
	else if (!options.format && access(source, F_OK) == 0)
		prefix = "file:"; /* or a colon in its name would make it a URL */
	else if (!options.format && !strpbrk(source, ":%"))
		return error_set(error, ERROR_NOT_FOUND, "%s: %s", source, strerror(errno));

	struct decoder_input input = {0};
	if (options.format)
		decoder_input_add(&input, "-f", "%s", options.format);
	if (options.loop)
		decoder_input_add(&input, "-stream_loop", "-1");
	if (options.start > 0)
		decoder_input_add(&input, "-ss", "%f", options.start);
	return run(call, &input, &options, prefix, source, error);
}

/* Width, height, x and y, of which the last two may be left out. */
static bool read_area(const char *text, long numbers[4], struct error *error)
{
	const char *at = text;
	size_t count = 0;
	for (char *end; count < 4 && *at >= '0' && *at <= '9'; at = end + 1) {
		numbers[count++] = strtol(at, &end, 10);
		if (numbers[count - 1] > INT16_MAX)
			break;
		if (!*end && count % 2 == 0 && numbers[0] > 0 && numbers[1] > 0)
			return true;
		if (*end != (count == 1 ? 'x' : '+'))
			break;
	}
	return error_set(error, ERROR_BAD_VALUE,
			 "--area: expected WIDTHxHEIGHT+X+Y, such as 640x320+0+40, not \"%.60s\"",
			 text);
}

static bool check_desktop(struct invocation *call, struct options *options, struct error *error)
{
	const char *wayland = getenv("WAYLAND_DISPLAY");
	if (wayland && *wayland && !options->display && !options->window)
		return error_set(error, ERROR_UNSUPPORTED,
				 "a Wayland desktop cannot be read from outside; pipe a screen "
				 "recorder into `hub75ctl play --live -`, or name an X --window");
	options->display = options->display ? options->display : getenv("DISPLAY");
	if (options->display && *options->display)
		return true;
	call->failure = EXIT_USAGE;
	return error_set(error, ERROR_NOT_FOUND,
			 "there is no desktop: DISPLAY is not set; name one, as in --display :0");
}

static bool run_mirror(struct invocation *call, struct error *error)
{
	struct options options = {.delay = -1, .fps = 30, .live = true};
	long area[4] = {0};
	if (!invocation_read(call, &options, error))
		return false;
	char *end = NULL;
	unsigned long window = options.window ? strtoul(options.window, &end, 0) : 0;
	call->failure = EXIT_USAGE;
	if (options.window && (*end || window == 0 || window > INT32_MAX))
		return error_set(error, ERROR_BAD_VALUE,
				 "--window: expected an id from xwininfo, such as 0x1c00007");
	if (options.area && !read_area(options.area, area, error))
		return false;
	call->failure = EXIT_FAILED;
	if (!check_desktop(call, &options, error))
		return false;

	struct decoder_input input = {0};
	decoder_input_add(&input, "-f", "x11grab");
	/* Or ffmpeg would collect seconds of frames to learn their rate, and then lag by them. */
	decoder_input_add(&input, "-fpsprobesize", "0");
	decoder_input_add(&input, "-framerate", "%f", options.fps);
	decoder_input_add(&input, "-draw_mouse", "%d", !options.no_pointer);
	if (options.window)
		decoder_input_add(&input, "-window_id", "%lu", window);
	if (options.area) {
		decoder_input_add(&input, "-video_size", "%ldx%ld", area[0], area[1]);
		decoder_input_add(&input, "-grab_x", "%ld", area[2]);
		decoder_input_add(&input, "-grab_y", "%ld", area[3]);
	}
	return run(call, &input, &options, "", options.display, error);
}

const struct subcommand video_subcommands[] = {
	{.name = "play",
	 .operands = "SOURCE",
	 .min_operands = 1,
	 .max_operands = 1,
	 .summary = "play a video or a camera on a sign or a wall",
	 .details = "SOURCE is a file, a URL, a camera or - for standard input: whatever ffmpeg "
		    "reads.\n"
		    "The sign needs a \"tcp\" stream in its settings.\n\n"
		    "  hub75ctl play --loop advert.mp4\n"
		    "  hub75ctl play --fit cover /dev/video0\n"
		    "  hub75ctl --sign lobby-wall play film.mkv\n",
	 .flags = play_flags,
	 .run = run_play},
	{.name = "mirror",
	 .operands = "",
	 .summary = "show all or part of this desktop",
	 .details = "It reads an X display with ffmpeg. The sign needs a \"tcp\" stream in its "
		    "settings.\n\n"
		    "  hub75ctl mirror\n"
		    "  hub75ctl mirror --area 128x64+0+0 --no-pointer\n",
	 .flags = mirror_flags,
	 .run = run_mirror},
	{0},
};
