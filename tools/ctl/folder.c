#include "ctl/folder.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/alloc.h"

bool folder_init(struct folder *folder, const struct targets *targets, const char *path,
		 const char *extension, bool output, struct error *error)
{
	struct stat facts;
	bool exists = stat(path, &facts) == 0 && S_ISDIR(facts.st_mode) && strcmp(path, "-") != 0;
	bool meant = exists || (*path && path[strlen(path) - 1] == '/');
	*folder = (struct folder){path, meant ? extension : NULL};
	if (output && !meant && targets->count > 1) {
		targets->call->failure = EXIT_USAGE;
		return error_set(error, ERROR_BAD_VALUE,
				 "%s: %zu signs need a folder; end its name with a slash", path,
				 targets->count);
	}
	return !output || !meant || exists || mkdir(path, 0777) == 0 ||
	       error_set(error, ERROR_IO, "%s: %s", path, strerror(errno));
}

char *folder_file(const struct folder *folder, const struct target *target)
{
	if (!folder->extension)
		return alloc_string(folder->path);
	size_t length = strlen(folder->path);
	length -= folder->path[length - 1] == '/';
	const char *name = target->name + strspn(target->name, "/.");
	char *path = alloc_printf("%.*s/%s.%s", (int)length, folder->path, name, folder->extension);
	for (char *c = path + length + 1; (c = strpbrk(c, "/:"));)
		*c = '_';
	return path;
}
