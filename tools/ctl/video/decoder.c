#include "ctl/video/decoder.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/util.h"

#define TIMES_FD 3
#define USUAL_FRAME_NS (40 * NS_PER_MS)
#define LARGEST_TIME_US (INT64_MAX / NS_PER_US / 4)

/* Raw video has no timestamps, so a filter prints each, in microseconds, ahead of its frame. */
#define TIMES_FILTER \
	"settb=AVTB,metadata=mode=add:key=t:value=1," \
	"metadata=mode=print:key=t:direct=1:file='pipe\\:3'"

static volatile sig_atomic_t running_pid;

/* Or ffmpeg would outlive us until its next frame, and then complain of the pipe. */
static void on_signal(int number)
{
	if (running_pid)
		kill(running_pid, SIGKILL);
	raise(number);
}

static void end_with_us(pid_t pid)
{
	static const int signals[] = {SIGTERM, SIGINT, SIGHUP};
	running_pid = pid;
	for (size_t i = 0; i < LENGTH(signals); i++) {
		struct sigaction before,
			action = {.sa_handler = on_signal, .sa_flags = SA_RESETHAND};
		if (sigaction(signals[i], NULL, &before) == 0 && before.sa_handler == SIG_DFL)
			sigaction(signals[i], &action, NULL);
	}
}

void decoder_input_add(struct decoder_input *input, const char *option, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	input->words[input->count++] = alloc_string(option);
	if (vasprintf(&input->words[input->count++], format, arguments) < 0)
		abort();
	va_end(arguments);
}

void decoder_input_finish(struct decoder_input *input)
{
	while (input->count > 0)
		free(input->words[--input->count]);
}

/* By the shape in which the video is meant to be seen, as its pixels need not be square. */
static char *filter_for(int width, int height, enum video_fit fit)
{
	const char *choose = fit == VIDEO_CONTAIN ? "min" : "max";
	char *size = fit == VIDEO_STRETCH
			     ? alloc_printf("%d:%d", width, height)
			     : alloc_printf("'max(1,%s(%d,round(%d*dar)))':"
					    "'max(1,%s(%d,round(%d/dar)))'",
					    choose, width, height, choose, height, width);
	char *filter = alloc_printf("scale=%s:flags=area+accurate_rnd+full_chroma_int,format=rgb24,"
				    "%s=%d:%d%s," TIMES_FILTER,
				    size, fit == VIDEO_CONTAIN ? "pad" : "crop", width, height,
				    fit == VIDEO_CONTAIN ? ":(ow-iw)/2:(oh-ih)/2" : "");
	free(size);
	return filter;
}

/* Returns 0 or an errno. */
static int spawn(pid_t *pid, const struct decoder_input *input, const char *filter, int frames_fd,
		 int times_fd)
{
	const char *const before[] = {"ffmpeg", "-nostdin", "-hide_banner", "-loglevel", "error"};
	const char *const after[] = {"-an",
				     "-sn",
				     "-vf",
				     filter,
				     "-fps_mode",
				     "passthrough",
				     "-f",
				     "rawvideo",
				     "-threads",
				     "1",
				     "-flush_packets",
				     "1",
				     "-enc_time_base",
				     "1:1000000",
				     "pipe:1"};
	const char *words[LENGTH(before) + DECODER_MAX_INPUT_WORDS + LENGTH(after) + 1] = {0};
	size_t count = 0;
	for (size_t i = 0; i < LENGTH(before); i++)
		words[count++] = before[i];
	for (size_t i = 0; i < input->count; i++)
		words[count++] = input->words[i];
	for (size_t i = 0; i < LENGTH(after); i++)
		words[count++] = after[i];

	posix_spawn_file_actions_t actions;
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, frames_fd, STDOUT_FILENO);
	posix_spawn_file_actions_adddup2(&actions, times_fd, TIMES_FD);
	int cause = posix_spawnp(pid, words[0], &actions, NULL, (char *const *)words, environ);
	posix_spawn_file_actions_destroy(&actions);
	return cause;
}

bool decoder_init(struct decoder *decoder, const struct decoder_input *input, int width, int height,
		  enum video_fit fit, struct error *error)
{
	int frames[2] = {-1, -1}, times[2] = {-1, -1};
	pid_t pid = 0;
	char *filter = filter_for(width, height, fit);
	int cause = pipe2(frames, O_CLOEXEC) == 0 && pipe2(times, O_CLOEXEC) == 0
			    ? spawn(&pid, input, filter, frames[1], times[1])
			    : errno;
	free(filter);
	close(frames[1]);
	close(times[1]);
	if (cause != 0) {
		close(frames[0]);
		close(times[0]);
		return error_set(
			error, ERROR_UNSUPPORTED, "cannot run ffmpeg: %s%s", strerror(cause),
			cause == ENOENT ? "; install it with: sudo apt install ffmpeg" : "");
	}
	end_with_us(pid);
	size_t size = (size_t)3 * width * height;
	*decoder = (struct decoder){pid, frames[0], fdopen(times[0], "r"), alloc_zeroed(size, 1),
				    .size = size};
	if (!decoder->times)
		abort();
	return true;
}

void decoder_finish(struct decoder *decoder)
{
	running_pid = 0;
	if (decoder->pid) {
		kill(decoder->pid, SIGKILL);
		waitpid(decoder->pid, NULL, 0);
	}
	fclose(decoder->times);
	close(decoder->fd);
	free(decoder->rgb);
}

/* From a line such as "frame:2    pts:80000   pts_time:0.08". */
static int64_t read_time_ns(struct decoder *decoder)
{
	char line[256], *end;
	while (fgets(line, sizeof(line), decoder->times)) {
		const char *field = strstr(line, "pts:");
		if (!field)
			continue;
		field += strlen("pts:");
		long long time_us = strtoll(field, &end, 10);
		if (end > field && time_us > -LARGEST_TIME_US && time_us < LARGEST_TIME_US)
			return time_us * NS_PER_US;
		break;
	}
	return decoder->time_ns + USUAL_FRAME_NS;
}

enum decoder_result decoder_read(struct decoder *decoder, struct error *error)
{
	ssize_t count = TEMP_FAILURE_RETRY(
		read(decoder->fd, decoder->rgb + decoder->filled, decoder->size - decoder->filled));
	if (count > 0) {
		decoder->filled = (decoder->filled + (size_t)count) % decoder->size;
		if (decoder->filled > 0)
			return DECODER_MORE;
		decoder->time_ns = read_time_ns(decoder);
		return DECODER_FRAME;
	}
	int status = 0;
	running_pid = 0;
	waitpid(decoder->pid, &status, 0);
	decoder->pid = 0;
	if (status == 0)
		return DECODER_END;
	if (WIFSIGNALED(status))
		error_set(error, ERROR_BAD_VALUE, "ffmpeg was ended: %s",
			  strsignal(WTERMSIG(status)));
	else
		error_set(error, ERROR_BAD_VALUE, "ffmpeg has failed, for the reason above");
	return DECODER_FAILED;
}
