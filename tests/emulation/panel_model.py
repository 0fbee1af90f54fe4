"""A 64x32 panel on the "regular" board, driven by writes to the Pi's GPIO registers.

QEMU gives the order of the writes but not their times, so this tells which LEDs were lit and not
how brightly. It shares nothing with the product's own model.
"""
import collections

WIDTH, HEIGHT = 64, 32
ROW_PAIRS = HEIGHT // 2
OUTPUT_ENABLE, CLOCK, LATCH = 18, 17, 4
ADDRESS = (22, 23, 24, 25)
COLORS = (11, 27, 7, 8, 9, 10)  # red, green and blue of the upper half, then of the lower
PINS = (OUTPUT_ENABLE, CLOCK, LATCH, *ADDRESS, *COLORS)
SET_REGISTER, CLEAR_REGISTER = 0x1c, 0x28
PULSES_TO_SETTLE = 250  # more than a cycle of a page in pure colours has


class Panel:
    """It may join in the middle of a scan, so it notes nothing until all levels are known."""

    def __init__(self):
        self.levels = 1 << OUTPUT_ENABLE
        self.shifted = collections.deque([0] * WIDTH, maxlen=WIDTH)
        self.latched = list(self.shifted)
        self.pulses = 0
        self.lit = set()  # of (x, y, channel)
        self.moves_while_lit = 0

    def level(self, pin):
        return self.levels >> pin & 1

    def row(self):
        return sum(self.level(pin) << bit for bit, pin in enumerate(ADDRESS))

    def is_dark(self):
        return self.level(OUTPUT_ENABLE) == 1

    def holds_black(self):
        return not any(levels >> pin & 1 for levels in self.latched for pin in COLORS)

    def write(self, offset, value):
        before, was_dark = self.levels, self.is_dark()
        if offset == SET_REGISTER:
            self.levels |= value
        elif offset == CLEAR_REGISTER:
            self.levels &= ~value
        changed = before ^ self.levels
        if self.level(CLOCK) and changed >> CLOCK & 1:
            self.shifted.append(self.levels)
        if self.level(LATCH):
            self.latched = list(self.shifted)

        settled = self.pulses >= PULSES_TO_SETTLE
        if settled and not (was_dark and self.is_dark()):
            self.moves_while_lit += any(changed >> pin & 1 for pin in (LATCH, *ADDRESS))
        if was_dark and not self.is_dark():
            self.pulses += 1
            if settled:
                self.light_row()

    def light_row(self):
        row = self.row()
        self.lit |= {(x, row + ROW_PAIRS * (line // 3), line % 3)
                     for x, levels in enumerate(self.latched)
                     for line, pin in enumerate(COLORS) if levels >> pin & 1}
