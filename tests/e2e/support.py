"""Runs the real hub75d and hub75ctl for tests, on loopback and in scratch folders.

The programs come from the build folder that HUB75D_BUILD names, or else from build/.
One file's tests run with: cd tests/e2e && python3 -m unittest test_tcp
"""
import base64
import collections
import json
import os
import pathlib
import re
import signal
import socket
import subprocess
import tempfile
import time
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("HUB75D_BUILD", ROOT / "build")).resolve()
HUB75D = BUILD / "daemon" / "hub75d"
HUB75CTL = BUILD / "tools" / "hub75ctl"
PATIENCE_S = 60  # for what should take milliseconds, on a loaded machine under a sanitizer
OK = {"ok": True}


def wait_until(condition, what):
    """Returns the first true result of condition()."""
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.01)
    return result


def as_bytes(message):
    """Bytes stay as they are, text becomes UTF-8 and anything else a line of JSON."""
    if isinstance(message, (bytes, str)):
        return message.encode() if isinstance(message, str) else message
    return json.dumps(message, ensure_ascii=False).encode() + b"\n"


def run(program, *arguments, stdin=b""):
    """The finished process, with stdout as bytes and stderr as text."""
    done = subprocess.run([program, *map(str, arguments)], input=as_bytes(stdin),
                          capture_output=True, timeout=PATIENCE_S)
    done.stderr = done.stderr.decode()
    return done


class Picture(collections.namedtuple("Picture", "width height rgb")):
    """Equal when every pixel is; prints as a drawing."""

    @classmethod
    def from_ppm(cls, ppm):
        header = re.match(rb"P6\s+(\d+)\s+(\d+)\s+255\s", ppm)
        return cls(int(header[1]), int(header[2]), ppm[header.end():])

    def ppm(self):
        return b"P6\n%d %d\n255\n" % (self.width, self.height) + self.rgb

    def pixel(self, x, y):
        at = 3 * (y * self.width + x)
        return tuple(self.rgb[at:at + 3])

    def lit(self):
        """The places of the pixels that are not black."""
        return {(x, y) for y in range(self.height) for x in range(self.width)
                if any(self.pixel(x, y))}

    def __repr__(self):
        return "".join("\n" + "".join(".#"[any(self.pixel(x, y))] for x in range(self.width))
                       for y in range(self.height))


class Client:
    """A TCP connection that stays open between messages."""

    def __init__(self, port, host="127.0.0.1", source=None):
        self.socket = socket.create_connection((host, port), PATIENCE_S, source and (source, 0))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.lines = self.socket.makefile("rb")

    def write(self, message):
        self.socket.sendall(as_bytes(message))

    def read(self):
        """The next reply or event, or None once the sign has closed."""
        line = self.lines.readline()
        return json.loads(line) if line else None

    def ask(self, message):
        self.write(message)
        return self.read()

    def finish(self):
        """Closes the sending side, as `nc -N` does, and returns all remaining replies."""
        self.socket.shutdown(socket.SHUT_WR)
        return list(iter(self.read, None))

    def close(self):
        self.lines.close()
        self.socket.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


