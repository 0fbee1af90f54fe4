"""What large pictures cost a running sign: CPU time, peak memory, and delay for other clients."""
import pathlib
import re
import select
import socket
import subprocess
import tempfile
import time

from support import Sign

PANEL = {"cols": 64, "rows": 64, "chain": 4, "parallel": 3}


def tool(*command: str, stdin: bytes = b"") -> bytes:
    return subprocess.run(command, input=stdin, stdout=subprocess.PIPE, check=True).stdout


def tiled(width: int, height: int) -> bytes:
    """A PPM with a photograph's detail throughout, larger than ImageMagick's policy allows."""
    tile = tool("convert", "rose:", "-resize", "500x250!", "-seed", "1", "-attenuate", "0.2",
                "+noise", "gaussian", "-depth", "8", "rgb:-")
    band = b"".join(tile[y * 1500:(y + 1) * 1500] * (width // 500) for y in range(250))
    return b"P6\n%d %d\n255\n" % (width, height) + band * (height // 250)


def samples() -> dict[str, bytes]:
    large, medium = tiled(8000, 6000), tiled(4000, 3000)
    return {
        "JPEG, 48 megapixels": tool("cjpeg", "-quality", "90", stdin=large),
        "JPEG, 48 megapixels, progressive 4:4:4": tool(
            "cjpeg", "-quality", "90", "-progressive", "-sample", "1x1", stdin=large),
        "JPEG, 12 megapixels": tool("cjpeg", "-quality", "90", stdin=medium),
        "PNG, 12 megapixels, interlaced": tool(
            "convert", "ppm:-", "-interlace", "PNG", "-quality", "10", "png:-", stdin=medium),
        "WebP, 48 megapixels": tool(
            "cwebp", "-quiet", "-m", "0", "-o", "-", "--", "-", stdin=large),
        "GIF, 100 frames of 480x270": tool(
            "convert", "rose:", "-resize", "480x270!", "-colors", "255",
            "-duplicate", "99", "gif:-"),
    }


def cpu_s(pid: int) -> float:
    return time.clock_gettime(~pid << 3 | 2)


def peak_mib(pid: int) -> float:
    status = pathlib.Path(f"/proc/{pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024


def measure(name: str, data: bytes, folder: str) -> None:
    sign = Sign(folder, {"panel": PANEL}).start()
    try:
        sign.ask({"cmd": "clear"})
        before_s, slowest_s = cpu_s(sign.pid), 0.0
        with sign.connect() as sender, sign.connect() as other:
            sender.write(data)
            sender.socket.shutdown(socket.SHUT_WR)
            while not select.select([sender.socket], [], [], 0.02)[0]:
                start_s = time.monotonic()
                other.ask({"cmd": "list"})
                slowest_s = max(slowest_s, time.monotonic() - start_s)
            reply = sender.read()
        if not reply["ok"]:
            raise SystemExit(f"{name}: {reply['error']}")
        print(f"{name}: {len(data) / 2**20:.1f} MiB, {cpu_s(sign.pid) - before_s:.2f} s of "
              f"CPU, peak {peak_mib(sign.pid):.0f} MiB, then "
              f"{sign.resident_bytes() / 2**20:.0f} MiB; others waited {slowest_s * 1000:.0f} ms")
    finally:
        sign.stop()


if __name__ == "__main__":
    for title, file in samples().items():
        with tempfile.TemporaryDirectory(prefix="hub75d-") as scratch:
            measure(title, file, scratch)
