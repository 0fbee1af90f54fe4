"""Buttons in the real daemon. Lines come from tests/input/mock_gpiod.c, and keys from pipes."""
import json
import os
import shutil
import struct
import time

from support import BUILD, HUB75D, OK, PATIENCE_S, Sign, SignTest, render, run, wait_until

EV_SYN, EV_KEY, SYN_DROPPED = 0, 1, 3
KEY_ENTER, KEY_A = 28, 30
MOCKED = {**os.environ, "LD_PRELOAD": str(BUILD / "tests/input/libmock_gpiod.so"),
          "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"}


def event(kind, code, value=0):
    return struct.pack("llHHi", 0, 0, kind, code, value)


def key(code, *values):
    return b"".join(event(EV_KEY, code, value) + event(EV_SYN, 0) for value in values)


class ButtonTest(SignTest):
    def watch(self, sign):
        self.watcher = self.connect(sign)
        self.assertEqual(self.watcher.ask({"cmd": "watch"}), OK)

    def assertGestures(self, *gestures):
        events = (line for line in iter(self.watcher.read, None) if line["event"] == "button")
        self.assertEqual(tuple(next(events)["gesture"] for _ in gestures), gestures)

    def make_pipe(self, path):
        os.mkfifo(path)
        return self.enterContext(open(path, "r+b", buffering=0))


class LineTest(ButtonTest):
    def setUp(self):
        self.chip = self.scratch()
        self.line = self.make_pipe(self.chip / "16")
        self.pin = {"gpio": 16, "gpio_chip": str(self.chip)}

    def start_with(self, **button):
        sign = self.start({"buttons": [{**self.pin, **button}]}, env=MOCKED)
        self.watch(sign)
        return sign

    def test_a_bouncing_press_runs_the_next_command_once(self):
        sign = self.start_with(name="call", press=["One", {"text": "Two"}], debounce_ms=50)
        for text in "One", "Two", "One":
            self.line.write(b"01" * 20 + b"0")
            self.assertGestures("press")
            self.assertShows(sign, text)
            self.line.write(b"10101")
            self.assertGestures("release")
        self.assertEqual(sign.status()["buttons"],
                         [{"name": "call", "presses": 3, "connected": True, "active": False}])
        self.assertIn('call: show "Two"', sign.log())

    def test_a_long_press_is_told_while_it_is_held(self):
        sign = self.start_with(active="high", press="Short", long_press_ms=100,
                               long_press={"cmd": "power", "on": False})
        self.line.write(b"1")
        self.assertGestures("long_press")
        self.line.write(b"0")
        self.assertGestures("release")
        self.assertEqual(sign.status()["power"], False)

    def test_a_switch_acts_at_the_start_only_if_asked(self):
        (self.chip / "16.low").touch()
        self.assertEqual(self.start_with(press="Open").status()["showing"], "greeting")
        self.assertShows(self.start_with(press="Open", release="Shut", at_start=True), "Open")
        (self.chip / "16.low").unlink()
        self.assertShows(self.start_with(press="Open", release="Shut", at_start=True), "Shut")

    def test_a_chip_that_goes_away_is_reported(self):
        sign = self.start_with(press="One")
        self.line.write(b"!")
        wait_until(lambda: not sign.status()["buttons"][0]["connected"], "the fault")
        self.assertIn("No such device", sign.status()["buttons"][0]["error"])

    def test_a_failing_supply_saves_and_stops(self):
        sign = self.start({"power_fail": self.pin, "care": {"pixel_shift": {}}}, env=MOCKED)
        self.line.write(b"01")  # a spike
        self.assertEqual(sign.ask("Kept"), OK)
        self.assertShows(sign, "Kept")
        self.assertEqual(sign.status()["power_fail"], {"connected": True, "active": False})
        wait_until((sign.state_dir / "pixel-shift").exists, "a checkpoint")
        (sign.state_dir / "pixel-shift").rename(sign.state_dir / "earlier")
        self.line.write(b"0")
        self.assertEqual(sign.process.wait(PATIENCE_S), 3)
        self.assertIn("the supply is failing", sign.log())
        self.assertTrue((sign.state_dir / "pixel-shift/state.json").exists())

        (self.chip / "16.low").touch()
        self.assertShows(sign.start(env=MOCKED), "Kept")
        self.assertEqual(sign.status()["care"]["brightness"], 0)
        self.line.write(b"1")
        wait_until(lambda: sign.status()["care"]["brightness"] == 100, "light")

    def test_lines_that_cannot_be_had_stop_the_start(self):
        for pin, words in (({"gpio": 40}, "only 32 lines"), ({"gpio": 5}, "cannot watch line 5"),
                           ({"gpio_chip": str(self.chip / "none")}, "No such file")):
            with self.subTest(words), self.assertRaisesRegex(AssertionError,
                                                             rf"buttons\[0\].gpio: .*{words}"):
                Sign(self.scratch(), {"buttons": [{**self.pin, **pin}]}).start(env=MOCKED)


