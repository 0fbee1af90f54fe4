#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/file.h"
#include "base/parse.h"

static void expect_error(const char *text, enum error_code code, const char *part)
{
	struct error error;
	assert_null(parse_json(text, &error));
	assert_contains(error.text, part);
	assert_int_equal(error.code, code);
}

static void errors_name_place_and_fix(void **state)
{
	(void)state;
	static const char *const cases[][2] = {
		{"{\"à\": 1,\n \"b\": x}", "line 2, column 7"},
		{"{\"a\": 1, \"a\": 2}", "duplicate object key"},
		{"{\"a\": [1, 2,\n ]}", "remove the comma"},
		{"{\"a\": 'b'}", "straight double quotes"},
		{"{\"a\": “b”}", "straight double quotes"},
		{"{\"a\": 1 // one\n}", "no comments"},
		{"{\"a\": \"\\u0000\"}", "cannot hold"},
		{"{\"a\": 1} {}", "line 1, column 10"},
		{"", "line 1, column 1"},
	};
	for (size_t i = 0; i < LENGTH(cases); i++)
		expect_error(cases[i][0], ERROR_BAD_JSON, cases[i][1]);
}

static void depth_is_limited_outside_strings(void **state)
{
	(void)state;
	char brackets[2 * PARSE_MAX_DEPTH + 1] = {0};
	memset(brackets, '[', PARSE_MAX_DEPTH);
	memset(brackets + PARSE_MAX_DEPTH, ']', PARSE_MAX_DEPTH);
	char *deeper = alloc_printf("[\"\\\\\",\n%s]", brackets);
	char *quoted = alloc_printf("[\"\\\"%s\"]", brackets);

	struct error error;
	json_t *values[] = {parse_json(brackets, &error), parse_json(quoted, &error)};
	for (size_t i = 0; i < LENGTH(values); i++) {
		assert_int_equal(json_array_size(values[i]), 1);
		json_decref(values[i]);
	}
	expect_error(deeper, ERROR_BAD_JSON, "line 2, column 32: nested more than 32");
	free(quoted);
	free(deeper);
}

static void values_are_limited(void **state)
{
	(void)state;
	char *text = alloc_zeroed(2 * PARSE_MAX_VALUES + 4, 1), *end = stpcpy(text, "[");
	for (int i = 0; i < PARSE_MAX_VALUES; i++)
		end = stpcpy(end, "0,");
	stpcpy(end, "0]");
	expect_error(text, ERROR_TOO_LARGE, "200000 values");
	free(text);
}

static void files_are_decoded_limited_and_named(void **state)
{
	(void)state;
	static const char bytes[] = "\xff\xfe[\0\r\0\n\0\x37\0]\0";
	char path[] = "/tmp/hub75d-parse-XXXXXX";
	int fd = mkstemp(path);
	assert_int_equal(write(fd, bytes, sizeof(bytes) - 1), 12);

	struct error error;
	json_t *value = parse_json_file(path, 12, &error);
	assert_int_equal(json_integer_value(json_array_get(value, 0)), 7);
	json_decref(value);
	assert_null(parse_json_file(path, 11, &error));
	assert_int_equal(error.code, ERROR_TOO_LARGE);

	assert_int_equal(write(fd, "x", 2), 2);
	assert_null(parse_json_file(path, 100, &error));
	assert_contains(error.text, path);
	assert_contains(error.text, "line 2");

	close(fd);
	unlink(path);
	assert_null(file_read(path, 100, NULL, &error));
	assert_int_equal(error.code, ERROR_NOT_FOUND);
	assert_null(file_read("/", 100, NULL, &error));
	assert_int_equal(error.code, ERROR_IO);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(errors_name_place_and_fix),
		cmocka_unit_test(depth_is_limited_outside_strings),
		cmocka_unit_test(values_are_limited),
		cmocka_unit_test(files_are_decoded_limited_and_named),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
