"""A 64x32 panel on the "regular" board, as small as it can be: VCD in, light out.

It shares nothing with the product, so it can judge the product's waveform.
"""
import collections
import re

WIDTH, SCAN_ROWS = 64, 16
OUTPUT_ENABLE, CLOCK, LATCH = 18, 17, 4
ADDRESS = (22, 23, 24, 25)
DATA = (11, 27, 7, 8, 9, 10)  # R1 G1 B1 R2 G2 B2

Light = collections.namedtuple("Light", "time ends_dark")


def steps(vcd):
    """Yields each moment and the levels of all pins after it."""
    header, _, body = vcd.partition("$enddefinitions")
    pins = {code: int(pin) for code, pin in re.findall(r"\$var \w+ 1 (\S+) gpio(\d+)", header)}
    levels = collections.defaultdict(int, {OUTPUT_ENABLE: 1})
    now = 0
    for word in body.split():
        if word[0] == "#":
            yield now, levels.copy()
            now = int(word[1:])
        elif word[0] in "01" and word[1:] in pins:
            levels[pins[word[1:]]] = int(word[0])
    yield now, levels


def decode(vcd):
    """The time for which each (x, y, channel) was lit."""
    shifted = collections.deque([(0,) * len(DATA)] * WIDTH, WIDTH)
    latched = tuple(shifted)
    lit = collections.Counter()
    moments = steps(vcd)
    then, before = next(moments)
    for now, pins in moments:
        if not before[OUTPUT_ENABLE]:
            lit[sum(before[pin] << bit for bit, pin in enumerate(ADDRESS)), latched] += now - then
        if pins[CLOCK] and not before[CLOCK]:
            shifted.append(tuple(pins[pin] for pin in DATA))
        if pins[LATCH]:
            latched = tuple(shifted)
        then, before = now, pins

    time = collections.Counter()
    for (row, line), span in lit.items():
        for x, bits in enumerate(line):
            for wire in (wire for wire, bit in enumerate(bits) if bit):
                time[x, row + SCAN_ROWS * (wire // 3), wire % 3] += span
    return Light(time, before[OUTPUT_ENABLE] == 1 and not any(map(any, latched)))


def luminance(level):
    """CIE 1931, from 0..255 to 0..1."""
    lightness = level * 100 / 255
    return lightness / 903.3 if lightness <= 8 else ((lightness + 16) / 116) ** 3


def mismatches(light, picture):
    """The LEDs whose share of the brightest one's light is not what `picture` asks for."""
    full = max(light.time.values(), default=1) / luminance(max(picture.rgb))
    return [(x, y, channel) for y in range(picture.height) for x in range(picture.width)
            for channel, level in enumerate(picture.pixel(x, y))
            if abs(light.time[x, y, channel] / full - luminance(level)) > (0.01 if level else 0)]
