#include "protocol/framer.h"

#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/parse.h"
#include "base/util.h"
#include "image/ppm.h"
#include "picture/format.h"
#include "protocol/braces.h"
#include "protocol/sniff.h"
#include "protocol/telnet.h"
#include "sign/command.h"

#define BYTE_ORDER_MARK 0xfeff
#define HTTP_EARLY_BYTES 8192

enum state {
	STATE_IDLE,    /* before a burst: bytes without a pause, all of one kind of unit */
	STATE_OPENING, /* it is not yet clear whether this is JSON */
	STATE_TEXT,
	STATE_JSON,
	STATE_PICTURE,
	STATE_SPILLING, /* through JSON that has been refused, to its end */
	STATE_SKIPPING, /* to a line that starts with a brace */
};

/* What came before in this burst. */
enum history {
	AFTER_NOTHING,
	AFTER_JSON,
	AFTER_BAD_JSON,
	AFTER_SKIPPING,
	AFTER_EXCESS, /* the first MiB of text that goes on */
};

struct framer {
	struct framer_options options;
	struct telnet telnet;
	enum units usual_units, units;

	/* The message starts at `start`, is scanned to `at`, and is free of telnet to `clean`. */
	uint8_t *bytes;
	size_t start, at, clean, size, capacity;

	enum state state;
	enum history history;
	struct braces braces;
	bool line_open; /* the line on which JSON ended has not */
	bool silent, closed;
	bool forbearing; /* a pause has passed, and a longer silence is needed */
};

struct framer *framer_create(const struct framer_options *options)
{
	struct framer *framer = alloc_zeroed(1, sizeof(*framer));
	framer->options = *options;
	framer->usual_units = units_of_encoding(options->encoding);
	return framer;
}

void framer_destroy(struct framer *framer)
{
	free(framer->bytes);
	free(framer);
}

size_t framer_held_bytes(const struct framer *framer)
{
	return framer->state == STATE_PICTURE ? framer->size : framer->capacity;
}

void framer_feed(struct framer *framer, const void *bytes, size_t size)
{
	framer->bytes = alloc_grow(framer->bytes, &framer->capacity, framer->size + size, 1);
	memcpy(framer->bytes + framer->size, bytes, size);
	framer->size += size;
	framer->forbearing = false;
}

int framer_patience_ms(const struct framer *framer)
{
	if (framer->state == STATE_IDLE && framer->size == 0)
		return FRAMER_NOT_WAITING;
	if (!framer->forbearing)
		return framer->options.pause_ms;
	bool in_json = framer->state != STATE_TEXT && framer->state != STATE_SKIPPING;
	return in_json ? framer->options.timeout_ms : FRAMER_GRACE_MS;
}

void framer_silence(struct framer *framer)
{
	framer->silent = true;
}

void framer_close(struct framer *framer)
{
	framer->silent = framer->closed = true;
}

static size_t unit_bytes(const struct framer *framer)
{
	return framer->units == UNITS_BYTES ? 1 : 2;
}

static bool peek(const struct framer *framer, unsigned *character)
{
	if (framer->at + unit_bytes(framer) > framer->clean)
		return false;
	const uint8_t *unit = framer->bytes + framer->at;
	if (framer->units == UNITS_BYTES)
		*character = unit[0];
	else if (framer->units == UNITS_UTF16LE)
		*character = unit[0] | (unsigned)unit[1] << 8;
	else
		*character = unit[1] | (unsigned)unit[0] << 8;
	return true;
}

static const char *message(const struct framer *framer)
{
	return (const char *)framer->bytes + framer->start;
}

static const char *encoding(const struct framer *framer)
{
	return units_encoding(framer->units, framer->options.encoding);
}

/* Forgets all that has been scanned. */
static void enter(struct framer *framer, enum state state, enum history history)
{
	framer->start = framer->at;
	framer->state = state;
	framer->history = history;
	if (state != STATE_SPILLING)
		framer->braces = (struct braces){0};
}

static void end_burst(struct framer *framer)
{
	framer->at = framer->clean = framer->size;
	framer->forbearing = false;
	framer->telnet.state = 0;
	enter(framer, STATE_IDLE, AFTER_NOTHING);
}

/* Both return true, for a frame. */
static bool refuse(struct frame *frame, enum frame_kind kind, enum error_code code, const char *why)
{
	*frame = (struct frame){.kind = kind};
	error_set(&frame->error, code, "%s", why);
	return true;
}

