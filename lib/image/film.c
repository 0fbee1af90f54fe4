#include "image/film.h"

#include <gif_lib.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/util.h"

#define NS_PER_DELAY (10 * NS_PER_MS)
#define MAX_DELAY 65535
/* Stands for a pixel that keeps the colour of the frame before. */
#define UNCHANGED 0
#define SLOTS 1024

struct film {
	GifFileType *gif;
	char *bytes;
	size_t size, capacity;
	bool failed;
	/* A frame waits in `next` until a different one shows how long it lasts. */
	struct canvas shown, next;
	bool has_next;
	int64_t total_ns, written_delays;
};

/* Colours that are equal under `mask` share an entry, which has the first of them. */
struct palette {
	uint32_t mask;
	int count;
	GifColorType colors[256];
	uint32_t keys[SLOTS];
	uint8_t entries[SLOTS];
};

struct area {
	int left, top, right, bottom;
};

static int append(GifFileType *gif, const GifByteType *bytes, int size)
{
	struct film *film = gif->UserData;
	film->bytes = alloc_grow(film->bytes, &film->capacity, film->size + size, 1);
	memcpy(film->bytes + film->size, bytes, size);
	film->size += size;
	return size;
}

static void check(struct film *film, int result)
{
	film->failed |= result != GIF_OK;
}

struct film *film_create(int width, int height, struct error *error)
{
	if (width > UINT16_MAX || height > UINT16_MAX) {
		error_set(error, ERROR_TOO_LARGE, "a GIF picture has at most %d pixels a side",
			  UINT16_MAX);
		return NULL;
	}
	struct film *film = alloc_zeroed(1, sizeof(*film));
	int code;
	film->gif = EGifOpen(film, append, &code);
	if (!film->gif) {
		error_set(error, ERROR_IO, "cannot make a GIF picture: %s", GifErrorString(code));
		free(film);
		return NULL;
	}
	canvas_init(&film->shown, width, height);
	canvas_init(&film->next, width, height);
	/* No pixel has this value, so the first frame is written whole. */
	canvas_fill(&film->shown, UINT32_MAX);

	static const GifByteType for_ever[] = {1, 0, 0};
	EGifSetGifVersion(film->gif, true);
	check(film, EGifPutScreenDesc(film->gif, width, height, 8, 0, NULL));
	check(film, EGifPutExtensionLeader(film->gif, APPLICATION_EXT_FUNC_CODE));
	check(film, EGifPutExtensionBlock(film->gif, 11, "NETSCAPE2.0"));
	check(film, EGifPutExtensionBlock(film->gif, sizeof(for_ever), for_ever));
	check(film, EGifPutExtensionTrailer(film->gif));
	return film;
}

static struct area changed_area(const struct canvas *before, const struct canvas *after)
{
	struct area area = {after->width - 1, after->height - 1, 0, 0};
	for (int y = 0; y < after->height; y++) {
		for (int x = 0; x < after->width; x++) {
			size_t at = (size_t)y * after->width + x;
			if (before->pixels[at] != after->pixels[at])
				area = (struct area){MIN(area.left, x), MIN(area.top, y),
						     MAX(area.right, x), MAX(area.bottom, y)};
		}
	}
	return area.left <= area.right && area.top <= area.bottom ? area : (struct area){0};
}

/* Returns UNCHANGED where the palette is full. */
static uint8_t palette_entry(struct palette *palette, uint32_t pixel)
{
	uint32_t key = pixel & palette->mask;
	size_t slot = mix_bits(key) % SLOTS;
	while (palette->entries[slot] && palette->keys[slot] != key)
		slot = (slot + 1) % SLOTS;
	if (!palette->entries[slot] && palette->count < 256) {
		palette->keys[slot] = key;
		palette->entries[slot] = (uint8_t)palette->count;
		palette->colors[palette->count++] = (GifColorType){
			pixel_channel(pixel, 0), pixel_channel(pixel, 1), pixel_channel(pixel, 2)};
	}
	return palette->entries[slot];
}

static bool index_area(const struct film *film, struct area area, struct palette *palette,
		       GifPixelType *out)
{
	for (int y = area.top; y <= area.bottom; y++) {
		for (int x = area.left; x <= area.right; x++, out++) {
			size_t at = (size_t)y * film->next.width + x;
			bool changed = film->next.pixels[at] != film->shown.pixels[at];
			*out = changed ? palette_entry(palette, film->next.pixels[at]) : UNCHANGED;
			if (changed && *out == UNCHANGED)
				return false;
		}
	}
	return true;
}

static void write_next(struct film *film)
{
	struct area area = changed_area(&film->shown, &film->next);
	int width = area.right - area.left + 1, height = area.bottom - area.top + 1;
	GifPixelType *indexes = alloc_zeroed((size_t)width * height, sizeof(*indexes));
	struct palette palette = {.mask = 0xffffff, .count = 1};
	/* Gives up one bit at a time, blue first, until the colours fit. */
	for (int lost = 0; !index_area(film, area, &palette, indexes); lost++) {
		static const int shifts[] = {0, 16, 8};
		palette = (struct palette){
			.mask = palette.mask & ~(1U << (shifts[lost % 3] + lost / 3)), .count = 1};
	}

	/* Rounding the total, not each frame, keeps a long film in time. */
	int64_t delays = (film->total_ns + NS_PER_DELAY / 2) / NS_PER_DELAY;
	GraphicsControlBlock control = {.DisposalMode = DISPOSE_DO_NOT,
					.DelayTime =
						(int)MIN(delays - film->written_delays, MAX_DELAY),
					.TransparentColor = UNCHANGED};
	film->written_delays = delays;
	GifByteType extension[4];
	EGifGCBToExtension(&control, extension);
	check(film, EGifPutExtension(film->gif, GRAPHICS_EXT_FUNC_CODE, 4, extension));

	int bits = GifBitSize(palette.count);
	ColorMapObject map = {
		.ColorCount = 1 << bits, .BitsPerPixel = bits, .Colors = palette.colors};
	check(film, EGifPutImageDesc(film->gif, area.left, area.top, width, height, false, &map));
	for (int y = 0; y < height && !film->failed; y++)
		check(film, EGifPutLine(film->gif, indexes + (size_t)y * width, width));
	free(indexes);
	canvas_copy(&film->shown, &film->next);
}

void film_add(struct film *film, const struct canvas *frame, int64_t duration_ns)
{
	if (film->has_next && !canvas_equal(&film->next, frame))
		write_next(film);
	canvas_copy(&film->next, frame);
	film->has_next = true;
	film->total_ns += MIN(duration_ns, MAX_DELAY * NS_PER_DELAY);
}

char *film_finish(struct film *film, size_t *size, struct error *error)
{
	write_next(film);
	int code = film->gif->Error, close_code;
	check(film, EGifCloseFile(film->gif, &close_code));
	char *bytes = film->bytes;
	*size = film->size;
	if (film->failed) {
		error_set(error, ERROR_IO, "cannot make a GIF picture: giflib error %d", code);
		free(bytes);
		bytes = NULL;
	}
	canvas_finish(&film->shown);
	canvas_finish(&film->next);
	free(film);
	return bytes;
}
