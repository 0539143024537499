"""Seeded random drawn tables, turned and scaled, with their holes anywhere."""

import cmath
import math
import random
import re
from collections.abc import Callable

from engine import Outline
from tests.outlines import Wall, lattice_loops, path_of, table_or_none, wobbly_loops

Loops = list[list[Wall]]

_SCALES = (1e-3, 0.1, 1, 1, 1, 30, 1e4)
_DIGITS = (4, 5, 6, 8, 10, 12)
_HOLE_SHARES = (0.005, 0.1)  # of the perimeter


def polygon(chance: random.Random) -> Loops:
    """A rectangle, an L, a regular polygon, or one with angles at random."""
    width, height = chance.uniform(1, 1.5), chance.uniform(0.5, 1)
    sides = chance.choice([3, 4, 5, 6, 8, 20])
    corners = chance.choice(
        [
            [complex(x * width, y * height) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))],
            [complex(x * width, y * height) for x, y in ((-1, -1), (1, -1), (1, 0.4), (0.4, 0.4), (0.4, 1), (-1, 1))],
            [cmath.rect(1, math.tau * n / sides) for n in range(sides)],
            [cmath.rect(chance.uniform(0.6, 1), math.tau * (n + chance.uniform(0, 0.4)) / sides) for n in range(sides)],
        ]
    )
    return [[Wall(corner) for corner in corners]]


def polygon_with_discs(chance: random.Random) -> Loops:
    return polygon(chance) + [_obstacle(chance) for _ in range(chance.randint(1, 3))]


def cut_circle(chance: random.Random) -> Loops:
    """A circle with up to three chords cut off, and perhaps an obstacle."""
    return [_cut_ellipse(chance, 1.0)] + [_obstacle(chance) for _ in range(chance.choice([0, 0, 1]))]


def cut_ellipse(chance: random.Random) -> Loops:
    return [_cut_ellipse(chance, chance.uniform(0.4, 0.95))]


def bent_mushroom(chance: random.Random) -> Loops:
    """A sector of a circle or half of an ellipse, on a stem that leans."""
    height, opening = chance.choice([(1, math.pi), (1, chance.uniform(1, 5)), (chance.uniform(0.5, 0.95), math.pi)])
    first, last = (cmath.rect(1, (math.pi + side * opening) / 2) for side in (-1, 1))
    right, left = chance.choice([[chance.uniform(0.1, 0.9)] * 2, [chance.uniform(0.1, 0.9) for _ in range(2)]])
    down = complex(chance.uniform(-0.4, 0.4), -chance.uniform(1, 2))
    stem = chance.choice([[left * last + down, right * first + down], [down], [down / 2 - 0.3, down]])
    hat = [Wall(first), Wall(last, 1, height, large=int(opening > math.pi), sweep=1), Wall(left * last)]
    loop = [*hat, *(Wall(corner) for corner in stem), Wall(right * first)]
    return [loop] + [_obstacle(chance) for _ in range(chance.choice([0, 0, 1]))]


def rounded_box(chance: random.Random) -> Loops:
    """A rectangle whose corners are rounded, scooped out or left. Half a stadium is one."""
    width, radius = chance.uniform(1, 2), chance.choice([1, chance.uniform(0.2, 1)])
    loop = []
    for quarter, corner in enumerate([width - 1j, width + 1j, -width + 1j, -width - 1j]):
        arriving = 1j**quarter
        sweep = chance.choice([None, 0, 1, 1])
        if sweep is None:
            loop.append(Wall(corner))
        else:
            loop += [
                Wall(corner - radius * arriving),
                Wall(corner + 1j * radius * arriving, radius, radius, sweep=sweep),
            ]
    return [[wall for index, wall in enumerate(loop) if wall.end != loop[index - 1].end]]


KINDS: tuple[Callable[[random.Random], Loops], ...] = (
    polygon_with_discs,
    cut_circle,
    bent_mushroom,
    cut_ellipse,
    polygon,
    rounded_box,
    bent_mushroom,
    lattice_loops,
    wobbly_loops,
)
ROUNDED_KINDS = (bent_mushroom, rounded_box, bent_mushroom, polygon_with_discs, cut_circle)


def kind_of(number: int) -> str:
    return KINDS[number % len(KINDS)].__name__.replace("_", " ")


def random_outline(number: int) -> Outline:
    """The same table for the same number. The kinds take turns."""
    chance = random.Random(number)
    while True:
        loops = KINDS[number % len(KINDS)](chance)
        times = cmath.rect(chance.choice(_SCALES), chance.choice([0, chance.uniform(0, math.tau)]))
        if closed := table_or_none(path_of(loops, times, plus=times * chance.uniform(-3, 3))):
            return _with_holes(closed, chance)


def digits_of(number: int) -> int:
    return _DIGITS[number % len(_DIGITS)]


def rounded_outline(number: int) -> Outline:
    """A turned table whose numbers keep only a few digits, so that its islands leak and its parallel walls converge."""
    chance = random.Random(number)
    while True:
        loops = ROUNDED_KINDS[number % len(ROUNDED_KINDS)](chance)
        text = path_of(loops, cmath.rect(1, chance.uniform(0, math.tau)), plus=chance.uniform(-3, 3))
        text = re.sub(r"\d+\.\d+(e-\d+)?", lambda found: f"{float(found[0]):.{digits_of(number)}g}", text)
        if closed := table_or_none(text):
            return _with_holes(closed, chance)


def _with_holes(closed: Outline, chance: random.Random) -> Outline:
    count = chance.choice([1, 1, 2])
    part = closed.perimeter / count
    widths = [part * math.exp(chance.uniform(*map(math.log, _HOLE_SHARES))) for _ in range(count)]
    starts = [part * index + chance.uniform(0, part - width) for index, width in enumerate(widths)]
    return closed.replace(holes=[(start, start + width) for start, width in zip(starts, widths, strict=True)])


def _obstacle(chance: random.Random) -> list[Wall]:
    """A disc, an ellipse or a square."""
    centre = complex(chance.uniform(-0.6, 0.6), chance.uniform(-0.6, 0.6))
    radius = chance.uniform(0.05, 0.4)
    if chance.random() < 0.15:
        return [Wall(centre + radius * corner / 2) for corner in (1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j)]
    height = radius * chance.choice([1, 1, 0.5])
    return [Wall(centre + side * radius, radius, height) for side in (1, -1)]


def _cut_ellipse(chance: random.Random, height: float) -> list[Wall]:
    cuts = chance.choice([0, 1, 1, 2, 3])
    angles = sorted(chance.uniform(0, math.tau) for _ in range(2 * max(cuts, 1)))
    loop = []
    for index, angle in enumerate(angles):
        end = complex(math.cos(angle), height * math.sin(angle))
        is_large = (angle - angles[index - 1]) % math.tau > math.pi
        loop.append(Wall(end) if cuts and index % 2 else Wall(end, 1, height, large=int(is_large), sweep=1))
    return loop
