#include "image/base64.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/util.h"

static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
static const char spaces[] = " \t\r\n";

char *base64_encode(const void *bytes, size_t size)
{
	const uint8_t *in = bytes;
	char *text = alloc_zeroed((size + 2) / 3 * 4 + 1, 1);
	char *out = text;
	for (size_t at = 0; at < size; at += 3) {
		size_t count = MIN(size - at, 3);
		uint32_t group = 0;
		for (size_t i = 0; i < count; i++)
			group |= (uint32_t)in[at + i] << (16 - 8 * i);
		for (size_t i = 0; i < 4; i++)
			*out++ = i <= count ? digits[group >> (18 - 6 * i) & 63] : '=';
	}
	return text;
}

char *base64_decode(const char *text, size_t *size, struct error *error)
{
	int8_t values[256];
	memset(values, -1, sizeof(values));
	for (int i = 0; digits[i]; i++)
		values[(uint8_t)digits[i]] = (int8_t)i;

	char *bytes = alloc_zeroed(strlen(text) / 4 * 3 + 3, 1);
	const char *at = text;
	uint32_t group = 0;
	int bits = 0;
	*size = 0;
	for (; *at; at++) {
		if (values[(uint8_t)*at] < 0) {
			if (strchr(spaces, *at))
				continue;
			break;
		}
		group = group << 6 | (uint32_t)values[(uint8_t)*at];
		bits += 6;
		if (bits >= 8) {
			bits -= 8;
			bytes[(*size)++] = (char)(group >> bits);
		}
	}
	at += strspn(at, "= \t\r\n");
	if (!*at && bits < 6)
		return bytes;
	free(bytes);
	if (*at)
		error_set(error, ERROR_BAD_VALUE, "not base64 at character %td", at - text + 1);
	else
		error_set(error, ERROR_BAD_VALUE, "the base64 text is cut short");
	return NULL;
}
