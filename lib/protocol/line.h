/* What both ends of a serial line must agree on, and how each turns its RS-485 driver on. */
#pragma once

#include <stdint.h>

#include "base/fields.h"

#define LINE_MAX_ADDRESS 255

enum line_protocol {
	LINE_TEXT,
	LINE_VLB,
};

enum line_parity {
	PARITY_NONE,
	PARITY_EVEN,
	PARITY_ODD,
};

enum line_direction {
	DIRECTION_AUTO, /* left as it is: RS-232, or an adapter that switches by itself */
	DIRECTION_KERNEL,
	DIRECTION_GPIO,
};

struct line_settings {
	enum line_protocol protocol;
	int baud;
	enum line_parity parity;
	int stop_bits;
	enum line_direction direction;
	const char *direction_chip; /* borrowed */
	int direction_gpio;         /* -1 for none */
	bool direction_inverted;    /* low while sending */
	int turnaround_ms;          /* from the last byte heard to the first one sent; -1 for usual */
};
