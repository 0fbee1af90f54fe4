#include "base/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/util.h"

int disk_open_folder(const char *path)
{
	return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

bool disk_sync_folder(int folder_fd)
{
	/* Some file systems have no way to do it. */
	return fsync(folder_fd) == 0 || errno == EINVAL;
}

/* A folder that might not last is removed again, so that the next attempt does all of this. */
static bool make_within(const char *parent, const char *path, mode_t mode)
{
	if (mkdir(path, mode) != 0)
		return errno == EEXIST;
	int parent_fd = disk_open_folder(parent);
	bool ok = parent_fd >= 0 ? disk_sync_folder(parent_fd) : errno == EACCES;
	int cause = errno;
	if (parent_fd >= 0)
		close(parent_fd);
	if (!ok)
		rmdir(path);
	errno = cause;
	return ok;
}

bool disk_make_folder(const char *path, mode_t mode)
{
	if (access(path, F_OK) == 0)
		return true;
	if (errno != ENOENT || !*path)
		return false;
	char *copy = alloc_string(path);
	const char *parent = dirname(copy);
	bool ok = strcmp(parent, path) != 0 && disk_make_folder(parent, 0755) &&
		  make_within(parent, path, mode);
	free(copy);
	return ok;
}

static bool write_part(int fd, const struct iovec *part)
{
	for (size_t at = 0; at < part->iov_len;) {
		ssize_t written = write(fd, (const char *)part->iov_base + at, part->iov_len - at);
		if (written < 0 && errno != EINTR)
			return false;
		at += MAX(written, 0);
	}
	return true;
}

bool disk_write(int folder_fd, const char *name, mode_t mode, const struct iovec *parts, int count)
{
	unlinkat(folder_fd, name, 0);
	int fd = openat(folder_fd, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
	if (fd < 0)
		return false;
	int done = 0;
	while (done < count && write_part(fd, &parts[done]))
		done++;
	int cause = done == count && fsync(fd) == 0 ? 0 : errno;
	if (close(fd) != 0 && !cause)
		cause = errno;
	if (cause)
		unlinkat(folder_fd, name, 0);
	errno = cause;
	return !cause;
}
