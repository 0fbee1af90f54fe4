"""The real daemon under a system clock that is not set at first, and is then stepped."""
import datetime
import os
import struct
import time

from support import BUILD, OK, SignTest, render, wait_until

CLOCK_PAGE = {"spans": [{"time": "%H:%M"}]}


def utc(text):
    return datetime.datetime.fromisoformat(text + "+00:00").timestamp()


class Clock(SignTest):
    def setUp(self):
        self.steps = self.scratch() / "steps"
        os.mkfifo(self.steps)
        self.environment = {
            **os.environ, "MOVED_CLOCK": str(self.steps),
            "LD_PRELOAD": str(BUILD / "tests" / "sign" / "libmoved_clock.so"),
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"}
        self.sign = self.start({"clock": "ntp", "text": {"time_zone": "UTC"}},
                               env=self.environment)
        self.moved_s = 0

    def step_to(self, text):
        """No command follows, so only the kernel's notice can make the daemon act."""
        step_s = utc(text) - time.time() - self.moved_s
        self.moved_s += step_s
        self.steps.write_bytes(struct.pack("q", round(step_s * 1e9)))

    def restart(self):
        self.sign.stop()
        self.sign.start(env=self.environment)
        self.moved_s = 0

    def watch(self):
        watcher = self.connect(self.sign)
        self.assertEqual(watcher.ask({"cmd": "watch"}), OK)
        return watcher

    def await_clock_page(self, text):
        expected = render(CLOCK_PAGE, "--config", self.sign.config, "--time", text + "Z")
        wait_until(lambda: self.sign.snapshot() == expected, f"the clock to show {text}")

    def test_the_clock_page_waits_for_the_time_and_follows_steps(self):
        self.sign.ask(CLOCK_PAGE)
        self.assertFalse(self.sign.status()["time_known"])
        self.assertEqual(len(self.sign.snapshot().lit()), len(render("--:--").lit()))
        for text in "2031-05-05T10:00:00", "2029-01-01T23:41:00":
            self.step_to(text)
            self.await_clock_page(text)
        self.assertTrue(self.sign.status()["time_known"])

    def test_schedules_follow_steps_both_ways_and_a_ttl_does_not(self):
        night = {"from": "22:00", "to": "06:00"}
        self.sign.ask({"text": "Day", "ttl": 600})
        self.assertIn("note", self.sign.ask(
            {"id": "night", "text": "Night", "priority": 1, "schedule": night}))
        self.sign.ask({"cmd": "brightness", "schedule": {**night, "percent": 10}})
        watcher = self.watch()
        self.step_to("2031-05-05T23:00:00")
        self.assertEqual([watcher.read() for _ in range(3)], [
            {"event": "interrupted", "id": "main"}, {"event": "started", "id": "night"},
            {"event": "brightness", "percent": 10}])
        self.step_to("2030-01-01T12:00:00")
        self.assertEqual([watcher.read() for _ in range(2)], [
            {"event": "resumed", "id": "main"}, {"event": "brightness", "percent": 100}])
        # The timer for the window must have moved with the clock.
        self.step_to("2030-01-01T21:59:59.700")
        self.assertEqual(watcher.read(), {"event": "interrupted", "id": "main"})

    def test_a_stored_date_of_expiry_waits_for_the_time(self):
        self.step_to("2020-01-01T12:00:00")
        wait_until(lambda: self.sign.status()["time_known"], "the step")
        self.assertEqual(self.sign.ask({"text": "Soon over", "ttl": 600}), OK)
        self.restart()
        self.assertShows(self.sign, "Soon over")
        watcher = self.watch()
        self.step_to("2020-01-01T12:20:00")
        self.assertEqual(watcher.read(), {"event": "expired", "id": "main"})

    def test_a_command_sets_the_time_until_ntp_does(self):
        self.sign.ask(CLOCK_PAGE)
        reply = self.sign.ask({"cmd": "clock", "time": "2031-05-05 10:00"})
        self.assertEqual((reply["known"], reply["source"]), (True, "command"))
        self.restart()
        self.await_clock_page("2031-05-05T10:00:00")
        self.step_to("2032-01-01T18:30:00")
        self.await_clock_page("2032-01-01T18:30:00")
