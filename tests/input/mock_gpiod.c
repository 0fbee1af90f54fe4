/*
 * Stands in for the input half of libgpiod 1.6 or 2, when preloaded. A chip is a folder, and a line
 * a pipe in it that is named by its number. Each "0" or "1" written there is an edge; "!" is a
 * read error. A line starts as its bias pulls it, unless a file "NUMBER.low" holds it down.
 */
#include <errno.h>
#include <fcntl.h>
#include <gpiod.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define LINES 32
#define MOST_EDGES 16

struct mock_line {
	int folder_fd, fd, level;
	unsigned pin;
};

struct gpiod_chip {
	struct mock_line line;
};

struct gpiod_chip *gpiod_chip_open(const char *path)
{
	int fd = open(path, O_RDONLY | O_DIRECTORY);
	struct gpiod_chip *chip = fd < 0 ? NULL : malloc(sizeof(*chip));
	if (chip)
		chip->line = (struct mock_line){.folder_fd = fd, .fd = -1};
	return chip;
}

void gpiod_chip_close(struct gpiod_chip *chip)
{
	if (!chip)
		return;
	close(chip->line.folder_fd);
	if (chip->line.fd >= 0)
		close(chip->line.fd);
	free(chip);
}

static int claim(struct mock_line *line, bool pulled_up)
{
	char name[32];
	snprintf(name, sizeof(name), "%u.low", line->pin);
	line->level = pulled_up && faccessat(line->folder_fd, name, F_OK, 0) != 0;
	snprintf(name, sizeof(name), "%u", line->pin);
	line->fd = openat(line->folder_fd, name, O_RDWR);
	return line->fd < 0 ? -1 : 0;
}

static int read_edges(struct mock_line *line, char *levels, size_t most, struct timespec *time)
{
	int count = (int)read(line->fd, levels, most < MOST_EDGES ? most : MOST_EDGES);
	if (count <= 0 || memchr(levels, '!', count)) {
		errno = ENODEV;
		return -1;
	}
	clock_gettime(CLOCK_MONOTONIC, time);
	line->level = levels[count - 1] == '1';
	return count;
}

/* Both versions' opaque handles of lines and requests point to a struct mock_line. */
#define LINE(handle) ((struct mock_line *)(handle))

#if GPIOD_MAJOR == 1

const char *gpiod_chip_label(struct gpiod_chip *chip)
{
	(void)chip;
	return "mock";
}

unsigned gpiod_chip_num_lines(struct gpiod_chip *chip)
{
	(void)chip;
	return LINES;
}

struct gpiod_line *gpiod_chip_get_line(struct gpiod_chip *chip, unsigned offset)
{
	chip->line.pin = offset;
	return (struct gpiod_line *)&chip->line;
}

bool gpiod_line_is_used(struct gpiod_line *line)
{
	(void)line;
	return false;
}

int gpiod_line_request_both_edges_events_flags(struct gpiod_line *line, const char *consumer,
					       int flags)
{
	(void)consumer;
	return claim(LINE(line), flags & GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_UP);
}

int gpiod_line_event_get_fd(struct gpiod_line *line)
{
	return LINE(line)->fd;
}

int gpiod_line_get_value(struct gpiod_line *line)
{
	return LINE(line)->level;
}

int gpiod_line_event_read_multiple(struct gpiod_line *line, struct gpiod_line_event *events,
				   unsigned num_events)
{
	char levels[MOST_EDGES];
	struct timespec time;
	int count = read_edges(LINE(line), levels, num_events, &time);
	for (int i = 0; i < count; i++)
		events[i] = (struct gpiod_line_event){
			time, levels[i] == '1' ? GPIOD_LINE_EVENT_RISING_EDGE
					       : GPIOD_LINE_EVENT_FALLING_EDGE};
	return count;
}

#else

struct gpiod_edge_event {
	bool high;
	uint64_t time_ns;
};

static struct gpiod_edge_event edges[MOST_EDGES];

struct gpiod_chip_info *gpiod_chip_get_info(struct gpiod_chip *chip)
{
	return (struct gpiod_chip_info *)chip;
}

void gpiod_chip_info_free(struct gpiod_chip_info *info)
{
	(void)info;
}

const char *gpiod_chip_info_get_label(struct gpiod_chip_info *info)
{
	(void)info;
	return "mock";
}

size_t gpiod_chip_info_get_num_lines(struct gpiod_chip_info *info)
{
	(void)info;
	return LINES;
}

struct gpiod_line_info *gpiod_chip_get_line_info(struct gpiod_chip *chip, unsigned offset)
{
	(void)chip, (void)offset;
	return NULL;
}

/* The settings are the real library's. */
struct gpiod_line_request *gpiod_chip_request_lines(struct gpiod_chip *chip,
						    struct gpiod_request_config *req_cfg,
						    struct gpiod_line_config *line_cfg)
{
	(void)req_cfg;
	struct mock_line line = chip->line;
	gpiod_line_config_get_configured_offsets(line_cfg, &line.pin, 1);
	struct gpiod_line_settings *settings =
		gpiod_line_config_get_line_settings(line_cfg, line.pin);
	bool pulled_up = gpiod_line_settings_get_bias(settings) == GPIOD_LINE_BIAS_PULL_UP;
	bool has_edges = gpiod_line_settings_get_edge_detection(settings) == GPIOD_LINE_EDGE_BOTH;
	gpiod_line_settings_free(settings);
	if (!has_edges || claim(&line, pulled_up) < 0)
		return NULL;
	return memcpy(malloc(sizeof(line)), &line, sizeof(line));
}

void gpiod_line_request_release(struct gpiod_line_request *request)
{
	if (request)
		close(LINE(request)->fd);
	free(request);
}

int gpiod_line_request_get_fd(struct gpiod_line_request *request)
{
	return LINE(request)->fd;
}

enum gpiod_line_value gpiod_line_request_get_value(struct gpiod_line_request *request,
						   unsigned offset)
{
	return offset == LINE(request)->pin ? LINE(request)->level : GPIOD_LINE_VALUE_ERROR;
}

int gpiod_line_request_read_edge_events(struct gpiod_line_request *request,
					struct gpiod_edge_event_buffer *buffer, size_t max_events)
{
	(void)buffer;
	char levels[MOST_EDGES];
	struct timespec time;
	int count = read_edges(LINE(request), levels, max_events, &time);
	for (int i = 0; i < count; i++)
		edges[i] = (struct gpiod_edge_event){
			levels[i] == '1', time.tv_sec * UINT64_C(1000000000) + time.tv_nsec};
	return count;
}

struct gpiod_edge_event *gpiod_edge_event_buffer_get_event(struct gpiod_edge_event_buffer *buffer,
							   unsigned long index)
{
	(void)buffer;
	return &edges[index];
}

enum gpiod_edge_event_type gpiod_edge_event_get_event_type(struct gpiod_edge_event *event)
{
	return event->high ? GPIOD_EDGE_EVENT_RISING_EDGE : GPIOD_EDGE_EVENT_FALLING_EDGE;
}

uint64_t gpiod_edge_event_get_timestamp_ns(struct gpiod_edge_event *event)
{
	return event->time_ns;
}

#endif
