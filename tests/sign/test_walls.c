/* Signs that share one picture, and signs with several faces. */
#include "rig.h"

#include <stdio.h>

#define NOON_S 1767610800
#define TILES 4
#define TWO_FACES "{'faces':[{'name':'a','box':[0,0,64,32]},{'name':'b','box':[64,0,64,32]}]}"

/* Each takes the start time, which some leave out. */
static const char *const commands[] = {
	"{'start':%d.25,'text':'A ticker across all four','scroll':'left','gap':9}",
	"{'start':%d,'id':'fx','enter':'random','leave':'dissolve','hold':0.3,'text':'One\\fTwo'}",
	"{'start':%d,'id':'hot','priority':5,'repeat':2,'text':'Hot','enter':'jump','hold':1}",
	"{'start':%d,'id':'short','ttl':9,'animation':'fireworks'}",
	"{'expires':%d,'id':'plain','text':'No start','enter':'random','blink':true}",
	"{'start':%d,'spans':[{'var':'v'},{'time':' %%S '},{'text':'live'}],'scroll':'left'}",
	"{'cmd':'set','vars':{'v':'%d'}}",
	"{'cmd':'set','vars':{'v':'%d and more words than before'}}",
	"{'start':%d,'id':'fx','continuous':true,'enter':'shift-left','text':'1\\f2\\f3','hold':1}",
	"{'start':%d,'id':'late','text':'Window','schedule':{'from':'12:01:10','to':'12:03:00'}}",
};

static void expect_joined(struct rig *const *tiles, struct rig *whole, struct canvas *joined)
{
	rig_draw(whole);
	for (int i = 0; i < TILES; i++) {
		assert_int_equal(tiles[i]->time.wall_ns, whole->time.wall_ns);
		rig_draw(tiles[i]);
		wall_collect(&tiles[i]->wall, 0, &tiles[i]->canvas, joined);
	}
	assert_true(canvas_equal(joined, &whole->canvas));
}

/* They differ in their cycles, in when commands reach them, in what they drew and in restarts. */
static void four_signs_equal_one_large_sign(void **state)
{
	(void)state;
	struct rig *tiles[TILES], *whole = rig_create(128, 64, 0, "{'wall':{}}");
	for (int i = 0; i < TILES; i++) {
		char settings[96];
		snprintf(settings, sizeof(settings),
			 "{'wall':{'width':128,'height':64,'x':%d,'y':%d}}", i % 2 * 64,
			 i / 2 * 32);
		tiles[i] = rig_create(64, 32, (3 + 2 * i) * NS_PER_MS, settings);
	}
	struct canvas joined;
	canvas_init(&joined, 128, 64);
	uint64_t seed = 0, last = 0;
	int changes = 0;
	for (int round = 0; round < 120; round++) {
		const char *command = commands[random_below(&seed, LENGTH(commands))];
		int when_s = (int)(whole->time.wall_ns / NS_PER_S) + 2 + random_below(&seed, 3);
		rig_run(whole, command, when_s);
		rig_wait(whole, 0.5);
		for (int i = 0; i < TILES; i++) {
			int64_t delay_ns = random_below(&seed, 500000000);
			rig_wait_ns(tiles[i], delay_ns);
			rig_draw(tiles[i]);
			rig_run(tiles[i], command, when_s);
			rig_wait_ns(tiles[i], NS_PER_S / 2 - delay_ns);
		}
		for (int step = 0; step < 24; step++) {
			int64_t step_ns = random_below(&seed, 500000000);
			rig_wait_ns(whole, step_ns);
			for (int i = 0; i < TILES; i++)
				rig_wait_ns(tiles[i], step_ns);
			if (whole->time.wall_ns > (when_s + 1) * NS_PER_S && step % 8 == 7)
				rig_restart(tiles[random_below(&seed, TILES)], 0);
			expect_joined(tiles, whole, &joined);
			uint64_t picture = rig_picture(whole);
			changes += picture != last;
			last = picture;
		}
		/* Until its start, a restart would lose the message that is being replaced. */
		int64_t rest_ns = MAX((when_s + 1) * NS_PER_S - whole->time.wall_ns, 0);
		rig_wait_ns(whole, rest_ns);
		for (int i = 0; i < TILES; i++)
			rig_wait_ns(tiles[i], rest_ns);
	}
	assert_true(changes > 1000);
	canvas_finish(&joined);
	for (int i = 0; i < TILES; i++)
		rig_destroy(tiles[i]);
	rig_destroy(whole);
}

/* Without a start, a message has been running for decades. */
static void everything_moves_alike_without_a_start(void **state)
{
	(void)state;
	static const char *const pages[] = {
		"'animation':'fireworks'",
		"'animation':'snow'",
		"'animation':'heart'",
		"'animation':'waves'",
		"'animation':'chase'",
		"'animation':'arrows'",
		"'text':'Quick','scroll':'up','speed':400",
		"'text':'One\\fTwo','enter':'random','hold':0.2",
		"'zones':[{'text':'Tick','scroll':'right'},{'box':[0,0,64,9],'time':'%S'}]",
	};
	struct rig *first = rig_create(64, 32, 0, "{'wall':{}}"),
		   *second = rig_create(64, 32, 0, "{'wall':{}}");
	rig_set_clock(first, "2099-01-01 00:00:00");
	rig_set_clock(second, "2099-01-01 00:00:00");
	for (size_t i = 0; i < LENGTH(pages); i++) {
		rig_run(first, "{%s}", pages[i]);
		rig_wait(first, 1.3);
		rig_wait(second, 1.3);
		rig_run(second, "{%s}", pages[i]);
		int changes = 0;
		for (int step = 0; step < 20; step++) {
			uint64_t picture = rig_picture(first);
			assert_int_equal(rig_picture(second), picture);
			rig_wait(first, 0.17);
			rig_wait(second, 0.17);
			changes += rig_picture(first) != picture;
		}
		assert_true(changes >= 5);
	}
	rig_destroy(second);
	rig_destroy(first);
}

