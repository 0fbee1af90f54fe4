"""Buttons under a real kernel: keys from uinput, and lines of the Pi 3's GPIO driver.

QEMU's GPIO block has no pulls and raises no interrupts, so a line stays low and has no edges.
"""
import json
import pathlib
import shlex
import shutil
import subprocess
import tempfile
import unittest

import machine
from support import wait_until

PORT = 7575  # inside the machine


class InputsTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = pathlib.Path(cls.enterClassContext(tempfile.TemporaryDirectory(prefix="hub75d-")))
        extras = folder / "root" / "extras"
        extras.mkdir(parents=True)
        for module in "evdev", "misc/uinput":
            shutil.copy(machine.find(f"usr/lib/modules/*/kernel/*/input/{module}.ko*"), extras)
        subprocess.run(["aarch64-linux-gnu-gcc", "-static", "-o", extras / "remote",
                        pathlib.Path(__file__).with_name("remote.c")], check=True)
        cls.pi = machine.Pi3(folder)
        cls.addClassCleanup(cls.pi.close)
        cls.pi.run("insmod /extras/evdev.ko* && insmod /extras/uinput.ko*")

    def configure(self, **settings):
        settings.update(scan={"backend": "sim", "realtime": False}, state_dir="/tmp/state",
                        panel={"cols": 64, "limit_refresh": 20, "pwm_bits": 1},
                        tcp={"listen": f"127.0.0.1:{PORT}"})
        self.pi.run(f"rm -rf /tmp/* && echo {shlex.quote(json.dumps(settings))} >/tmp/sign.json")

    def start(self, **settings):
        self.configure(**settings)
        self.pi.run("hub75d --config /tmp/sign.json >/tmp/log 2>&1 & sign=$!")
        self.addCleanup(self.pi.attempt, "kill -9 $sign && wait $sign")
        wait_until(lambda: "ready: " in self.pi.run("cat /tmp/log")
                   or self.pi.attempt("kill -0 $sign")[0], "the start")
        self.assertIn("ready: ", self.pi.run("cat /tmp/log"))

    def status(self):
        return json.loads(self.pi.run(f"""echo '{{"cmd": "status"}}' | nc 127.0.0.1 {PORT}"""))

    def await_buttons(self, key, *values):
        wait_until(lambda: tuple(button[key] for button in self.status()["buttons"]) == values,
                   f"{key} to be {values}")

    def plug_in(self, name):
        self.pi.run(f"mkfifo /tmp/{name}; /extras/remote {name} </tmp/{name} & exec 7>/tmp/{name}")

    def test_remote_controls_come_and_go(self):
        self.start(buttons=[
            {"key": "KEY_OK", "press": {"id": "ok", "text": "OK"}},
            {"key": "KEY_OK", "device": "second", "grab": True, "long_press_ms": 200,
             "long_press": {"cmd": "power", "on": False}},
            {"key": "KEY_A"}])
        self.plug_in("first")
        self.await_buttons("connected", True, False, False)
        self.pi.run("printf +- >&7")
        self.await_buttons("presses", 1, 0, 0)
        self.assertEqual(self.status()["showing"], "ok")

        # More than the kernel's queue holds, ending with the key down.
        self.pi.run("kill -STOP $sign; printf '+-%.0s' $(seq 500) >&7; printf + >&7; sleep 1; "
                    "kill -CONT $sign")
        self.await_buttons("active", True, False, False)
        self.pi.run("exec 7>&-")
        self.await_buttons("connected", False, False, False)
        self.await_buttons("active", False, False, False)

        self.plug_in("second")
        self.await_buttons("connected", True, True, False)
        self.assertEqual([device["name"] for device in self.status()["input_devices"]], ["second"])
        self.pi.run("printf + >&7")
        wait_until(lambda: not self.status()["power"], "the long press")
        self.pi.run("exec 7>&-; kill $sign && wait $sign")

    def test_lines_are_claimed_read_and_released(self):
        self.start(buttons=[{"gpio": 16, "at_start": True, "press": {"id": "low", "text": "Low"}},
                            {"gpio": 20, "active": "high"}],
                   power_fail={"gpio": 26, "active": "high"})
        self.await_buttons("active", True, False)
        self.assertEqual(self.status()["showing"], "low", self.pi.run("cat /tmp/log"))
        self.assertRegex(self.pi.run("cat /sys/kernel/debug/gpio"),
                         r"(?s)GPIO16 +\|hub75d +\) in .*GPIO20 +\|hub75d.*GPIO26 +\|hub75d")
        status, output = self.pi.attempt(
            f"sed s/{PORT}/0/ /tmp/sign.json >/tmp/other.json; hub75d --config /tmp/other.json")
        self.assertEqual(status, 1)
        self.assertIn("buttons[0].gpio: GPIO 16 is in use by another hub75d", output)
        self.pi.run("kill $sign && wait $sign")
        self.assertNotIn("hub75d", self.pi.run("cat /sys/kernel/debug/gpio"))
