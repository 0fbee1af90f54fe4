"""Senders of live streams, for tests and benchmarks."""
import random
import socket
import struct
import unittest

from support import HUB75D, PATIENCE_S, Picture, SignTest, run, wait_until

LOOPBACK = {"listen": "127.0.0.1:0"}


def noise(seed, width=64, height=32):
    return Picture(width, height, random.Random(seed).randbytes(3 * width * height))


def crop(picture, x, y, width, height):
    starts = (3 * ((y + row) * picture.width + x) for row in range(height))
    return Picture(width, height, b"".join(picture.rgb[at:at + 3 * width] for at in starts))


def commented(picture, comment):
    return picture.ppm().replace(b"\n", f"\n#{comment}\n".encode(), 1)


def pieces(picture, size):
    return [picture.rgb[at:at + size] for at in range(0, len(picture.rgb), size)]


def flaschen_taschen(picture, _number=0, layer=0, rows=12):
    return [commented(crop(picture, 0, y, picture.width, min(rows, picture.height - y)),
                      f"FT: 0 {y} {layer}") for y in range(0, picture.height, rows)]


def ddp(picture, number=0):
    parts = pieces(picture, 1440)
    return [struct.pack(">BBBBIH", 0x40 | (i == len(parts) - 1), 1 + (number * len(parts) + i) % 15,
                        0x0b, 1, 1440 * i, len(part)) + part for i, part in enumerate(parts)]


def e131_packet(root, framing, body):
    framed = struct.pack(">HI", 0x7006 + len(body), framing) + body
    return (b"\0\x10\0\0ASC-E1.17\0\0\0" + struct.pack(">HI", 0x7016 + len(framed), root)
            + b"test-source-0001" + framed)


def e131(picture, number=0, synced_by=0, options=0):
    return [e131_packet(4, 2, struct.pack(">64sBHBBHHBBHHHB", b"test", 100, synced_by,
                                          number % 256, options, 1 + i, 0x700b + len(part),
                                          2, 0xa1, 0, 1, len(part) + 1, 0) + part)
            for i, part in enumerate(pieces(picture, 510))]


def e131_sync(number, universe):
    return e131_packet(8, 1, struct.pack(">BHH", number % 256, universe, 0))


def artnet(picture, number=0):
    return [b"Art-Net\0\0\x50\0\x0e" + struct.pack("<BBH", 1 + number % 255, 0, i)
            + struct.pack(">H", len(part)) + part for i, part in enumerate(pieces(picture, 510))]


PACKETS = {"flaschen_taschen": flaschen_taschen, "ddp": ddp, "e131": e131, "artnet": artnet,
           "tcp": lambda picture, _number=0: [picture.ppm()]}


def stream_status(sign, name):
    return sign.status()["streams"][name]


def stream_port(sign, name):
    return int(stream_status(sign, name)["listen"][0].rpartition(":")[2])


def connect(sign, name, source="127.0.0.1"):
    """A socket of the stream's kind, connected to it on loopback."""
    is_tcp = stream_status(sign, name)["protocol"] == "tcp"
    sender = socket.socket(type=socket.SOCK_STREAM if is_tcp else socket.SOCK_DGRAM)
    sender.settimeout(PATIENCE_S)
    sender.bind((source, 0))
    sender.connect(("127.0.0.1", stream_port(sign, name)))
    if is_tcp:
        sender.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return sender


def send(sender, packets):
    for packet in packets:
        sender.sendall(packet)


class StreamTest(SignTest):
    def setUp(self):
        config = self.scratch() / "probe.json"
        config.write_text('{"streams": {"tcp": {}}}')
        if "built without" in run(HUB75D, "--check", "--config", config).stderr:
            raise unittest.SkipTest("built without live streams")

    def start_stream(self, name, settings=None, **keys):
        """A sign with one stream, which never times out unless `keys` say so."""
        return self.start({"streams": {name: {**LOOPBACK, "timeout_s": 0, **keys}},
                           **(settings or {})})

    def sender(self, sign, name, **options):
        return self.enterContext(connect(sign, name, **options))

    def await_picture(self, sign, picture):
        wait_until(lambda: sign.snapshot() == picture, "the picture that was sent")

    def await_count(self, sign, name, key, count):
        wait_until(lambda: stream_status(sign, name)[key] >= count, f"{count} {key}")
