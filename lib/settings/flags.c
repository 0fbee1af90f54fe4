#include "settings/flags.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/suggest.h"

#define MAX_SUGGESTED 48
#define HELP_COLUMN 22

const struct flag flags_of_questions[] = {
	FLAG(NULL, 'h', FIELD(struct questions, help, FIELD_BOOL), .help = "show this help"),
	FLAG(NULL, 0, FIELD(struct questions, version, FIELD_BOOL), .help = "show the version"),
	{{0}, NULL, 0},
};

struct flag_name {
	char text[48];
};

static struct flag_name name_of(const struct flag *flag)
{
	struct flag_name name;
	snprintf(name.text, sizeof(name.text), "--%s", flag->field.key);
	for (char *c = name.text; (c = strchr(c, '_'));)
		*c = '-';
	return name;
}

/* Sets *value to what is joined to the flag, as in --at=2 and -oFILE, or to NULL. */
static bool matches(const struct flag *flag, const char *word, const char **value)
{
	struct flag_name name = name_of(flag);
	size_t length = strcspn(word, "=");
	if (length == strlen(name.text) && strncmp(word, name.text, length) == 0) {
		*value = word[length] ? word + length + 1 : NULL;
		return true;
	}
	*value = word[2] ? word + 2 : NULL;
	return flag->letter == word[1];
}

static const struct flag *find(const struct flag_set *sets, size_t count, const char *word,
			       void **target, const char **value)
{
	for (size_t i = 0; i < count; i++) {
		*target = sets[i].target;
		for (const struct flag *flag = sets[i].flags; flag && flag->field.key; flag++) {
			if (matches(flag, word, value))
				return flag;
		}
	}
	return NULL;
}

static bool refuse_unknown(const struct flag_set *sets, size_t count, const char *word,
			   struct error *error)
{
	struct flag_name names[MAX_SUGGESTED], typed;
	snprintf(typed.text, sizeof(typed.text), "%.*s", (int)strcspn(word, "="), word);
	struct suggestion suggestion = {.typed = typed.text};
	size_t used = 0;
	for (size_t i = 0; i < count; i++) {
		const struct flag *flag = sets[i].flags;
		for (; flag && flag->field.key && used < MAX_SUGGESTED; flag++, used++) {
			names[used] = name_of(flag);
			suggestion_offer(&suggestion, names[used].text);
		}
	}
	return error_set(error, ERROR_UNKNOWN_KEY, "%s: unknown option; %s", typed.text,
			 suggestion_advice(&suggestion));
}

static json_t *typed_value(const struct field *field, const char *text)
{
	if (field->type == FIELD_BOOL)
		return json_true();
	char *end;
	double number = strtod(text, &end);
	if (field->type != FIELD_CHOICE && end > text && !*end && isfinite(number))
		return json_real(number);
	return json_string_nocheck(text);
}

static bool store(const struct flag *flag, const char *text, void *target, struct error *error)
{
	const struct field *field = &flag->field;
	struct flag_name name = name_of(flag);
	if (field->type == FIELD_BOOL && text)
		return error_set(error, ERROR_BAD_VALUE, "%s: takes no value", name.text);
	if (field->type != FIELD_BOOL && !text)
		return error_set(error, ERROR_BAD_VALUE, "%s: needs a value, as in %s %s",
				 name.text, name.text, flag->value_name);

	void *member = (char *)target + field->offset;
	if (field->type == FIELD_STRING) {
		*(const char **)member = text;
		return true;
	}
	if (field->type == FIELD_ARRAY) {
		json_t **list = member;
		*list = *list ? *list : json_array();
		return json_array_append_new(*list, json_string(text)) == 0 ||
		       error_set(error, ERROR_BAD_TEXT, "%s: is not valid UTF-8", name.text);
	}
	json_t *value = typed_value(field, text);
	bool ok = field_read(field, value, name.text, target, error);
	json_decref(value);
	return ok;
}

/* "-", "-5 °C" and "- closed -" are operands. */
static bool is_flag(const char *word)
{
	const char *name = word + strspn(word, "-");
	return name > word && name <= word + 2 && *name >= 'a' && *name <= 'z';
}

bool flags_take(const struct flag_set *sets, size_t count, bool partial, int *argc, char **argv,
		struct error *error)
{
	int kept = 1, at = 1;
	for (; at < *argc && strcmp(argv[at], "--") != 0; at++) {
		void *target = NULL;
		const char *value = NULL;
		const struct flag *flag =
			is_flag(argv[at]) ? find(sets, count, argv[at], &target, &value) : NULL;
		if (!flag && is_flag(argv[at]) && !partial)
			return refuse_unknown(sets, count, argv[at], error);
		if (!flag) {
			argv[kept++] = argv[at];
			continue;
		}
		if (!value && flag->field.type != FIELD_BOOL && at + 1 < *argc)
			value = argv[++at];
		if (!store(flag, value, target, error))
			return false;
	}
	for (at += !partial; at < *argc; at++)
		argv[kept++] = argv[at];
	argv[kept] = NULL;
	*argc = kept;
	return true;
}

void flags_print_help(const struct flag *flags, FILE *out)
{
	for (; flags && flags->field.key; flags++) {
		char letter[] = {'-', flags->letter, ',', ' ', '\0'}, usage[96];
		snprintf(usage, sizeof(usage), "%s%s %s", flags->letter ? letter : "",
			 name_of(flags).text, flags->value_name ? flags->value_name : "");
		fprintf(out, "  %-*s %s\n", HELP_COLUMN, usage, flags->field.help);
	}
}