static bool refuse_size(struct frame *frame)
{
	return refuse(frame, FRAME_ERROR, ERROR_TOO_LARGE,
		      "the message is larger than the limit of 1 MiB (1048576 bytes)");
}

static bool refuse_http(struct framer *framer, struct frame *frame)
{
	framer->at = framer->clean;
	enter(framer, STATE_SKIPPING, AFTER_SKIPPING);
	return refuse(frame, FRAME_FATAL, ERROR_UNSUPPORTED,
		      "this port takes plain text or JSON, not HTTP; use nc or hub75ctl");
}

static void begin_burst(struct framer *framer)
{
	size_t size = framer->size - framer->start;
	if (size == 0 || (size < SNIFF_UNITS_BYTES && !framer->silent))
		return;
	const uint8_t *bytes = framer->bytes + framer->start;
	bool marked = false;
	if (framer->options.connection && size >= 2 && telnet_opens(bytes))
		framer->telnet.spoken = true;
	framer->units = framer->telnet.spoken
				? UNITS_BYTES
				: sniff_units(bytes, size, framer->usual_units, &marked);
	if (marked && framer->options.connection)
		framer->usual_units = framer->units;
	framer->state = STATE_OPENING;
}

/* 0xff is never UTF-8, but in a code page it is a letter until the peer has spoken telnet. */
static void filter_telnet(struct framer *framer)
{
	if (framer->options.connection && framer->units == UNITS_BYTES &&
	    framer->size > framer->clean && (framer->telnet.spoken || !framer->options.encoding))
		framer->size = framer->clean + telnet_filter(&framer->telnet,
							     framer->bytes + framer->clean,
							     framer->size - framer->clean);
	framer->clean = framer->size;
}

/* Stops short of what may be a telnet command, as a picture that starts before it is not telnet. */
static void pass_plain_bytes(struct framer *framer)
{
	if (framer->telnet.state != 0 || framer->size == framer->clean)
		return;
	const uint8_t *found =
		memchr(framer->bytes + framer->clean, 0xff, framer->size - framer->clean);
	framer->clean = found ? (size_t)(found - framer->bytes) : framer->size;
}

/* One may start a burst, or follow a command such as `auth`. */
static bool opens_picture(struct framer *framer)
{
	bool opening = framer->state == STATE_OPENING && framer->braces.objects == 0;
	size_t first = opening ? framer->at : framer->start, size = framer->size - first;
	if ((!opening && framer->state != STATE_TEXT) || framer->history > AFTER_JSON ||
	    !framer->options.connection || framer->telnet.spoken || size == 0 ||
	    !picture_detect(framer->bytes + first, size))
		return false;
	/* "P6 10 20 30" could be meant as text. */
	struct ppm_header ppm;
	if (ppm_read_header(framer->bytes + first, size, &ppm) && ppm.maximum != UINT8_MAX &&
	    ppm.maximum != UINT16_MAX)
		return false;
	framer->at = first;
	enter(framer, STATE_PICTURE, framer->history);
	return true;
}

static bool take_picture(struct framer *framer, struct frame *frame)
{
	framer->at = framer->clean = framer->size;
	if (framer->size - framer->start <= PICTURE_MAX_FILE_BYTES)
		return false;
	enter(framer, STATE_SKIPPING, AFTER_EXCESS);
	return refuse(frame, FRAME_FATAL, ERROR_TOO_LARGE, PICTURE_TOO_LARGE);
}

/* Hands the buffer over, as it may be too large to copy. */
static bool conclude_picture(struct framer *framer, struct frame *frame)
{
	size_t size = framer->size - framer->start;
	if (framer->forbearing && !framer->closed)
		return refuse(frame, FRAME_FATAL, ERROR_TIMEOUT,
			      "the picture was not finished in time; is its file cut short?");
	if (framer->start > 0)
		memmove(framer->bytes, message(framer), size);
	*frame =
		(struct frame){.kind = FRAME_PICTURE, .bytes = (char *)framer->bytes, .size = size};
	framer->bytes = NULL;
	framer->size = framer->capacity = 0;
	framer->line_open = false;
	return true;
}

/* Senders written in C like to add their string's NUL. */
static bool is_filler(const struct framer *framer, unsigned character)
{
	if (character == 0 || is_blank(character))
		return true;
	if (framer->units != UNITS_BYTES)
		return character == BYTE_ORDER_MARK;
	size_t index = framer->at - framer->start;
	return index < 3 && memcmp(message(framer), "\xef\xbb\xbf", index + 1) == 0;
}

