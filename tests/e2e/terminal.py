"""Pseudo-terminals: the far end of a serial cable, and a screen."""
import fcntl
import json
import os
import re
import select
import struct
import termios

from support import PATIENCE_S, as_bytes


class Terminal:
    """`near` is the daemon's side, and `far` the test's."""

    def __init__(self):
        self.far, self.near = os.openpty()
        self.received = b""

    def receive(self, until):
        while not until(self.received):
            if not select.select([self.far], [], [], PATIENCE_S)[0]:
                raise AssertionError(f"nothing more came after {self.received[-300:]}")
            self.received += os.read(self.far, 65536)

    def close(self):
        if self.far is not None:
            os.close(self.far)
            os.close(self.near)
        self.far = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


class Line(Terminal):
    """A serial adapter, plugged in at `path`."""

    def __init__(self, path):
        super().__init__()
        self.path = path
        path.symlink_to(os.ttyname(self.near))

    def write(self, message):
        left = as_bytes(message)
        while left:
            left = left[os.write(self.far, left):]

    def read(self):
        self.receive(lambda received: b"\n" in received)
        line, _, self.received = self.received.partition(b"\n")
        return json.loads(line)

    def ask(self, message):
        self.write(message)
        return self.read()

    def close(self):
        if self.far is not None:
            self.path.unlink()
        super().close()


class Screen(Terminal):
    """Understands as much of a terminal's language as the preview speaks."""

    def resize(self, columns, rows):
        fcntl.ioctl(self.far, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    def cells(self):
        """From (column, row) to (character, ink, paper)."""
        cells, colours, x, y = {}, {}, 0, 0
        text = self.received.decode(errors="ignore")
        for numbers, command, character in re.findall(r"\033\[([\d;?]*)(\w)|([^\033])", text):
            values = [int(number) for number in re.findall(r"\d+", numbers)]
            if character:
                cells[x, y] = (character, colours.get(38), colours.get(48))
                x += 1
            elif command == "H":
                y, x = values[0] - 1, values[1] - 1
            elif command == "m":
                colours = {**colours, values[0]: tuple(values[2:])} if values[0] else {}
            elif command in "JK":
                cells = {(cx, cy): cell for (cx, cy), cell in cells.items()
                         if cy < y or (cy == y and cx < x) or (cy > y and command == "K")}
        return cells

    def pixels(self):
        """From (x, y) to the colour that the half blocks show."""
        return {(x, 2 * y + half): cell[1 + half] for (x, y), cell in self.cells().items()
                if cell[0] == "▀" for half in (0, 1)}

    def words(self):
        cells = self.cells()
        return "".join(cells[place][0] for place in sorted(cells, key=lambda place: place[::-1]))
