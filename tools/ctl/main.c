/* hub75ctl: talks to a sign, and draws pages without one. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/suggest.h"
#include "base/util.h"
#include "ctl/subcommand.h"
#include "panel/flags.h"

#define DEFAULT_TIMEOUT_S 20

static const struct subcommand *const tables[] = {
	remote_subcommands,
	offline_subcommands,
	panel_subcommands,
};

static const struct flag shared_flags[] = {
	FLAG("HOST:PORT", 0, FIELD(struct invocation, sign, FIELD_STRING),
	     .help = "the sign to talk to (default localhost:7575)"),
	FLAG("FILE", 0, FIELD(struct invocation, token_file, FIELD_STRING),
	     .help = "holds the sign's token, if it needs one"),
	FLAG("SECONDS", 0, FIELD(struct invocation, timeout, FIELD_NUMBER), .min = 0.01,
	     .max = 86400, .help = "how long to wait for the sign (default 20)"),
	FLAG("NAME", 0, FIELD(struct invocation, encoding, FIELD_STRING),
	     .help = "of a text file that is not Unicode, such as windows-1252"),
	FLAG("FILE", 0, FIELD(struct invocation, config, FIELD_STRING),
	     .help = "the sign's settings"),
	FLAG("NAME", 0, FIELD(struct invocation, backend, FIELD_STRING),
	     .help = "auto, bcm, rp1-pio, rp1-rio, gpiod or sim"),
	{{0}, NULL, 0},
};

bool invocation_read(struct invocation *call, void *options, struct error *error)
{
	const struct subcommand *subcommand = call->subcommand;
	/* The shared flags are gone by now, but one of them may be what was meant. */
	const struct flag_set sets[] = {{subcommand->flags, options}, {shared_flags, call}};
	call->failure = EXIT_USAGE;
	if (!flags_take(sets, LENGTH(sets), false, &call->argc, call->argv, error))
		return false;
	call->operands = call->argv + 1;
	call->operand_count = call->argc - 1;
	if (call->operand_count < subcommand->min_operands ||
	    call->operand_count > subcommand->max_operands)
		return error_set(error, ERROR_BAD_VALUE, "too %s arguments; use: hub75ctl %s %s",
				 call->operand_count < subcommand->min_operands ? "few" : "many",
				 subcommand->name, subcommand->operands);
	call->failure = EXIT_FAILED;
	return true;
}

bool invocation_settings(const struct invocation *call, struct settings *settings,
			 struct error *error)
{
	struct settings_sources sources = {call->config, call->panel, call->backend};
	return settings_load(settings, &sources, &call->notes, error);
}

static const struct subcommand *find_subcommand(const char *name, struct error *error)
{
	struct suggestion suggestion = {.typed = name};
	for (size_t i = 0; i < LENGTH(tables); i++) {
		for (const struct subcommand *entry = tables[i]; entry->name; entry++) {
			if (strcmp(entry->name, name) == 0)
				return entry;
			suggestion_offer(&suggestion, entry->name);
		}
	}
	error_set(error, ERROR_NOT_FOUND, "unknown command \"%.60s\"; %s", name,
		  suggestion_advice(&suggestion));
	return NULL;
}

static void print_overview(void)
{
	puts("Usage: hub75ctl [OPTIONS] COMMAND [ARGUMENTS]\n\nCommands:");
	for (size_t i = 0; i < LENGTH(tables); i++) {
		for (const struct subcommand *entry = tables[i]; entry->name; entry++) {
			char usage[96];
			snprintf(usage, sizeof(usage), "%s %s", entry->name, entry->operands);
			printf("  %-22s %s\n", usage, entry->summary);
		}
	}
	puts("\nOptions:");
	flags_print_help(shared_flags, stdout);
	flags_print_help(flags_of_questions, stdout);
	puts("\nThe --led-* flags of `hub75d --help` describe the panel.\n"
	     "`hub75ctl COMMAND --help` has a command's own options and examples.");
}

static void print_help(const struct subcommand *subcommand)
{
	printf("Usage: hub75ctl %s [OPTIONS] %s\n  %s\n\n", subcommand->name, subcommand->operands,
	       subcommand->summary);
	if (subcommand->details)
		puts(subcommand->details);
	puts("Options:");
	flags_print_help(subcommand->flags, stdout);
	flags_print_help(shared_flags, stdout);
}

static void print_note(void *user, const char *text)
{
	(void)user;
	fprintf(stderr, "hub75ctl: %s\n", text);
}

static bool dispatch(struct invocation *call, int argc, char **argv, struct error *error)
{
	struct questions asked = {0};
	const struct flag_set sets[] = {{shared_flags, call}, {flags_of_questions, &asked}};
	if (!panel_flags_take(&argc, argv, call->panel, &call->notes, error) ||
	    !flags_take(sets, LENGTH(sets), true, &argc, argv, error))
		return false;
	if (argc > 1 && strcmp(argv[1], "help") == 0) {
		asked.help = true;
		argc--;
		argv++;
	}
	if (asked.version) {
		puts("hub75ctl " HUB75D_VERSION);
		return true;
	}
	if (argc < 2 && asked.help) {
		print_overview();
		return true;
	}
	if (argc < 2)
		return error_set(error, ERROR_BAD_VALUE, "no command; try hub75ctl --help");
	if (argv[1][0] == '-' && !flags_take(sets, LENGTH(sets), false, &argc, argv, error))
		return false;

	call->subcommand = find_subcommand(argc > 1 ? argv[1] : "", error);
	if (!call->subcommand)
		return false;
	if (asked.help) {
		print_help(call->subcommand);
		return true;
	}
	call->argc = argc - 1;
	call->argv = argv + 1;
	call->failure = EXIT_FAILED;
	return call->subcommand->run(call, error);
}

int main(int argc, char **argv)
{
	struct invocation call = {
		.timeout = DEFAULT_TIMEOUT_S,
		.panel = json_object(),
		.notes = {print_note, NULL},
		.failure = EXIT_USAGE,
	};
	struct error error;
	bool ok = dispatch(&call, argc, argv, &error);
	if (ok && (fflush(stdout) != 0 || ferror(stdout))) {
		call.failure = EXIT_FAILED;
		ok = error_set(&error, ERROR_IO, "standard output: %s", strerror(errno));
	}
	if (!ok)
		print_note(NULL, error.text);
	json_decref(call.panel);
	return ok ? EXIT_DONE : (int)call.failure;
}
