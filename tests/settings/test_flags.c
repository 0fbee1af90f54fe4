#include "support/unit.h"

#include <stdio.h>

#include "settings/flags.h"

struct options {
	const char *out_file;
	double at;
	int cycles;
	bool check;
	json_t *var;
};

static const struct flag flags[] = {
	FLAG("FILE", 'o', FIELD(struct options, out_file, FIELD_STRING)),
	FLAG("S", 0, FIELD(struct options, at, FIELD_NUMBER), .max = 10),
	FLAG("N", 0, FIELD(struct options, cycles, FIELD_INT), .min = 1, .max = 9),
	FLAG(NULL, 0, FIELD(struct options, check, FIELD_BOOL)),
	FLAG("A=B", 0, FIELD(struct options, var, FIELD_ARRAY)),
	{{0}, NULL, 0},
};

struct result {
	struct options options;
	char words[128], left[128];
	struct error error;
};

static bool take(struct result *result, const char *line, bool partial)
{
	*result = (struct result){0};
	snprintf(result->words, sizeof(result->words), "program %s", line);
	char *argv[16] = {0}, *rest = result->words;
	int argc = 0;
	while (rest)
		argv[argc++] = strsep(&rest, " ");
	struct flag_set set = {flags, &result->options};
	bool ok = flags_take(&set, 1, partial, &argc, argv, &result->error);
	for (int i = 1, used = 0; ok && i < argc; i++)
		used += snprintf(result->left + used, sizeof(result->left) - used, "<%s>", argv[i]);
	return ok;
}

static void flags_stand_anywhere_in_any_form(void **state)
{
	(void)state;
	struct result result;
	assert_true(take(&result, "a --at=2.5 - -ox.png --cycles 3 -5 --check -- --at", false));
	assert_string_equal(result.left, "<a><-><-5><--at>");
	assert_string_equal(result.options.out_file, "x.png");
	assert_true(result.options.at == 2.5 && result.options.cycles == 3 && result.options.check);

	assert_true(take(&result, "--out-file - --var a=1 --var=b=2", false));
	assert_string_equal(result.options.out_file, "-");
	assert_string_equal(json_string_value(json_array_get(result.options.var, 1)), "b=2");
	json_decref(result.options.var);
}

static void a_partial_reading_leaves_the_rest(void **state)
{
	(void)state;
	struct result result;
	assert_true(take(&result, "--other 1 --check -- --at", true));
	assert_string_equal(result.left, "<--other><1><--><--at>");
}

static void errors_name_the_flag(void **state)
{
	(void)state;
	static const char *const cases[][2] = {
		{"--cylces=2", "--cylces: unknown option; did you mean \"--cycles\"?"},
		{"--cycles", "--cycles: needs a value, as in --cycles N"},
		{"--cycles 1.5", "--cycles: expected a whole number from 1 to 9, not 1.5"},
		{"--at nan", "--at: expected a number from 0 to 10, not the text \"nan\""},
		{"--at 2,5", "not the text \"2,5\""},
		{"--check=yes", "--check: takes no value"},
	};
	for (size_t i = 0; i < LENGTH(cases); i++) {
		struct result result;
		assert_false(take(&result, cases[i][0], false));
		assert_contains(result.error.text, cases[i][1]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(flags_stand_anywhere_in_any_form),
		cmocka_unit_test(a_partial_reading_leaves_the_rest),
		cmocka_unit_test(errors_name_the_flag),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
