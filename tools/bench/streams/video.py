"""256x192 at 60 frames a second, and ten times as fast, on the simulated backend.

Usage: video.py [--seconds N] [PROTOCOL...]
"""
import argparse
import contextlib
import multiprocessing
import os
import pathlib
import socket
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from typing import cast

from senders import LOOPBACK, PACKETS, connect, noise, send, stream_status
from support import Sign

PANEL = {"cols": 64, "rows": 64, "chain": 4, "parallel": 3}
FPS = 60
# Sequence numbers go round with the pictures: 45 suits DDP, and is a new count to E1.31.
PICTURES = [noise(seed, 256, 192) for seed in range(45)]
SNAPSHOT_GAP_S = 0.1
MOST_GROWTH_BYTES = 1 << 20


@contextlib.contextmanager
def running(protocol: str) -> Iterator[tuple[Sign, socket.socket]]:
    with tempfile.TemporaryDirectory() as folder:
        sign = Sign(folder, {"panel": PANEL, "scan": {"realtime": True},
                             "streams": {protocol: {**LOOPBACK, "timeout_s": 0}}}).start()
        try:
            with connect(sign, protocol) as sender:
                yield sign, sender
        finally:
            sign.stop()


def pace(sender: socket.socket, frames: list[list[bytes]], count: int, fps: int) -> None:
    begun = time.monotonic()
    for number in range(count):
        time.sleep(max(0.0, begun + number / fps - time.monotonic()))
        send(sender, frames[number % len(frames)])


def start_sending(sender: socket.socket, protocol: str, count: int,
                  fps: int) -> multiprocessing.process.BaseProcess:
    packets = cast(Callable[..., list[bytes]], PACKETS[protocol])
    frames = [packets(picture, number) for number, picture in enumerate(PICTURES)]
    process = multiprocessing.get_context("fork").Process(target=pace,
                                                          args=(sender, frames, count, fps))
    process.start()
    return process


def cpu_s(sign: Sign) -> float:
    fields = pathlib.Path(f"/proc/{sign.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def steady(protocol: str, seconds: int) -> bool:
    """A frame counts as dropped unless it began a scan cycle; as torn if it is none of ours."""
    count = FPS * seconds
    whole = {picture.rgb for picture in PICTURES}
    with running(protocol) as (sign, sender):
        sign.ask({"cmd": "clear"})
        sign.snapshot()
        before, cpu_before = sign.status(), cpu_s(sign)
        process = start_sending(sender, protocol, count, FPS)
        begun, looks, torn = time.monotonic(), 0, 0
        while process.is_alive():
            time.sleep(SNAPSHOT_GAP_S)
            rgb = sign.snapshot().rgb
            if looks or any(rgb):
                looks, torn = looks + 1, torn + (rgb not in whole)
        took_s = time.monotonic() - begun
        time.sleep(0.2)
        after, load = sign.status(), (cpu_s(sign) - cpu_before) / took_s
    skipped = after["pacing"]["dropped"] - before["pacing"]["dropped"]
    dropped = max(0, count - after["streams"][protocol]["drawn"]) + skipped
    latency, cycle_ms = after["pacing"]["latency_us"], 1000 / after["scan"]["cycle_hz"]
    print(f"{protocol}: {count} frames in {took_s:.1f} s, {dropped} dropped "
          f"({100 * dropped / count:.2f}%; {skipped} after drawing), "
          f"{torn} of {looks} snapshots torn; last byte to light "
          f"p50 {latency['p50'] / 1000:.1f} ms, p99 {latency['p99'] / 1000:.1f} ms "
          f"(at most {2 * cycle_ms + 2:.1f}); {100 * load:.0f}% of a core; "
          f"the scan overran {after['scan']['overruns'] - before['scan']['overruns']} times")
    return bool(looks and not torn and dropped < count / 1000
                and latency["p99"] / 1000 <= 2 * cycle_ms + 2)


def flood(protocol: str, seconds: int) -> bool:
    count = 10 * FPS * seconds
    with running(protocol) as (sign, sender):
        process = start_sending(sender, protocol, count, 10 * FPS)
        begun, sizes = time.monotonic(), []
        while process.is_alive():
            sizes.append(sign.resident_bytes())
            process.join(0.25)
        ended = time.monotonic()
        while sign.snapshot() != PICTURES[(count - 1) % len(PICTURES)]:
            if time.monotonic() > ended + 1:
                break
        lag_ms = 1000 * (time.monotonic() - ended)
        frames = stream_status(sign, protocol)["frames"]
    early, late = max(sizes[:len(sizes) // 4]), max(sizes[len(sizes) // 4:])
    print(f"{protocol}: {frames / (ended - begun):.0f} frames a second; resident at most "
          f"{early / 2**20:.1f} MiB in the first quarter, {late / 2**20:.1f} MiB after it; "
          f"the last frame was in a snapshot {lag_ms:.0f} ms after the end")
    return bool(late - early < MOST_GROWTH_BYTES and lag_ms < 1000)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("protocols", nargs="*", default=["tcp", "ddp"])
    options = parser.parse_args()
    sys.exit(not all([run(protocol, seconds) for protocol in options.protocols for run, seconds
                      in [(steady, options.seconds), (flood, max(options.seconds // 4, 2))]]))
