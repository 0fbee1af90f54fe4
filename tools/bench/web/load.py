"""A minute of 1,000 HTTP requests a second from wrk, while a simulated sign runs a ticker.

Run it with `meson test -C build --benchmark web -v`. It fails on any error, on a lower rate, and
if memory grows. Missed frames are reported beside those of the same ticker without requests.
"""
import json
import pathlib
import subprocess
import sys
import tempfile
import time

from support import Client, Sign
from website import http_port

RATE = 1000
# wrk counts its own start, in which it sends nothing.
ASKED_RATE = RATE + 10
LOAD_S = 60
QUIET_S = 20
SAMPLE_S = 10
GROWTH_LIMIT_KIB = 256
TOKEN = "benchmark"
TICKER = {"spans": ["Chuyến bay đã hạ cánh. Requests so far: ", {"var": "count"}], "scroll": "left"}


def frames(client: Client) -> list[int]:
    pacing = client.ask({"cmd": "status"})["pacing"]
    return [pacing["frames"], pacing["dropped"], pacing["repeated"]]


def report_frames(client: Client, before: list[int], situation: str) -> None:
    shown, dropped, repeated = (now - then for now, then in zip(frames(client), before))
    print(f"Ticker {situation}: {shown} frames, {dropped} dropped, {repeated} repeated")


def loop_cpu_s(sign: Sign) -> float:
    return int(pathlib.Path(f"/proc/{sign.pid}/schedstat").read_text().split()[0]) / 1e9


def measure(sign: Sign, client: Client) -> bool:
    client.ask(TICKER)
    before = frames(client)
    time.sleep(QUIET_S)
    report_frames(client, before, f"over {QUIET_S} s without requests")

    before, cpu_s = frames(client), loop_cpu_s(sign)
    wrk = ["wrk", "-t1", "-c20", f"-d{LOAD_S}", "-H", f"Authorization: Bearer {TOKEN}",
           "-s", str(pathlib.Path(__file__).with_suffix(".lua")),
           f"http://127.0.0.1:{http_port(sign)}", "--", str(ASKED_RATE)]
    resident_kib = []
    with subprocess.Popen(wrk, stdout=subprocess.PIPE, text=True) as load:
        for _ in range(LOAD_S // SAMPLE_S):
            time.sleep(SAMPLE_S)
            resident_kib.append(sign.resident_bytes() // 1024)
        result = json.loads(load.communicate()[0].splitlines()[-1])
    report_frames(client, before, f"over {LOAD_S} s of requests")
    rate = result["requests"] / result["seconds"]
    print(f"{result['requests']} requests, {rate:.0f} a second, {result['errors']} errors")
    print(f"Latency: median {result['p50_us']} us, 99th percentile {result['p99_us']} us")
    print(f"The event loop took {(loop_cpu_s(sign) - cpu_s) / LOAD_S:.1%} of a core")
    print(f"Resident KiB every {SAMPLE_S} s:", *resident_kib)
    return bool(result["errors"] == 0 and rate >= RATE
                and max(resident_kib) - resident_kib[0] < GROWTH_LIMIT_KIB)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        token_file = pathlib.Path(folder) / "token"
        token_file.write_text(TOKEN)
        sign = Sign(folder, {"http": {"listen": "127.0.0.1:0"},
                             "access": {"token_file": str(token_file)}}).start()
        try:
            with sign.connect() as client:
                client.ask({"cmd": "auth", "token": TOKEN})
                return 0 if measure(sign, client) else 1
        finally:
            sign.stop()


if __name__ == "__main__":
    sys.exit(main())
