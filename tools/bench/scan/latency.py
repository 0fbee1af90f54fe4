"""From the last byte of a JSON page to its first light, on the simulated backend."""
import random
import sys
import tempfile
import time

from support import OK, Sign

PAGES = 1000
SIGNS = {
    "64x32": {"cols": 64, "rows": 32},
    "256x192": {"cols": 64, "rows": 64, "chain": 4, "parallel": 3},
}


def measure(name: str, panel: dict[str, int]) -> bool:
    """Sends pages at random moments of the cycle, and reads the sign's own figures."""
    chance = random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        sign = Sign(folder, {"panel": panel, "scan": {"realtime": True}}).start()
        try:
            cycle_ms = 1000 / sign.status()["scan"]["cycle_hz"]
            replies_ms = []
            with sign.connect() as client:
                for page in range(PAGES):
                    time.sleep((2 + chance.random()) * cycle_ms / 1000)
                    sent = time.monotonic()
                    assert client.ask({"text": f"Gate {page}", "persist": False}) == OK
                    replies_ms.append(1000 * (time.monotonic() - sent))
            latency = sign.status()["pacing"]["latency_us"]
        finally:
            sign.stop()
    # The sign's clock starts when it reads the byte. The whole round trip covers the time before.
    transit_ms = sorted(replies_ms)[PAGES * 99 // 100 - 1]
    p99_ms = float(latency["p99"] / 1000 + transit_ms)
    limit_ms = float(2 * cycle_ms + 2)
    print(f"{name}: cycle {cycle_ms:.2f} ms; read to light p50 {latency['p50'] / 1000:.2f} ms, "
          f"p99 {latency['p99'] / 1000:.2f} ms over {latency['count']} pages; "
          f"with the round trip's p99 {p99_ms:.2f} ms (at most {limit_ms:.2f})")
    return p99_ms <= limit_ms


if __name__ == "__main__":
    sys.exit(not all([measure(name, panel) for name, panel in SIGNS.items()]))