class KeyTest(ButtonTest):
    def start_with(self, **button):
        self.device = self.scratch() / "by-id" / "remote"
        sign = self.start({"buttons": [{"key": "KEY_ENTER", "device": str(self.device), **button}]})
        self.watch(sign)
        return sign

    def plug_in(self, sign):
        self.assertEqual(sign.status()["input_devices"], [])
        self.device.parent.mkdir()
        remote = self.make_pipe(self.device)
        wait_until(lambda: sign.status()["buttons"][0]["connected"], "the device")
        return remote

    def test_a_device_comes_and_goes_and_leaves_no_key_down(self):
        sign = self.start_with(press="Down", release="Up")
        for _ in range(2):
            remote = self.plug_in(sign)
            remote.write(key(KEY_A, 1, 0) + key(KEY_ENTER, 1, 2, 2))
            self.assertGestures("press")
            self.assertShows(sign, "Down")
            shutil.rmtree(self.device.parent)
            remote.close()
            self.assertGestures("release")
            self.assertShows(sign, "Up")
        self.assertEqual(sign.status()["buttons"][0]["presses"], 2)

    def test_a_press_that_is_cut_off_is_not_a_short_one(self):
        sign = self.start_with(press="Short", long_press="Long", long_press_ms=60000)
        with self.plug_in(sign) as remote:
            remote.write(key(KEY_ENTER, 1))
        self.assertGestures("release")

    def test_no_press_of_a_burst_is_lost(self):
        sign = self.start_with(press={"text": "Hi", "persist": False})
        self.plug_in(sign).write(key(KEY_ENTER, 1, 0) * 400 + key(KEY_ENTER, 1, 2, 2, 2) * 8)
        self.assertGestures(*("press", "release") * 400, "press")
        self.assertNotIn("ignored", sign.log())

    def test_a_held_key_repeats_until_events_are_lost(self):
        sign = self.start_with(press="Hi", repeat_ms=50)
        remote = self.plug_in(sign)
        remote.write(key(KEY_ENTER, 1))
        self.assertGestures("press", "press", "press")
        remote.write(event(EV_SYN, SYN_DROPPED) + key(KEY_ENTER, 1))
        wait_until(lambda: not sign.status()["buttons"][0]["active"], "the release")

    def test_a_refused_command_is_logged_and_changes_nothing(self):
        sign = self.start_with(name="red", press={"text": "Hi", "colr": "red"})
        self.assertIn("buttons[0].press: colr: unknown key", sign.log())
        self.plug_in(sign).write(key(KEY_ENTER, 1, 0))
        self.assertGestures("press", "release")
        self.assertIn("red: colr: unknown key", sign.log())
        self.assertNotEqual(sign.snapshot(), render("Hi"))

    def test_waiting_for_keys_wakes_nothing(self):
        sign = self.start_with(press="Hi", long_press="Long")
        self.plug_in(sign).write(key(KEY_ENTER, 1, 0))
        self.assertGestures("press", "release")

        def switches():
            with open(f"/proc/{sign.process.pid}/status") as status:
                return [line for line in status if "ctxt_switches" in line]

        def sleeps_a_while():
            before = switches()
            time.sleep(1)
            return before == switches()
        wait_until(sleeps_a_while, "a second without a wake-up")


class CheckTest(SignTest):
    def check(self, *commands):
        config = self.scratch() / "sign.json"
        config.write_text(json.dumps({"buttons": [{"gpio": 16, "press": commands}]}))
        return run(HUB75D, "--check", "--config", config)

    def test_commands_are_tried(self):
        done = self.check("Hi", {"cmd": "remove", "id": "later"}, {"picture": "later"},
                          {"cmd": "delete", "name": "later"})
        self.assertEqual(done.returncode, 0, done.stderr)
        done = self.check("Hi", {"cmd": "brightnes"})
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stderr, r'line 1: buttons\[0\].press\[1\]: .*mean "brightness"')
