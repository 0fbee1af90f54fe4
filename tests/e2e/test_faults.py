"""A real full disk, a failure at each system call of a save, and no descriptors left."""
import collections
import contextlib
import os
import pathlib
import re
import resource
import shutil
import signal
import socket
import subprocess
import unittest

from senders import noise
from support import OK, PATIENCE_S, Sign, SignTest, render, wait_until

FILE_CALLS = "/^(access|mkdir|open|unlink|write|fsync|close|rename|flock|.*stat)"
# Of the calls that only look or tidy up, a failure may go unreported.
ESSENTIAL = ("mkdir", "write", "fsync", "rename")


class EachStep(SignTest):
    @contextlib.contextmanager
    def traced(self, sign, thread, *options):
        """Yields the file that strace fills with the calls of one thread."""
        log, talk = sign.folder / "calls", sign.folder / "strace"
        with open(talk, "wb") as errors:
            tracer = subprocess.Popen(
                ["strace", "-y", "-o", log, "-e", f"trace={FILE_CALLS}", *options,
                 "-p", str(sign.thread(thread))], stderr=errors)
        try:
            wait_until(lambda: "attach" in talk.read_text(), "strace")
            if "attached" not in talk.read_text():
                self.skipTest("ptrace is not allowed here")
            yield log
        finally:
            tracer.send_signal(signal.SIGINT)
            tracer.wait(PATIENCE_S)

    def list_steps(self, thread, change):
        """Each is a call's name, its number among those of that name, and its line."""
        sign = self.prepare()
        with self.traced(sign, thread) as log:
            self.assertEqual(sign.ask(change), OK)
        counts, steps = collections.Counter(), []
        for line in log.read_text().splitlines():
            name = line.partition("(")[0]
            counts[name] += 1
            if str(sign.folder) in line:
                steps.append((name, counts[name], line))
        sign.stop()
        return steps

    def prepare(self):
        sign = self.start()
        self.assertEqual(sign.ask("Old"), OK)
        return sign

    def break_each_step(self, thread, change, picture):
        steps = self.list_steps(thread, change)
        self.assertGreaterEqual([name for name, _, _ in steps].count("fsync"), 2)
        old = render("Old")
        for name, number, line in steps:
            for fault in "error=ENOSPC", "signal=KILL":
                with self.subTest(line, fault=fault):
                    sign = self.prepare()
                    with self.traced(sign, thread, "-e", f"inject={name}:{fault}:when={number}"):
                        replies = sign.send(change)
                    if fault == "signal=KILL":
                        self.assertEqual(replies, [])
                    elif replies != [OK] or name.startswith(ESSENTIAL):
                        self.assertRefused(replies[0], "not_saved", "No space left")
                        self.assertEqual(sign.snapshot(), picture)
                    sign.kill()
                    sign.start()
                    self.assertIn(sign.snapshot(), [picture] if replies == [OK] else [old, picture])
                    self.assertNotIn("damaged", sign.log())
                    self.assertEqual(sign.ask(change), OK)
                    sign.stop()

    @unittest.skipUnless(shutil.which("strace"), "needs strace")
    def test_a_page(self):
        self.break_each_step("saver", "New", render("New"))

    @unittest.skipUnless(shutil.which("strace") and os.environ.get("HUB75D_FULL"), "is slow")
    def test_a_picture(self):
        self.break_each_step("pictures", noise(1).ppm(), noise(1))


class OwnDisk(SignTest):
    """The state is on a small file system, in a mount namespace that outlasts the daemon."""

    def setUp(self):
        self.sign = Sign(self.scratch())
        self.sign.state_dir.mkdir()
        script = 'mount -t tmpfs -o size=64k none "$0" && echo && cat'
        holder = self.enterContext(subprocess.Popen(
            ["unshare", "--mount", "sh", "-c", script, self.sign.state_dir],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        if not holder.stdout.readline():
            self.skipTest("needs the right to make a mount namespace")
        self.inside = ["nsenter", "--mount", "--target", str(holder.pid)]
        self.folder = pathlib.Path(f"/proc/{holder.pid}/root{self.sign.state_dir}")
        self.addCleanup(self.sign.stop)
        self.sign.start(wrapper=self.inside)

    def check_outage(self, cause, begin, end):
        sign = self.sign
        self.assertEqual(sign.ask("Old"), OK)
        begin()
        self.assertRefused(sign.ask("New"), "not_saved", cause)
        self.assertShows(sign, "New")
        self.assertIn(cause, sign.status()["storage"]["error"])
        self.assertFalse(sign.status()["storage"]["saved"])
        sign.kill()
        self.assertShows(sign.start(wrapper=self.inside), "Old")

        self.assertRefused(sign.ask("New"), "not_saved", cause)
        self.assertIn("reloaded", sign.reload({"name": "other"}))
        self.assertShows(sign, "New")
        end()
        sign.stop()
        self.assertShows(sign.start(wrapper=self.inside), "New")

        begin()
        self.assertRefused(sign.ask("Newer"), "not_saved", cause)
        end()
        self.assertEqual(sign.ask("Newer"), OK)
        self.assertTrue(sign.status()["storage"]["saved"])

    def test_full(self):
        def fill():
            with self.assertRaises(OSError):
                (self.folder / "ballast").write_bytes(bytes(100000))
        self.check_outage("No space left", fill, (self.folder / "ballast").unlink)

    def test_read_only(self):
        def remount(mode):
            subprocess.run([*self.inside, "mount", "-o", f"remount,{mode}", self.sign.state_dir],
                           check=True)
        self.check_outage("Read-only file system", lambda: remount("ro"), lambda: remount("rw"))


@contextlib.contextmanager
def no_descriptors(sign):
    before = resource.prlimit(sign.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(sign.pid, resource.RLIMIT_NOFILE, (3, before[1]))
    yield
    resource.prlimit(sign.pid, resource.RLIMIT_NOFILE, before)


class Descriptors(SignTest):
    def test_without_any_the_sign_goes_on_and_recovers(self):
        sign = self.start()
        client = self.connect(sign)
        self.assertEqual(client.ask("Old"), OK)
        with no_descriptors(sign):
            self.assertRefused(client.ask("New"), "not_saved", "Too many open files")
            newcomer = self.connect(sign)
            newcomer.write("New")
            newcomer.socket.shutdown(socket.SHUT_WR)
            wait_until(lambda: "cannot take another client" in sign.log(), "the complaint")
        self.assertEqual(newcomer.read(), OK)
        sign.kill()
        self.assertShows(sign.start(), "New")

    def test_a_font_that_was_first_needed_meanwhile_is_not_given_up(self):
        sign = self.start()
        client = self.connect(sign)
        self.assertEqual(client.ask("Old"), OK)
        with no_descriptors(sign):
            self.assertIn("missing_glyphs", client.ask({"text": "東", "persist": False}))
        self.assertEqual(client.ask("東京"), OK)
        self.assertShows(sign, "東京")

    def test_a_start_with_too_few_harms_no_stored_page(self):
        sign = self.start()
        self.assertEqual(sign.ask("Old"), OK)
        needed = len(os.listdir(f"/proc/{sign.pid}/fd"))
        sign.stop()
        refusals = 0
        for limit in range(8, needed + 2):
            try:
                sign.start(wrapper=["prlimit", f"--nofile={limit}"])
            except AssertionError:
                refusals += bool(re.search("open files|font", sign.log()))
            sign.kill()
            self.assertEqual(os.listdir(sign.state_dir), ["state.json"], sign.log())
        self.assertGreater(refusals, 0)
        self.assertShows(sign.start(), "Old")