class Sign:
    """A simulated 64x32 sign on a free port. `settings` add to its sections, key by key."""

    def __init__(self, folder, settings=None):
        self.folder = pathlib.Path(folder)
        self.state_dir = self.folder / "state"
        self.config = self.folder / "hub75d.json"
        self.settings = {
            "name": "test", "state_dir": str(self.state_dir),
            "panel": {"cols": 64, "rows": 32},
            "scan": {"backend": "sim", "realtime": False},
            "tcp": {"listen": "127.0.0.1:0"},
        }
        for key, value in (settings or {}).items():
            merges = isinstance(value, dict) and key in self.settings
            self.settings[key] = {**self.settings[key], **value} if merges else value
        self.process = self.port = None

    def start(self, *arguments, wrapper=(), **popen):
        """Returns once the sign is ready. It may be called again after stop() or kill()."""
        self.config.write_text(json.dumps(self.settings))
        with open(self.folder / "log", "wb") as log:
            self.process = subprocess.Popen(
                [*wrapper, HUB75D, "--config", self.config, *map(str, arguments)],
                **{"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log, **popen})
        wait_until(lambda: "ready: " in self.log() or self.process.poll() is not None, "the start")
        if self.process.poll() is not None:
            raise AssertionError(f"hub75d did not start:\n{self.log()}")
        listening = re.search(r"listening on \S+:(\d+)", self.log())
        self.port = listening and int(listening[1])
        return self

    def stop(self, how=signal.SIGTERM):
        """Fails unless the daemon ends well, so sanitizers' findings fail the test."""
        if self.process:
            process, self.process = self.process, None
            process.send_signal(how)
            try:
                status = process.wait(PATIENCE_S)
            finally:
                process.kill()
            if status != 0:
                raise AssertionError(f"hub75d ended with {status}:\n{self.log()}")

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process = None

    def reload(self, settings=None, text=None):
        """With `settings` over its own, or a file of `text`. Returns the log's line about it."""
        outcomes = r"reloaded the settings|keeping the old settings.*"
        before = len(re.findall(outcomes, self.log()))
        self.config.write_text(text or json.dumps({**self.settings, **(settings or {})}))
        self.process.send_signal(signal.SIGHUP)
        outcome = wait_until(lambda: re.findall(outcomes, self.log())[before:], "the reload")[0]
        self.port = int(re.findall(r"listening on \S+:(\d+)", self.log())[-1])
        return outcome

    @property
    def pid(self):
        return self.process.pid

    def thread(self, name):
        tasks = pathlib.Path(f"/proc/{self.pid}/task").iterdir()
        return next(int(task.name) for task in tasks if (task / "comm").read_text() == name + "\n")

    def log(self):
        return (self.folder / "log").read_bytes().decode()

    def connect(self, **options):
        return Client(self.port, **options)

    def send(self, message):
        """Sends on a connection of its own, and returns all replies."""
        with self.connect() as client:
            client.write(message)
            return client.finish()

    def ask(self, message):
        """The same for a message with exactly one reply."""
        replies = self.send(message)
        if len(replies) != 1:
            raise AssertionError(f"expected one reply, not {replies}")
        return replies[0]

    def status(self):
        return self.ask({"cmd": "status"})

    def snapshot(self):
        return picture_of(self.ask({"cmd": "snapshot"}))

    def ctl(self, *arguments, stdin=b""):
        return run(HUB75CTL, "--sign", f"127.0.0.1:{self.port}", *arguments, stdin=stdin)

    def resident_bytes(self):
        status = pathlib.Path(f"/proc/{self.process.pid}/status").read_text()
        return 1024 * int(re.search(r"VmRSS:\s*(\d+)", status)[1])


def picture_of(snapshot_reply):
    return Picture.from_ppm(base64.b64decode(snapshot_reply["data"]))


def render(message, *arguments):
    """What `hub75ctl render` draws for a message, on 64x32 unless flags say otherwise."""
    done = run(HUB75CTL, "render", "-", "-o", "-", "--led-cols=64", *arguments, stdin=message)
    if done.returncode != 0:
        raise AssertionError(f"render failed: {done.stderr}")
    return Picture.from_ppm(done.stdout)


class SignTest(unittest.TestCase):
    """Stops what a test started, and removes its files."""

    def scratch(self):
        return pathlib.Path(self.enterContext(tempfile.TemporaryDirectory(prefix="hub75d-")))

    def start(self, settings=None, *arguments, **popen):
        sign = Sign(self.scratch(), settings)
        self.addCleanup(sign.stop)
        return sign.start(*arguments, **popen)

    def connect(self, sign, **options):
        return self.enterContext(sign.connect(**options))

    def assertShows(self, sign, message):
        """For a still page that is not blank."""
        expected = render(message)
        self.assertTrue(expected.lit())
        shown = sign.snapshot()
        if shown != expected:
            self.fail(f"the sign shows{shown}\nand not{expected}")

    def assertRefused(self, reply, code, *words):
        self.assertEqual((reply["ok"], reply.get("code")), (False, code), reply)
        for word in words:
            self.assertIn(word, reply["error"])
