#include "rig.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "../../daemon/saver.h"
#include "base/alloc.h"

static struct saver *open_saver(struct rig *rig, const char *folder)
{
	struct error error;
	rig_restore(rig, NULL);
	struct saver *saver = saver_open(rig->sign, folder, &rig->time, &rig->notes, &error);
	assert_non_null(saver);
	return saver;
}

/* Waits for the outcome of the last command, and counts the writes that it took. */
static bool await_saved(struct rig *rig, struct saver *saver, int *writes, struct error *error)
{
	bool ok = true;
	*writes = 0;
	for (uint64_t revision = 0; revision < rig->result.revision; ++*writes) {
		struct pollfd event = {.fd = saver_event_fd(saver), .events = POLLIN};
		assert_int_equal(poll(&event, 1, 60000), 1);
		ok = saver_poll(saver, &revision, error);
	}
	return ok;
}

static void remove_folder(const char *folder)
{
	static const char *const names[] = {"state.json", "state.previous.json"};
	for (size_t i = 0; i < LENGTH(names); i++) {
		char *path = alloc_printf("%s/%s", folder, names[i]);
		unlink(path);
		free(path);
	}
	assert_int_equal(rmdir(folder), 0);
}

static void changes_share_writes_and_closing_saves_the_rest(void **state)
{
	struct rig *rig = *state;
	char folder[] = "/tmp/hub75d-saver-XXXXXX";
	assert_non_null(mkdtemp(folder));
	struct saver *saver = open_saver(rig, folder);
	for (int i = 0; i < 50; i++) {
		rig_run(rig, "{'id':'m%d','text':'x'}", i);
		saver_update(saver);
	}
	int writes;
	struct error error;
	assert_true(await_saved(rig, saver, &writes, &error));
	assert_int_equal(writes, 2);

	rig_run(rig, "{'id':'last','text':'x','priority':1}");
	saver_close(saver);
	saver = open_saver(rig, folder);
	assert_showing(rig, "last");
	assert_state(rig, "m49", "waiting");
	saver_close(saver);
	remove_folder(folder);
}

static void a_failure_is_reported_each_time_and_noted_once(void **state)
{
	struct rig *rig = *state;
	char folder[] = "/tmp/hub75d-saver-XXXXXX";
	close(mkstemp(folder));
	struct saver *saver = open_saver(rig, folder);
	int writes;
	struct error error = {0};
	for (int i = 0; i < 2; i++) {
		rig_run(rig, "{'text':'x'}");
		saver_update(saver);
		assert_false(await_saved(rig, saver, &writes, &error));
		assert_int_equal(error.code, ERROR_NOT_SAVED);
		assert_contains(error.text, "not saved");
	}
	assert_string_equal(strchr(rig->noted, '\n'), "\n");
	json_t *status = saver_status(saver);
	assert_true(json_is_false(json_object_get(status, "saved")));
	json_decref(status);

	unlink(folder);
	rig_run(rig, "{'text':'x'}");
	saver_update(saver);
	assert_true(await_saved(rig, saver, &writes, &error));
	assert_contains(rig->noted, "saved again");
	saver_close(saver);
	remove_folder(folder);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		rig_test(changes_share_writes_and_closing_saves_the_rest),
		rig_test(a_failure_is_reported_each_time_and_noted_once),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
