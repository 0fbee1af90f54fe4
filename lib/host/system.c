#include "host/system.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/file.h"

#define MAX_FILE_BYTES (1 << 20)

char *system_read(const char *root, const char *path, size_t *size)
{
	struct error ignored;
	char *whole = alloc_printf("%s%s", root, path);
	char *bytes = file_read(whole, MAX_FILE_BYTES, size, &ignored);
	free(whole);
	return bytes;
}

long system_read_number(const char *root, const char *path, int base, long fallback)
{
	char *text = system_read(root, path, NULL), *end = text;
	long number = text ? strtol(text, &end, base) : 0;
	bool found = end != text;
	free(text);
	return found ? number : fallback;
}

bool system_allows(const char *root, const char *path, int mode)
{
	char *whole = alloc_printf("%s%s", root, path);
	bool allowed = faccessat(AT_FDCWD, whole, mode, AT_EACCESS) == 0;
	free(whole);
	return allowed;
}
