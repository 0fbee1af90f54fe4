/* A picture file as one message. */
#include <string.h>

#include "image/ppm.h"
#include "picture/format.h"
#include "protocol/framer_state.h"

bool framer_opens_picture(struct framer *framer)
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

bool framer_take_picture(struct framer *framer, struct frame *frame)
{
	framer->at = framer->clean = framer->size;
	if (framer->size - framer->start <= PICTURE_MAX_FILE_BYTES)
		return false;
	enter(framer, STATE_SKIPPING, AFTER_EXCESS);
	return refuse(frame, FRAME_FATAL, ERROR_TOO_LARGE, PICTURE_TOO_LARGE);
}

bool framer_conclude_picture(struct framer *framer, struct frame *frame)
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
