"""Keeps every transport of one sign busy, with 500 TCP clients, and watches for leaks.

Run it with `meson test -C build --benchmark soak -v`, or for another length with
`--test-args MINUTES`. It fails on a wrong reply, or if memory or descriptors have grown.
"""
import collections
import contextlib
import itertools
import os
import pathlib
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple, cast

import senders
from broker import Broker, Peer
from picture_files import plain_png
from support import OK, Sign, wait_until
from terminal import Line
from website import Site

CLIENTS, AT_ONCE = 500, 25
SAMPLES = 20
# Caches fill during the first of the four quarters.
GROWTH_GOAL_KIB = 512
TEXTS = ["Gate", "Chuyến bay", "到着", "مرحبا", "שלום", "สวัสดี"]

# Each step of a load is one exchange, or one frame.
Load = Iterator[None]


def expect(good: object, reply: object) -> None:
    if not good:
        raise AssertionError(f"unexpected reply: {reply}")


def command(number: int) -> object:
    text = f"{TEXTS[number % len(TEXTS)]} {number}"
    return [{"id": f"m{number % 40}", "text": text, "ttl": 5, "enter": "random", "hold": 0.2},
            {"id": "live", "text": text * 5, "scroll": "left", "persist": False},
            {"cmd": "set", "vars": {f"v{number % 50}": text}, "persist": False},
            {"cmd": "status"},
            {"cmd": "list"},
            {"cmd": "snapshot"},
            {"cmd": "brightness", "percent": 50 + number % 50}][number % 7]


def crowd(sign: Sign) -> Load:
    """Clients speak in turn, and one of each batch is replaced by a new one."""
    clients = collections.deque(sign.connect() for _ in range(CLIENTS))
    numbers = itertools.count()
    try:
        while True:
            clients.popleft().close()
            clients.append(sign.connect())
            batch = list(itertools.islice(clients, AT_ONCE))
            clients.rotate(-AT_ONCE)
            for client in batch:
                client.write(command(next(numbers)))
            for client in batch:
                expect((reply := client.read())["ok"], reply)
                yield
            time.sleep(0.05)
    finally:
        for client in clients:
            client.close()


def oddities(sign: Sign) -> Load:
    """What goes to other threads, and what is refused."""
    for number in itertools.count():
        for message, good in [(plain_png(80, 40, (number % 256, 9, 9)), True),
                              ({"id": "long", "text": f"Word {number} " * 1500}, True),
                              (f"\033[31mPlain {number}", True), ({"colr": number}, False),
                              (b'{"text": "cut', False), (b"\xff\x00\xfa\x81", False)]:
            expect((reply := sign.ask(message))["ok"] == good, reply)
            yield
        time.sleep(0.5)


def watcher(sign: Sign) -> Load:
    with sign.connect() as client:
        expect(client.ask({"cmd": "watch"}) == OK, "to watch")
        while True:
            expect("event" in (line := client.read()), line)
            yield


def http(sign: Sign) -> Load:
    site = Site(sign)
    for number in itertools.count():
        for reply in (site.ask("POST", "/api/command", command(number)), site.get("/metrics"),
                      site.ask("POST", "/api/preview?screens=2", f"Preview {number}"),
                      site.get("/api/snapshot"), site.get("/")):
            expect(reply.status == 200, reply.body)
            yield
        with site.open("GET", "/api/events?fps=30") as events:
            expect(any(b'"frame"' in line for line in events), "no frame")
        time.sleep(0.1)


def serial(line: Line) -> Load:
    for number in itertools.count():
        expect((reply := line.ask(command(number)))["ok"], reply)
        yield
        time.sleep(0.05)


def vlb(line: Line) -> Load:
    for number in itertools.count():
        for frame in f"05 7f 00000000 00dd0000 {0x41 + number % 26:x} 01", "05 7d":
            line.write(bytes.fromhex(frame).ljust(100, b"\0"))
            line.receive(len)
            expect(line.received == b"\x06", line.received)
            line.received = b""
            yield
            time.sleep(0.1)


def mqtt(broker: Broker) -> Load:
    with Peer(broker.port) as peer:
        peer.subscribe("hub75d/sign/test/reply")
        for number in itertools.count():
            peer.publish(f"hub75d/all/in/command/{number % 21}", command(number), retain=True)
            expect((reply := peer.next().json())["ok"], reply)
            yield
            time.sleep(0.05)


