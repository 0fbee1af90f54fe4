/* Reads the kernel's small files. `root` is put before every path: "" outside tests. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* The bytes and a NUL after them, or NULL if unreadable; the caller frees. `size` may be NULL. */
char *system_read(const char *root, const char *path, size_t *size);
/* The number that the file starts with, or `fallback`. */
long system_read_number(const char *root, const char *path, int base, long fallback);
/* access(2), for the effective user. */
bool system_allows(const char *root, const char *path, int mode);