/* `character` shows that this is no JSON. Returns whether that makes a frame. */
static bool open_text(struct framer *framer, unsigned character, struct frame *frame)
{
	enum history history = framer->history;
	bool stray = history != AFTER_NOTHING && character < 0x80 && strchr(",:]}", (int)character);
	if (history == AFTER_BAD_JSON)
		stray = stray || framer->line_open || character == '"';
	if (history == AFTER_SKIPPING || history == AFTER_EXCESS) {
		enter(framer, STATE_SKIPPING, history);
		return false;
	}
	if (!stray) {
		framer->state = STATE_TEXT;
		framer->line_open = false;
		return false;
	}
	enter(framer, STATE_SKIPPING, AFTER_SKIPPING);
	return history == AFTER_JSON && refuse(frame, FRAME_ERROR, ERROR_BAD_JSON,
					       "stray punctuation after the closing brace of a "
					       "command; the rest was dropped");
}

/* Each of these takes one character, and returns whether there is a frame. */
static bool take_opening(struct framer *framer, unsigned character, struct frame *frame)
{
	bool braced = framer->braces.objects > 0;
	if (braced && character == '"') {
		framer->state = STATE_JSON;
		return false;
	}
	if (!braced && character == '{')
		framer->braces.objects = 1;
	else if (braced ? !is_blank(character) : !is_filler(framer, character))
		return open_text(framer, character, frame);

	framer->at += unit_bytes(framer);
	if (!braced && is_line_end(character) && framer->history != AFTER_NOTHING) {
		framer->line_open = false;
		framer->start = framer->at;
	}
	if (framer->at - framer->start <= COMMAND_MAX_BYTES)
		return false;
	enter(framer, STATE_SKIPPING, AFTER_EXCESS);
	return refuse_size(frame);
}

static bool parse(struct framer *framer, struct frame *frame)
{
	size_t end = framer->at;
	unsigned character;
	framer->at = framer->start;
	while (peek(framer, &character) && character != '{')
		framer->at += unit_bytes(framer);
	framer->start = framer->at;
	framer->at = end;
	return frame_from_json(frame, message(framer), end - framer->start, encoding(framer));
}

static bool refuse_excess(struct framer *framer, struct frame *frame)
{
	bool large = framer->at - framer->start > COMMAND_MAX_BYTES;
	if (!large && framer->braces.objects + framer->braces.arrays <= PARSE_MAX_DEPTH)
		return false;
	if (large)
		refuse_size(frame);
	else
		parse(framer, frame);
	enter(framer, STATE_SPILLING, AFTER_BAD_JSON);
	return true;
}

static bool take_json(struct framer *framer, unsigned character, struct frame *frame)
{
	enum braces_news news = braces_take(&framer->braces, character);
	if (news != BRACES_ABANDONED)
		framer->at += unit_bytes(framer);
	bool refused = framer->state == STATE_JSON && refuse_excess(framer, frame);
	if (news == BRACES_OPEN)
		return refused;

	bool parsed = framer->state == STATE_JSON;
	bool good = parsed && parse(framer, frame);
	framer->line_open = news == BRACES_CLOSED;
	if (news == BRACES_LINE_CUT) {
		enter(framer, STATE_SKIPPING, AFTER_SKIPPING);
		framer->braces.previous = '\n';
	} else {
		enter(framer, STATE_OPENING, good ? AFTER_JSON : AFTER_BAD_JSON);
	}
	return parsed || refused;
}

static void take_skipped(struct framer *framer, unsigned character)
{
	if (character == '{' && is_line_end(framer->braces.previous)) {
		enter(framer, STATE_OPENING, framer->history);
		return;
	}
	framer->braces.previous = character;
	framer->at += unit_bytes(framer);
}

static enum http_likeness text_as_http(const struct framer *framer, size_t limit)
{
	return sniff_http(framer->bytes + framer->start, MIN(framer->clean - framer->start, limit));
}

static bool take_text(struct framer *framer, struct frame *frame)
{
	bool large = framer->clean - framer->start > COMMAND_MAX_BYTES;
	enum http_likeness http = text_as_http(framer, large ? SIZE_MAX : HTTP_EARLY_BYTES);
	if (http == HTTP_CERTAIN || (large && http == HTTP_POSSIBLE))
		return refuse_http(framer, frame);
	if (!large)
		return false;
	enter(framer, STATE_SKIPPING, AFTER_EXCESS);
	return refuse_size(frame);
}