def stream(sign: Sign, name: str) -> Load:
    """It stops for long enough to time out, so that pages get the panel too."""
    numbers = itertools.count()
    packets = cast(Callable[[object, int], list[bytes]], senders.PACKETS[name])
    while True:
        with senders.connect(sign, name) as sender:
            for number in itertools.islice(numbers, 90):
                senders.send(sender, packets(senders.noise(number), number))
                yield
                time.sleep(1 / 30)
        time.sleep(3)


class Driver(threading.Thread):
    def __init__(self, name: str, load: Load, over: threading.Event) -> None:
        super().__init__(name=name, daemon=True)
        self.load, self.over = load, over
        self.steps, self.longest_s, self.finished = 0, 0.0, False
        self.start()

    def run(self) -> None:
        while not self.over.is_set():
            began = time.monotonic()
            next(self.load)
            self.steps += 1
            self.longest_s = max(self.longest_s, time.monotonic() - began)
        del self.load
        self.finished = True


class Sample(NamedTuple):
    resident_kib: float
    descriptors: int


def count_descriptors(sign: Sign) -> int:
    return len(os.listdir(f"/proc/{sign.pid}/fd"))


def take_sample(sign: Sign, length_s: float) -> Sample:
    """Requests under way hold some of both, so this is the median and the least."""
    readings = []
    for _ in range(60):
        time.sleep(length_s / 60)
        readings.append(Sample(sign.resident_bytes() / 1024, count_descriptors(sign)))
    return Sample(statistics.median(reading.resident_kib for reading in readings),
                  min(reading.descriptors for reading in readings))


def soak(sign: Sign, loads: dict[str, Load], minutes: float) -> bool:
    idle_descriptors = count_descriptors(sign)
    over = threading.Event()
    drivers = [Driver(name, loads.pop(name), over) for name in list(loads)]
    samples: list[Sample] = []
    while len(samples) < SAMPLES and all(driver.is_alive() for driver in drivers):
        samples.append(take_sample(sign, 60 * minutes / SAMPLES))
        print(f"{minutes * len(samples) / SAMPLES:5.1f} min: {samples[-1].resident_kib:6.0f} KiB, "
              f"{samples[-1].descriptors} descriptors", flush=True)
    over.set()
    for driver in drivers:
        driver.join()
        print(f"{driver.name:17}{driver.steps:8} steps, the longest {driver.longest_s:.2f} s"
              + ("" if driver.finished else "; FAILED"))
    if not all(driver.finished for driver in drivers):
        return False

    def growth(measure: Callable[[Sample], float]) -> float:
        values, quarter = list(map(measure, samples)), SAMPLES // 4
        return statistics.median(values[-quarter:]) - statistics.median(values[quarter:][:quarter])
    more_kib, more_descriptors = growth(lambda s: s.resident_kib), growth(lambda s: s.descriptors)
    print(f"From the second quarter to the last: {more_kib:+.0f} KiB (goal: under "
          f"{GROWTH_GOAL_KIB}), {more_descriptors:+.0f} descriptors")
    # The folders of the stores stay open once they are used.
    wait_until(lambda: count_descriptors(sign) <= idle_descriptors + 3, "the descriptors to close")
    print(f"Idle descriptors: {idle_descriptors} before, {count_descriptors(sign)} after")
    return more_kib < GROWTH_GOAL_KIB and more_descriptors <= 0


def main(minutes: float) -> int:
    with contextlib.ExitStack() as stack:
        folder = pathlib.Path(stack.enter_context(tempfile.TemporaryDirectory()))
        broker = Broker(folder).start()
        stack.callback(broker.stop)
        text_line, vlb_line = (stack.enter_context(Line(folder / name)) for name in ("a", "b"))
        sign = Sign(folder, {
            "http": senders.LOOPBACK, "mqtt": {"broker": broker.url, "home_assistant": True},
            "serial": [{"device": str(text_line.path), "baud": 115200},
                       {"device": str(vlb_line.path), "protocol": "vlb", "address": 5}],
            "streams": {name: {**senders.LOOPBACK, "timeout_s": 1} for name in senders.PACKETS},
            "care": {"current": {"limit_a": 1}, "pixel_shift": {"dwell_s": 5}},
        }).start()
        stack.callback(sign.stop)
        wait_until(lambda: sign.status()["mqtt"]["online"], "the broker")
        loads = {"tcp clients": crowd(sign), "tcp oddities": oddities(sign),
                 "tcp events": watcher(sign), "http": http(sign), "serial": serial(text_line),
                 "vlb": vlb(vlb_line), "mqtt": mqtt(broker),
                 **{name: stream(sign, name) for name in senders.PACKETS}}
        flat = soak(sign, loads, minutes)
    return 0 if flat else 1


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 20))
