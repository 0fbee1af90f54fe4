/*
 * From canvas to finished scan program. With HUB75D_PEER set to a program that prints another
 * library's nanoseconds a pixel for a 256x192 frame at 11 bits, the two are compared in this run.
 */
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "sim/rig.h"

#define RUNS 300
#define LEAST_GAIN 8
#define MOST_GROWTH 12

struct sample {
	const char *name;
	int cols, rows, chain, parallel;
	const char *mapper;
	enum backend_kind backend;
	bool text;
};

static void paint(struct canvas *canvas, bool text)
{
	static const uint32_t inks[] = {0xffffff, 0xff0000, 0xffb000, 0, 0, 0, 0, 0};
	for (int i = 0; i < canvas->width * canvas->height; i++)
		canvas->pixels[i] =
			text ? inks[mix_bits(i) % LENGTH(inks)] : mix_bits(i) & 0xffffff;
}

static int64_t best_frame_ns(struct rig *rig, const struct canvas *canvas)
{
	int64_t best_ns = TIME_NEVER;
	for (int run = 0; run < RUNS; run++) {
		int64_t start_ns = clock_now_ns();
		compiler_run(rig->compiler, canvas, 100, &rig->program);
		backend_prepare(rig->backend, &rig->program);
		int64_t took_ns = clock_now_ns() - start_ns;
		best_ns = MIN(best_ns, took_ns);
	}
	return best_ns;
}

/* Returns nanoseconds a pixel. */
static double measure(const struct sample *sample)
{
	json_t *settings = json_pack("{si si si si ss*}", "cols", sample->cols, "rows",
				     sample->rows, "chain", sample->chain, "parallel",
				     sample->parallel, "pixel_mapper", sample->mapper);
	struct panel panel;
	struct scan_options options;
	struct rig rig;
	struct error error;
	bool ok = panel_init(&panel, settings, NULL, &error) &&
		  scan_options_read(&options, NULL, &error);
	if (ok) {
		options.backend = sample->backend;
		rig_init(&rig, &panel, (struct pin_watcher){0});
	}
	if (!ok || !rig_open(&rig, &panel, &options, &error)) {
		fprintf(stderr, "%s\n", error.text);
		exit(EXIT_FAILURE);
	}

	struct canvas canvas;
	canvas_init(&canvas, panel.width, panel.height);
	paint(&canvas, sample->text);
	double frame_ns = (double)best_frame_ns(&rig, &canvas);
	double pixel_ns = frame_ns / (panel.width * panel.height);
	printf("%-28s %7.1f us a frame, %.2f ns a pixel (%s)\n", sample->name, frame_ns / 1e3,
	       pixel_ns, compiler_kernel_name(rig.compiler));
	canvas_finish(&canvas);
	rig_close(&rig, &error);
	panel_finish(&panel);
	json_decref(settings);
	return pixel_ns;
}

/* Returns 0 where the program gives no figure. */
static double ask_peer(char *program)
{
	int ends[2];
	if (pipe(ends) < 0)
		return 0;
	posix_spawn_file_actions_t actions;
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
	pid_t child;
	bool started = posix_spawnp(&child, program, &actions, NULL, (char *[]){program, NULL},
				    environ) == 0;
	posix_spawn_file_actions_destroy(&actions);
	close(ends[1]);
	char text[64] = {0};
	bool answered = started && read(ends[0], text, sizeof(text) - 1) > 0;
	close(ends[0]);
	if (started)
		waitpid(child, NULL, 0);
	return answered ? strtod(text, NULL) : 0;
}

int main(void)
{
	enum {
		SHADES,
		TEXT,
		TURNED,
		PIO,
		SMALL,
		TEN_TIMES,
		SAMPLES
	};
	static const struct sample samples[SAMPLES] = {
		[SHADES] = {"256x192, every shade", 64, 64, 4, 3, NULL, BACKEND_BCM, false},
		[TEXT] = {"256x192, text", 64, 64, 4, 3, NULL, BACKEND_BCM, true},
		[TURNED] = {"256x192, turned", 64, 64, 4, 3, "Rotate:90", BACKEND_BCM, false},
		[PIO] = {"256x192, with PIO stream", 64, 64, 4, 3, NULL, BACKEND_RP1_PIO, false},
		[SMALL] = {"64x64", 64, 64, 1, 1, NULL, BACKEND_BCM, false},
		[TEN_TIMES] = {"320x128", 64, 64, 5, 2, NULL, BACKEND_BCM, false},
	};
	double pixel_ns[SAMPLES];
	for (int i = 0; i < SAMPLES; i++)
		pixel_ns[i] = measure(&samples[i]);

	double growth = 10 * pixel_ns[TEN_TIMES] / pixel_ns[SMALL];
	printf("ten times the pixels: %.1f times the time (at most %d)\n", growth, MOST_GROWTH);
	char *peer = getenv("HUB75D_PEER");
	if (!peer) {
		puts("HUB75D_PEER is not set, so nothing is compared");
		return growth > MOST_GROWTH;
	}
	double peer_ns = ask_peer(peer), gain = peer_ns / MAX(pixel_ns[SHADES], pixel_ns[TEXT]);
	printf("the peer: %.2f ns a pixel; %.1f times as fast (at least %d)\n", peer_ns, gain,
	       LEAST_GAIN);
	return growth > MOST_GROWTH || gain < LEAST_GAIN;
}