static bool scan(struct framer *framer, struct frame *frame)
{
	unsigned character;
	while (framer->state != STATE_PICTURE && !opens_picture(framer) &&
	       framer->state != STATE_TEXT && peek(framer, &character)) {
		if (framer->state == STATE_SKIPPING)
			take_skipped(framer, character);
		else if (framer->state == STATE_OPENING ? take_opening(framer, character, frame)
							: take_json(framer, character, frame))
			return true;
	}
	if (framer->state == STATE_PICTURE)
		return take_picture(framer, frame);
	if (framer->state == STATE_SKIPPING || framer->state == STATE_SPILLING)
		framer->start = framer->at;
	return framer->state == STATE_TEXT && take_text(framer, frame);
}

/* Whether a pause is no proof that the message is over. */
static bool may_go_on(struct framer *framer)
{
	size_t size = framer->clean - framer->start;
	switch (framer->state) {
	case STATE_OPENING:
		if (framer->braces.objects > 0)
			return true;
		if (size == 0 || !frame_text_is_cut(message(framer), size, encoding(framer)))
			return false;
		framer->state = STATE_TEXT;
		return true;
	case STATE_TEXT:
		return text_as_http(framer, SIZE_MAX) == HTTP_POSSIBLE ||
		       frame_text_is_cut(message(framer), size, encoding(framer));
	case STATE_PICTURE:
		return !picture_is_whole(message(framer), size);
	case STATE_JSON:
	case STATE_SPILLING:
		return !framer->braces.doomed;
	case STATE_SKIPPING:
		/* A network stalls within a long message; only a command may follow so soon. */
		framer->braces.previous = '\n';
		return framer->history == AFTER_EXCESS;
	default:
		return false;
	}
}

static bool give_up_json(struct framer *framer, struct frame *frame)
{
	if (framer->braces.doomed || framer->closed) {
		parse(framer, frame);
		return true;
	}
	/* The rest may yet come, and would pass for text. */
	return refuse(frame, FRAME_FATAL, ERROR_TIMEOUT,
		      "the JSON command was not finished in time; is a quote or a brace missing?");
}

static bool conclude(struct framer *framer, struct frame *frame)
{
	size_t size = framer->clean - framer->start;
	if (framer->state == STATE_PICTURE)
		return conclude_picture(framer, frame);
	if (framer->state == STATE_JSON)
		return give_up_json(framer, frame);
	if (framer->state == STATE_OPENING) {
		bool after_json = framer->history != AFTER_NOTHING || framer->line_open;
		if (size == 0 || framer->history >= AFTER_SKIPPING)
			return false;
		framer->line_open = false;
		if (after_json && framer->braces.objects == 0)
			return false;
	} else if (framer->state != STATE_TEXT) {
		return false;
	}
	if (text_as_http(framer, SIZE_MAX) == HTTP_CERTAIN)
		return refuse_http(framer, frame);
	frame_from_text(frame, message(framer), size, encoding(framer));
	return true;
}

static bool take_silence(struct framer *framer, struct frame *frame)
{
	framer->silent = false;
	if (!framer->closed && !framer->forbearing && may_go_on(framer)) {
		framer->forbearing = true;
		return false;
	}
	bool found = conclude(framer, frame);
	end_burst(framer);
	return found;
}

static void compact(struct framer *framer)
{
	size_t gone = framer->start;
	if (gone > 0)
		memmove(framer->bytes, framer->bytes + gone, framer->size - gone);
	framer->start = 0;
	framer->at -= gone;
	framer->clean -= gone;
	framer->size -= gone;
	if (framer->size == 0) {
		free(framer->bytes);
		framer->bytes = NULL;
		framer->capacity = 0;
	}
}

bool framer_next(struct framer *framer, struct frame *frame)
{
	if (framer->state == STATE_IDLE)
		begin_burst(framer);
	if (framer->state != STATE_IDLE) {
		pass_plain_bytes(framer);
		if (scan(framer, frame))
			return true;
		filter_telnet(framer);
		if (scan(framer, frame))
			return true;
	}
	if (framer->silent && take_silence(framer, frame))
		return true;
	compact(framer);
	return false;
}
