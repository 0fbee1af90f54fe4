"""The daemon as systemd sees it: readiness, the watchdog, and giving up root."""
import contextlib
import ctypes
import json
import os
import pathlib
import re
import socket
import unittest

from support import HUB75D, OK, PATIENCE_S, Sign, SignTest, run, wait_until

NOBODY = 65534
PTRACE_DETACH, PTRACE_SEIZE, PTRACE_INTERRUPT, WAIT_ALL = 17, 0x4206, 0x4207, 0x40000000


@contextlib.contextmanager
def hung(sign, name):
    """Holds one thread of the daemon still, as a debugger does."""
    thread = sign.thread(name)
    ptrace = ctypes.CDLL(None).ptrace
    ptrace.argtypes = [ctypes.c_long] * 4
    if ptrace(PTRACE_SEIZE, thread, 0, 0) != 0:
        raise unittest.SkipTest("ptrace is not allowed here")
    ptrace(PTRACE_INTERRUPT, thread, 0, 0)
    os.waitpid(thread, WAIT_ALL)
    try:
        yield
    finally:
        ptrace(PTRACE_DETACH, thread, 0, 0)


@unittest.skipUnless(b"sd_notify" in HUB75D.read_bytes(), "built without libsystemd")
class NotifyTest(SignTest):
    def setUp(self):
        self.runtime = self.scratch()
        self.systemd = self.enterContext(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        self.systemd.bind(str(self.runtime / "notify"))
        self.systemd.settimeout(PATIENCE_S)
        self.sign = self.start(None, "--led-chain=2", env={
            **os.environ, "NOTIFY_SOCKET": str(self.runtime / "notify"),
            "WATCHDOG_USEC": "2000000", "RUNTIME_DIRECTORY": str(self.runtime)})

    def heard_until(self, wanted):
        heard = [self.systemd.recv(4096).decode()]
        while not heard[-1].startswith(wanted):
            heard.append(self.systemd.recv(4096).decode())
        return heard

    def drain(self):
        heard = []
        self.systemd.setblocking(False)
        with contextlib.suppress(BlockingIOError):
            while True:
                heard.append(self.systemd.recv(4096).decode())
        self.systemd.settimeout(PATIENCE_S)
        return heard

    def test_ready_fed_and_stopping(self):
        self.assertEqual(self.heard_until("READY=1"), ["READY=1\nSTATUS="])
        self.heard_until("WATCHDOG=1")
        self.heard_until("WATCHDOG=1")
        self.sign.stop()
        self.assertEqual(self.drain()[-1], "STOPPING=1")

    def test_a_hung_renderer_starves_the_watchdog_and_loses_no_page(self):
        self.assertEqual(self.sign.ask("Gate 12"), OK)
        self.sign.snapshot()
        with hung(self.sign, "render"):
            wait_until(lambda: "the renderer does not answer" in self.sign.log(), "the warning")
            self.drain()
            self.systemd.settimeout(1)
            self.assertRaises(TimeoutError, self.systemd.recv, 4096)
        self.systemd.settimeout(PATIENCE_S)
        self.heard_until("WATCHDOG=1")
        self.sign.kill()
        self.assertShows(self.sign.start(), "Gate 12")

    def test_a_hung_scan_cuts_the_light_and_asks_for_a_restart(self):
        with hung(self.sign, "scan"):
            self.assertEqual(self.sign.ask("Gate 12"), OK)
            self.heard_until("WATCHDOG=trigger")
        self.assertIn("the light is cut", self.sign.log())
        self.sign.kill()
        self.assertShows(self.sign.start(), "Gate 12")

    def test_blanking_needs_only_what_the_daemon_left_behind(self):
        self.sign.kill()
        self.sign.config.write_text("{ broken since")
        record, trace = self.runtime / "panel.json", self.runtime / "blank.vcd"
        self.assertEqual(json.loads(record.read_text())["panel"]["chain"], 2)
        done = run(HUB75D, "--config", record, "--blank", "--trace", trace)
        self.assertEqual(done.returncode, 0, done.stderr)
        vcd = trace.read_text()
        oe, clock = (re.escape(re.search(rf"(\S+) gpio{pin} ", vcd)[1]) for pin in (18, 17))
        self.assertEqual(re.findall(rf"^([01]){oe}$", vcd, re.M), ["1"])
        self.assertEqual(len(re.findall(rf"^1{clock}$", vcd, re.M)), 128)


@unittest.skipUnless(os.geteuid() == 0, "needs root")
class RightsTest(SignTest):
    def start_as_nobody(self, sign):
        self.addCleanup(sign.stop)
        return sign.start(f"--led-drop-priv-user={NOBODY}")

    def new_sign(self):
        sign = Sign(self.scratch(), {"scan": {"realtime": True}})
        sign.folder.chmod(0o755)
        return sign

    def test_every_thread_gives_up_root_and_pages_are_still_saved(self):
        sign = self.new_sign().start()
        self.assertEqual(sign.ask("From root"), OK)
        sign.stop()
        self.assertShows(self.start_as_nobody(sign), "From root")
        for task in pathlib.Path(f"/proc/{sign.process.pid}/task").iterdir():
            status = (task / "status").read_text()
            self.assertRegex(status, rf"Uid:(\t{NOBODY}){{4}}\n")
            self.assertRegex(status, r"CapPrm:\t0*(400)?\n")
        self.assertEqual(sign.ask("From nobody"), OK)
        self.assertEqual((sign.state_dir / "state.json").stat().st_uid, NOBODY)

    def test_a_folder_of_other_things_is_not_given_away(self):
        sign = self.new_sign()
        sign.state_dir.mkdir()
        (sign.state_dir / "precious").touch()
        self.assertRefused(self.start_as_nobody(sign).ask("Hello"), "not_saved")
        self.assertEqual({path.stat().st_uid for path in sign.folder.rglob("*")}, {0})

    def test_an_unknown_user_is_an_error(self):
        with self.assertRaisesRegex(AssertionError, 'there is no user "no-such-user"'):
            self.new_sign().start("--led-drop-priv-user=no-such-user")


if __name__ == "__main__":
    unittest.main()
