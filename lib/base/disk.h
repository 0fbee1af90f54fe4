/* Writing so that a power cut loses nothing. Each function leaves its cause of failure in errno. */
#pragma once

#include <stdbool.h>
#include <sys/stat.h>
#include <sys/uio.h>

/* Makes `path`, unless it is there, and the folders above it. */
bool disk_make_folder(const char *path, mode_t mode);
/* Returns a descriptor or -1. */
int disk_open_folder(const char *path);
/* Makes the names in a folder last. */
bool disk_sync_folder(int folder_fd);
/* Writes a new file in place of any old one, and syncs it. A failure leaves neither. */
bool disk_write(int folder_fd, const char *name, mode_t mode, const struct iovec *parts, int count);
