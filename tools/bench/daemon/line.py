"""Times 200 pages on a simulated 9600 baud line, against the time that their bytes need."""
import json
import pathlib
import sys
import tempfile
import time
from collections.abc import Sequence

from bus import BITS_PER_BYTE, Bus
from support import HUB75CTL, Sign, run, wait_until

BAUD = 9600
PAGES = [f"Train {number:03} leaves from platform {number % 9 + 1}" for number in range(200)]
TARGET = 1.15


def page_count(sign: Sign) -> int:
    listed = sign.ask({"cmd": "list", "full": True})["messages"]
    return sum(len(message["command"].get("pages", [None])) for message in listed)


def measure(name: str, protocol: str, whom: str, commands: Sequence[object]) -> bool:
    with tempfile.TemporaryDirectory() as folder, Bus(baud=BAUD) as bus:
        paths = [pathlib.Path(folder, f"{number}.json") for number in range(len(commands))]
        for path, command in zip(paths, commands):
            path.write_text(json.dumps(command))
        port = {"device": bus.plug("sign"), "protocol": protocol, "address": 1,
                "pause_ms": 1000}  # the hub, unlike a wire, stalls on a busy machine
        sign = Sign(folder, {"serial": [port]}).start()
        try:
            start = time.monotonic()
            done = run(HUB75CTL, "--sign", f"{bus.master}@{whom}", "--protocol", protocol,
                       "--retries", 0, "--answer-ms", 10000, "send", *paths)
            if done.returncode != 0:
                sys.exit(done.stderr)
            wait_until(lambda: page_count(sign) == len(PAGES), "the pages")
            taken_s = time.monotonic() - start
        finally:
            sign.stop()
        needed_s = bus.byte_count() * BITS_PER_BYTE / BAUD
        print(f"{name}: {bus.byte_count()} bytes need {needed_s:.2f} s; took {taken_s:.2f} s, "
              f"{taken_s / needed_s:.3f} times that", flush=True)
    return bool(taken_s <= TARGET * needed_s)


def main() -> int:
    document = [{"pages": PAGES}]
    each = [{"id": f"p{number}", "text": text} for number, text in enumerate(PAGES)]
    results = [measure("VLB, each frame answered", "vlb", "1", document),
               measure("VLB, broadcast", "vlb", "all", document),
               measure("JSON, one message", "text", "1", document),
               measure("JSON, 200 messages, each saved and answered", "text", "1", each)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