static void a_page_with_a_start_plays_as_if_sent_then(void **state)
{
	struct rig *plain = *state, *timed = rig_create(64, 32, 7 * NS_PER_MS, "{'wall':{}}");
	const char *page = "'enter':'random','leave':'random','text':'One\\fTwo\\fThree','hold':1";
	rig_run(timed, "{'start':%d,%s}", NOON_S + 3, page);
	rig_wait(timed, 3);
	rig_run(plain, "{%s}", page);
	for (int step = 0; step < 200; step++) {
		assert_int_equal(rig_picture(timed), rig_picture(plain));
		rig_wait(timed, 0.137);
		rig_wait(plain, 0.137);
	}
	rig_destroy(timed);
}

static void a_round_begins_with_the_latest_start(void **state)
{
	struct rig *rig = *state;
	rig_run(rig, "{'id':'a','text':'A','hold':2,'start':%d}", NOON_S - 1000);
	rig_run(rig, "{'id':'b','text':'B','hold':3,'start':%d}", NOON_S + 1);
	rig_wait(rig, 6);
	assert_events(rig, "started a, started b, started a, started b");
	rig_run(rig, "{'id':'c','text':'C','hold':2,'repeat':2,'start':%d}", NOON_S + 7);
	rig_wait(rig, 4.9);
	assert_events(rig, "started c");
	rig_restart(rig, 0);
	assert_int_equal(json_integer_value(rig_listed(rig, "c", "passes")), 1);
	rig_wait(rig, 0.1);
	assert_events(rig, "finished c, started b");

	/* With one that has no start, they take ordinary turns. */
	rig_run(rig, "{'id':'d','text':'D','hold':1}");
	rig_wait(rig, 6);
	assert_events(rig, "started d, started a, started b");
}

static void passes_count_from_each_window(void **state)
{
	(void)state;
	struct rig *rig = rig_create(64, 32, 0, "{'wall':{}}");
	rig_run(rig, "{'text':'A','hold':10,'repeat':3,'schedule':{'from':'13:00','to':'14:00'}}");
	for (int day = 0; day < 2; day++) {
		rig_wait_until(rig, "2026-01-05 12:00:20", day * 86400);
		assert_events(rig, "started main");
		rig_restart(rig, 0);
		rig_wait(rig, 10);
		assert_events(rig, "finished main, idle");
	}
	rig_destroy(rig);
}

static void each_sign_of_a_wall_greets_by_itself(void **state)
{
	struct rig *plain = *state,
		   *tile = rig_create(64, 32, 0,
				      "{'wall':{'width':128,'height':64,'x':64,'y':32}}");
	sign_greet(plain->sign, "pi\n10.0.0.7", &plain->time);
	sign_greet(tile->sign, "pi\n10.0.0.7", &tile->time);
	assert_int_equal(rig_picture(tile), rig_picture(plain));
	rig_destroy(tile);
}

static void expect_faces(struct rig *rig, struct rig *model, const char *a, const char *b)
{
	rig_draw(rig);
	struct canvas seen;
	canvas_init(&seen, 64, 32);
	for (int face = 0; face < 2; face++) {
		rig_run(model, "{'text':'%s'}", face ? b : a);
		rig_draw(model);
		wall_collect(&rig->wall, face, &rig->canvas, &seen);
		assert_true(canvas_equal(&seen, &model->canvas));
	}
	canvas_finish(&seen);
}

static void faces_show_the_same_or_their_own(void **state)
{
	struct rig *model = *state, *rig = rig_create(128, 32, 0, TWO_FACES);
	rig_run(rig, "{'text':'1','face':'a','hold':2}");
	expect_faces(rig, model, "1", " ");
	rig_run(rig, "{'text':'All'}");
	expect_faces(rig, model, "1", "All");
	rig_run(rig, "{'text':'2','face':'a','id':'two','hold':2}");
	rig_run(rig, "{'text':'3','face':'b'}");
	assert_events(rig, "started main-a, started main, interrupted main, started main-b");
	rig_wait(rig, 3);
	expect_faces(rig, model, "2", "3");

	rig_run(rig, "{'text':'Fire','id':'fire','priority':9,'ttl':60}");
	expect_faces(rig, model, "Fire", "Fire");
	rig_wait(rig, 60.9);
	expect_faces(rig, model, "2", "3");
	rig_wait(rig, 0.1);
	expect_faces(rig, model, "1", "3");

	rig_run(rig, "{'text':'3','id':'main-b','face':'a','priority':1}");
	rig_restart(rig, 0);
	expect_faces(rig, model, "3", "All");
	json_t *faces =
		json_object_get(json_object_get(rig_run(rig, "{'cmd':'status'}"), "wall"), "faces");
	assert_string_equal(json_string_value(json_object_get(json_array_get(faces, 1), "showing")),
			    "main");
	rig_refuse(rig, "{'text':'x','face':'rear'}", ERROR_NOT_FOUND, "no face \"rear\"");
	rig_refuse(model, "{'text':'x','face':'a'}", ERROR_NOT_FOUND, "no \"faces\"");
	rig_destroy(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(four_signs_equal_one_large_sign),
		cmocka_unit_test(everything_moves_alike_without_a_start),
		rig_test(a_page_with_a_start_plays_as_if_sent_then),
		rig_test(a_round_begins_with_the_latest_start),
		cmocka_unit_test(passes_count_from_each_window),
		rig_test(each_sign_of_a_wall_greets_by_itself),
		rig_test(faces_show_the_same_or_their_own),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
