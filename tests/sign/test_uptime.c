/* 400 days without a restart, looking closely wherever a 32-bit count of anything would end. */
#include "rig.h"

#include <stdlib.h>

#define DAY_NS (86400 * NS_PER_S)
#define UPTIME_NS (400 * DAY_NS)
#define CYCLE_NS (4 * NS_PER_MS)
#define LOOK_CYCLES 300

static int compare_times(const void *a, const void *b)
{
	return (*(const int64_t *)a > *(const int64_t *)b) -
	       (*(const int64_t *)a < *(const int64_t *)b);
}

/* In order, and ending with UPTIME_NS. */
static size_t list_wraps(int64_t times_ns[static 16])
{
	static const int64_t units_ns[] = {NS_PER_US, NS_PER_MS, CYCLE_NS / 2, CYCLE_NS,
					   10 * NS_PER_MS};
	size_t count = 0;
	for (size_t i = 0; i < LENGTH(units_ns); i++) {
		for (int bits = 31; bits <= 32 && units_ns[i] << bits < UPTIME_NS; bits++)
			times_ns[count++] = units_ns[i] << bits;
	}
	qsort(times_ns, count, sizeof(*times_ns), compare_times);
	times_ns[count++] = UPTIME_NS;
	return count;
}

/* The page must repeat itself after each pass. */
static void check_periodic(const char *page)
{
	struct rig *old = rig_create(64, 32, CYCLE_NS, "{}"),
		   *young = rig_create(64, 32, CYCLE_NS, "{}");
	int64_t start_ns = old->time.now_ns, wraps_ns[16];
	rig_run(old, "%s", page);
	rig_run(young, "%s", page);
	int64_t period_ns = sign_pass_ns(young->sign);
	int changes = 0;
	uint64_t last = 0;
	for (size_t i = 0, count = list_wraps(wraps_ns); i < count; i++) {
		int64_t from_ns = start_ns + wraps_ns[i] - LOOK_CYCLES / 2 * CYCLE_NS;
		if (from_ns < old->time.now_ns)
			continue;
		rig_wait_ns(old, from_ns - old->time.now_ns);
		rig_wait_ns(young, period_ns + (from_ns - young->time.now_ns) % period_ns);
		for (int cycle = 0; cycle < LOOK_CYCLES; cycle++) {
			uint64_t picture = rig_picture(old);
			assert_int_equal(picture, rig_picture(young));
			assert_int_equal(rig_draw(old).next_ns - old->time.now_ns,
					 rig_draw(young).next_ns - young->time.now_ns);
			changes += picture != last;
			last = picture;
			rig_wait_ns(old, CYCLE_NS);
			rig_wait_ns(young, CYCLE_NS);
		}
	}
	assert_true(old->time.now_ns - start_ns > UPTIME_NS && changes > 10);
	rig_destroy(young);
	rig_destroy(old);
}

static void pages_look_as_they_did_on_the_first_day(void **state)
{
	(void)state;
	check_periodic("{'text':'Gate 12','scroll':'left','speed':125}");
	check_periodic("{'text':'A','blink':true}");
	check_periodic("{'pages':['A','B'],'hold':0}");
	check_periodic("{'pages':['A','B'],'hold':0.2,'enter':'fade','effect_time':0.3}");
}

static int count_events(struct rig *rig, const char *event)
{
	int count = 0;
	for (const char *at = rig->events; (at = strstr(at, event)); at++)
		count++;
	return count;
}

static void turns_schedules_and_expiry_keep_exact_time(void **state)
{
	struct rig *rig = *state;
	rig_run(rig, "{'id':'a','text':'A','hold':1800}");
	rig_run(rig, "{'id':'b','text':'B','hold':1800}");
	rig_run(rig, "{'id':'c','text':'C','priority':-1,'ttl':%d}", 400 * 86400);
	rig_run(rig, "{'cmd':'brightness','schedule':{'from':'22:00','to':'06:00','percent':10}}");
	for (int day = 0; day < 400; day++) {
		rig->events[0] = '\0';
		rig_wait_ns(rig, DAY_NS - 1);
		assert_showing(rig, "b");
		assert_int_equal(count_events(rig, "expired c"), 0);
		rig_wait_ns(rig, 1);
		assert_showing(rig, "a");
		assert_int_equal(count_events(rig, "started"), 48);
		assert_int_equal(count_events(rig, "brightness"), 2);
	}
	assert_int_equal(count_events(rig, "expired c"), 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(pages_look_as_they_did_on_the_first_day),
		rig_test(turns_schedules_and_expiry_keep_exact_time),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
