"""Loops of any number of walls, for `tests.outlines.path_of`."""

import cmath
import math

from tests.outlines import Wall


def star(walls, depth=0.0, turns=(0,)):
    """Corners on the unit circle, with every other one pulled in by `depth`. The walls take the `turns` in rotation."""
    angles = [2 * math.pi * (n + 0.3 * math.sin(n * n)) / walls for n in range(walls)]
    ends, loop = [cmath.rect(1 - depth * (n % 2), angle) for n, angle in enumerate(angles)], []
    for n, end in enumerate(ends):
        turn = turns[n % len(turns)]
        radius = turn and abs((end - ends[n - 1]) / 2 / math.sin(turn / 2))
        loop.append(_short(Wall(end, radius, radius, sweep=int(turn > 0))))
    return [loop]


def field(walls):
    """A square, and discs of two halves for the rest of the walls."""
    discs = (walls - 4) // 2
    side = math.ceil(math.sqrt(discs))
    centres = [complex(*divmod(n, side)) + 0.5 + 0.5j + cmath.rect(0.15, n * n) for n in range(discs)]
    halves = [[_short(Wall(centre + shift, 0.1, 0.1)) for shift in (0.25, -0.25)] for centre in centres]
    return [[Wall(side * corner) for corner in (1, 1 + 1j, 1j, 0)], *halves]


def _short(wall):
    """With few enough digits for the longest outline."""
    end = complex(round(wall.end.real, 6), round(wall.end.imag, 6))
    return wall._replace(end=end, a=round(wall.a, 6), b=round(wall.b, 6))
