"""What the running daemon costs on a simulated 64x32 sign: memory, and work on a still page.

Run it with `meson test -C build --benchmark daemon -v`. It fails when a goal is missed.
"""
import contextlib
import pathlib
import sys
import tempfile
import time
from typing import NamedTuple

from support import OK, Sign, wait_until

MIB = 1 << 20
RESIDENT_GOAL_MIB = 20
REST_S = 5
CLIENTS = 500


class Work(NamedTuple):
    name: str
    cpu_ns: int
    wakeups: int


def work_of_threads(sign: Sign) -> dict[str, Work]:
    threads = {}
    for task in pathlib.Path(f"/proc/{sign.pid}/task").iterdir():
        cpu_ns, _, wakeups = map(int, (task / "schedstat").read_text().split())
        threads[task.name] = Work((task / "comm").read_text().strip(), cpu_ns, wakeups)
    return threads


def only_the_scan_works(sign: Sign) -> bool:
    time.sleep(2)
    before = work_of_threads(sign)
    time.sleep(REST_S)
    print(f"On a still page, over {REST_S} s:")
    holds = True
    for thread, work in work_of_threads(sign).items():
        cpu_ms = (work.cpu_ns - before[thread].cpu_ns) / 1e6
        wakeups = work.wakeups - before[thread].wakeups
        print(f"  {work.name:16} {cpu_ms:9.3f} ms of CPU {wakeups:7} wake-ups")
        holds &= "scan" in work.name or wakeups == 0
    return holds


def is_small(sign: Sign, situation: str) -> bool:
    sign.snapshot()
    resident_mib = sign.resident_bytes() / MIB
    print(f"{resident_mib:5.1f} MiB resident {situation} (goal: under {RESIDENT_GOAL_MIB})")
    return bool(resident_mib < RESIDENT_GOAL_MIB)


def measure(sign: Sign) -> list[bool]:
    verdicts = [sign.ask("Xin chào, Hà Nội") == OK, is_small(sign, "with a still page"),
                only_the_scan_works(sign)]
    with contextlib.ExitStack() as stack:
        for _ in range(CLIENTS):
            stack.enter_context(sign.connect()).ask({"cmd": "status"})
        verdicts.append(is_small(sign, f"with {CLIENTS} clients"))
    wait_until(lambda: sign.status()["tcp"]["clients"] == 1, "the clients to go")

    sign.send("x" * 50 * MIB)
    sign.send('{"unknown": [' + "{}," * 90000 + "{}]}")
    verdicts.append(is_small(sign, "after 50 MiB of text and 90,000 objects, both refused"))
    with sign.connect() as client:
        for number in range(5000):
            client.ask({"text": f"No. {number}", "persist": False})
    verdicts.append(is_small(sign, "after 5,000 pages"))
    return verdicts


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        sign = Sign(folder).start()
        try:
            return 0 if all(measure(sign)) else 1
        finally:
            sign.stop()


if __name__ == "__main__":
    sys.exit(main())
