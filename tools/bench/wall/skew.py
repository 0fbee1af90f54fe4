"""How far apart the four signs of a wall change their picture, and what a large wall costs.

A page flips between two colours. Around each flip, every daemon is asked again and again what it
is scanning, which brackets the moment of its change. All four share this machine's clock.
"""
import contextlib
import statistics
import tempfile
import time

from support import Client, Sign

FLIP_S = 0.2137  # no multiple of any cycle
FLIPS = 100
WATCH_S = 0.04
SNAPSHOT = b'{"cmd":"snapshot"}\n'


def start(stack: contextlib.ExitStack, settings: dict[str, object]) -> Sign:
    sign = Sign(stack.enter_context(tempfile.TemporaryDirectory()), settings)
    stack.callback(sign.stop)
    sign.start()
    return sign


def look(client: Client) -> bytes:
    client.write(SNAPSHOT)
    return client.lines.readline()


def bracket(clients: list[Client], due: float) -> list[tuple[float, float]]:
    """For each sign, the last time that it had the old picture and the first of the new."""
    time.sleep(max(due - WATCH_S - time.time(), 0))
    old = {client: (time.time(), look(client)) for client in clients}
    changes = []
    while old and time.time() < due + FLIP_S / 2:
        for client, (seen, picture) in list(old.items()):
            asked = time.time()
            if look(client) == picture:
                old[client] = asked, picture
            else:
                changes.append((seen, time.time()))
                del old[client]
    return changes


def summary(seconds: list[float]) -> str:
    ms = sorted(1000 * value for value in seconds)
    return (f"median {statistics.median(ms):.1f} ms, p95 {ms[len(ms) * 95 // 100]:.1f} ms, "
            f"most {ms[-1]:.1f} ms")


def measure_skew(rates: list[int]) -> None:
    with contextlib.ExitStack() as stack:
        signs = [start(stack, {"wall": {"width": 128, "height": 64,
                                        "x": index % 2 * 64, "y": index // 2 * 32},
                               "panel": {"limit_refresh": rate}})
                 for index, rate in enumerate(rates)]
        clients = [stack.enter_context(sign.connect()) for sign in signs]
        begin = time.time() + 1
        for client in clients:
            client.ask({"start": begin, "hold": FLIP_S, "persist": False,
                        "pages": [{"background": "red"}, {"background": "blue"}]})
        skews, errors, doubts = [], [], []
        for due in (begin + flip * FLIP_S for flip in range(1, FLIPS + 1)):
            changes = bracket(clients, due)
            if len(changes) == len(clients):
                moments = [(last + first) / 2 for last, first in changes]
                skews.append(max(moments) - min(moments))
                errors += [abs(moment - due) for moment in moments]
                doubts += [(first - last) / 2 for last, first in changes]
        cycles = ", ".join(f"{1000 / sign.status()['scan']['cycle_hz']:.1f}" for sign in signs)
    print(f"cycles of {cycles} ms; {len(skews)} of {FLIPS} flips seen on all four")
    print(f"  first sign to last:    {summary(skews)}")
    print(f"  from the stated time:  {summary(errors)}")
    print(f"  doubt of one reading:  {summary(doubts)}")


def measure_cost(width: int, height: int) -> None:
    with contextlib.ExitStack() as stack:
        sign = start(stack, {"wall": {"width": width, "height": height}})
        sign.ask({"text": "One ticker across the whole wall " * 9, "scroll": "left", "speed": 100,
                  "size": min(height, 200)})
        time.sleep(3)
        print(f"a ticker on a {width}x{height} wall: draw_us {sign.status()['pacing']['draw_us']}")


if __name__ == "__main__":
    measure_skew([0, 0, 0, 0])
    measure_skew([97, 113, 131, 151])
    for size in (256, 64), (1024, 256), (2048, 1024):
        measure_cost(*size)
