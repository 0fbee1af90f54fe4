"""An RS-485 line, played by pseudo-terminals that a hub joins."""
import os
import random
import select
import socket
import threading
import time
import tty

from support import HUB75CTL, PATIENCE_S, SignTest, run

BITS_PER_BYTE = 10
PACED_BYTES = 8  # as a UART's FIFO hands them over


class Bus:
    """What one member sends, all others hear.

    `error_rate` is the share of bytes that are dropped or changed, anew for each listener. With
    `echo` a sender hears itself. With `baud` bytes take their time, and the line is one at a time.
    `tamper(sender, data)` returns what is to go on the line instead.
    """

    def __init__(self, error_rate=0, echo=False, baud=None, seed=1):
        self.error_rate, self.echo, self.baud = error_rate, echo, baud
        self.tamper = None
        self.random = random.Random(seed)
        self.members = {}  # from the hub's descriptor to a name
        self.heard = []  # (name of the sender, bytes)
        self.errors = 0
        self.free_at = 0
        self.owned = []
        self.server = None
        self.closing = False
        self.thread = threading.Thread(target=self.relay)
        self.master = self.plug("master")
        self.thread.start()

    def plug(self, name):
        """Returns the path of a new port."""
        far, near = os.openpty()
        tty.setraw(near)
        os.set_blocking(far, False)
        self.owned += [far, near]
        self.members = {**self.members, far: name}
        return os.ttyname(near)

    def serve(self):
        """Returns HOST:PORT of a serial device server on the line."""
        self.server = socket.create_server(("127.0.0.1", 0))
        return "127.0.0.1:%d" % self.server.getsockname()[1]

    def sent_by(self, name):
        return b"".join(data for sender, data in self.heard if sender == name)

    def byte_count(self):
        return sum(len(data) for _, data in self.heard)

    def write(self, data):
        """Sends as the master."""
        port = os.open(self.master, os.O_WRONLY | os.O_NOCTTY)
        with open(port, "wb") as file:
            file.write(data)

    def garble(self, data):
        garbled = bytearray()
        for byte in data:
            if self.random.random() >= self.error_rate:
                garbled.append(byte)
                continue
            self.errors += 1
            if self.random.random() < 0.5:
                garbled.append(byte ^ self.random.randrange(1, 256))
        return garbled

    def deliver(self, sender, data):
        for member in self.members:
            if member != sender or self.echo:
                try:
                    os.write(member, self.garble(data) if self.error_rate else data)
                except OSError:
                    pass  # a line does not wait for a member that is not listening

    def carry(self, sender, data):
        self.heard.append((self.members[sender], data))
        if self.tamper:
            data = self.tamper(self.members[sender], data)
        if not self.baud:
            self.deliver(sender, data)
            return
        for at in range(0, len(data), PACED_BYTES):
            part = data[at:at + PACED_BYTES]
            self.free_at += len(part) * BITS_PER_BYTE / self.baud
            time.sleep(max(0, self.free_at - time.monotonic()))
            self.deliver(sender, part)

    def accept(self):
        connection, _ = self.server.accept()
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.owned.append(connection.detach())
        self.members = {**self.members, self.owned[-1]: "server"}

    def relay(self):
        while not self.closing:
            waits = [*self.members, *filter(None, [self.server])]
            ready = select.select(waits, [], [], 0)[0]
            if not ready:  # the line falls idle
                ready = select.select(waits, [], [], 0.02)[0]
                self.free_at = time.monotonic()
            for sender in ready:
                if sender is self.server:
                    self.accept()
                    continue
                try:
                    data = os.read(sender, 4096)
                except ConnectionError:
                    data = b""
                if data:
                    self.carry(sender, data)
                else:
                    self.members = {fd: name for fd, name in self.members.items() if fd != sender}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.closing = True
        self.thread.join(PATIENCE_S)
        for descriptor in self.owned:
            os.close(descriptor)
        if self.server:
            self.server.close()


class BusTest(SignTest):
    def bus(self, **options):
        return self.enterContext(Bus(**options))

    def join(self, bus, address, groups=(), **port):
        """Starts a sign on the bus."""
        return self.start({"name": f"sign{address}", "groups": list(groups),
                           "serial": [{"device": bus.plug(address), "address": address, **port}]})

    def master(self, bus, whom, *arguments, stdin=b"", status=0):
        done = run(HUB75CTL, "--sign", f"{bus.master}@{whom}", *arguments, stdin=stdin)
        if status is not None:
            self.assertEqual(done.returncode, status, (done.stdout, done.stderr))
        return done
