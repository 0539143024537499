"""Random outlines, and what must hold on every one. A loop here is a list of walls, and points are x + iy."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from engine import InputError, Outline
from engine.dynamics.billiard import billiard_of
from engine.kernels.scalar.tracer import LOST, NO_LEAKS, T, X, Y, follow
from engine.shapes.paths.conic_arcs import ConicArcs
from engine.shapes.paths.loops import sketch_of
from engine.shapes.paths.strokes import subpaths_of

EGG = "M1 0C1 .7 .3 1 -.2 .9C-.7 .8 -1.2 .4 -1.2 0C-1.2 -.5 -.6 -.4 -.2 -.6C.4 -.9 1 -.6 1 0Z"


class Wall(NamedTuple):
    """From the end of the one before to `end`. Radii of 0 make it straight."""

    end: complex
    a: float = 0
    b: float = 0
    degrees: float = 0
    large: int = 0
    sweep: int = 0


def path_of(loops, times=1, plus=0):
    """The text of the loops, with every point multiplied by one complex number and moved by another."""
    words = []
    for loop in loops:
        for index, wall in enumerate([Wall(loop[-1].end), *loop]):
            end, degrees = complex(wall.end * times + plus), wall.degrees + math.degrees(cmath.phase(times))
            arc = f"A{wall.a * abs(times)} {wall.b * abs(times)} {degrees} {wall.large} {wall.sweep} "
            words.append(f"{arc if wall.a else 'L' if index else 'M'}{end.real} {end.imag}")
        words.append("Z")
    return " ".join(words)


def backwards(loop):
    return [wall._replace(end=loop[index - 1].end, sweep=1 - wall.sweep) for index, wall in enumerate(loop)][::-1]


def wobbly_loops(random):
    """Corners round the origin and round some obstacles, with walls of any flatness. Most of these are tables."""
    loops = [_wobbly_loop(random, 0, 3)]
    loops += [_wobbly_loop(random, cmath.rect(0.5, 2 * n), 0.3) for n in range(random.choice([0, 0, 1, 2]))]
    return random.sample([backwards(loop) if random.random() < 0.5 else loop for loop in loops], len(loops))


def _wobbly_loop(random, centre, radius):
    count = random.randint(3, 8)
    angles = [2 * math.pi * (n + random.uniform(0, 0.5)) / count for n in range(count)]
    ends, loop = [centre + cmath.rect(radius * random.uniform(0.5, 1), angle) for angle in angles], []
    for start, end in zip([ends[-1], *ends], ends, strict=False):
        a = abs(end - start) * 10 ** random.choice([random.uniform(-0.3, 0.5), random.uniform(0, 16)])
        squash = random.choice([1, 1, 10 ** random.uniform(-1, 0), 10 ** random.uniform(-3.99, 0)])
        degrees = math.degrees(cmath.phase(end - start)) + random.uniform(-90, 90) * random.choice(
            [squash, squash**0.5]
        )
        loop.append(Wall(end, a * (random.random() < 0.7), a * squash, degrees, 0, random.randint(0, 1)))
    return loop


def lattice_loops(random):
    """Lines, quarters and halves between the points of a small grid: cusps, thorns, tangents and every way to touch."""
    loops = []
    for _ in range(random.choice([1, 1, 2])):
        ends = random.sample([complex(x, y) for x in range(5) for y in range(5)], random.randint(2, 5))
        loops.append([_lattice_wall(random, end - ends[index - 1], end) for index, end in enumerate(ends)])
    frame = [Wall(corner) for corner in (-1 - 1j, 5 - 1j, 5 + 5j, -1 + 5j)]
    return [*loops, frame] if len(loops) > 1 or random.random() < 0.3 else loops


def _lattice_wall(random, step, end):
    width, height, half = abs(step.real), abs(step.imag), abs(step) / 2
    bends = [(0, 0, 0, 0), (half, half, 0, 0), (half, half / 2, math.degrees(cmath.phase(step)), 0)]
    bends += [(width, height, 0, int(random.random() < 0.1))] * 4 * bool(width and height)
    return Wall(end, *random.choice(bends), random.randint(0, 1))


def curvy_path(random, wildness=0.5):
    """A loop of cubics round the origin, and perhaps an obstacle. Handles are smooth, free, of no length or tiny."""
    words = []
    for radius in [3, 0.4][: random.choice([1, 1, 2])]:
        count, sense = random.randint(2, 7), random.choice([1, -1])
        angles = [sense * 2 * math.pi * (n + random.uniform(0, 0.5)) / count for n in range(count)]
        ends = [cmath.rect(radius * random.uniform(0.6, 1), angle) for angle in angles]

        def handle(end, scale=2j * sense / count):
            wobble = complex(random.gauss(1, wildness), random.gauss(0, wildness))
            return end * scale * wobble * random.choice([1, 1, 1, 1, 1, 0, 10 ** random.uniform(-5, 0)])

        words.append(f"M{ends[-1].real} {ends[-1].imag}")
        out = handle(ends[-1])
        for start, end in zip([ends[-1], *ends], ends, strict=False):
            back = handle(end)
            points = [start + out, end - back, end]
            if random.random() < 0.15:  # nearly straight
                bends = (complex(share, random.gauss(0, 10 ** random.uniform(-15, -3))) for share in (0.3, 0.6))
                points[:2] = (start + (end - start) * bend for bend in bends)
            words.append("C" + " ".join(f"{point.real} {point.imag}" for point in points))
            out = back if random.random() < 0.6 else handle(end)
    return " ".join(words)


def spline_path(points, velocities, decimals=15):
    """The closed Hermite spline through points, with these derivatives by the number of the point."""
    controls = np.array([points + velocities / 3, np.roll(points - velocities / 3, -1), np.roll(points, -1)]).T
    numbers = [" ".join(f"{p.real:.{decimals}f} {p.imag:.{decimals}f}" for p in row) for row in controls]
    return f"M{' '.join(numbers[-1].split()[4:])}C{'C'.join(numbers)}Z"


def table_or_none(text):
    try:
        return Outline(text, holes=[])
    except InputError:
        return None


def crosses_when_flattened(text):
    """A naive twin of the exact test: each pair of short chords, on walls that are drawn without being checked."""
    shares = np.unique([*1 / (1 + np.exp(np.linspace(9, -9, 20))), *np.linspace(0.02, 0.98, 20)])
    walls = [wall for loop in sketch_of(subpaths_of(text)).loops for wall in loop]
    points = np.array([[1, 1j] @ np.array(wall.point(shares * wall.length)) for wall in walls])
    start, step = points[:, :-1].ravel(), np.diff(points).ravel()
    sides = [((end - start[:, None]) / step[:, None]).imag for end in (start, start + step)]
    straddles = sides[0] * sides[1] < -1e-12
    return bool((straddles & straddles.T).any())


def flights(table, states, collisions):
    """Each start's mean flight, how many were lost, and how many were last seen outside the table."""
    billiard, paths = billiard_of(table), np.zeros((len(states), collisions + 1, T + 1))
    paths[:, 0] = states
    fates = [follow(billiard.boundary, billiard.holes, path, 0, 1, math.inf, collisions, NO_LEAKS)[1] for path in paths]
    last, before = paths[:, -1], paths[:, -2]
    middles = (last[:, X] + before[:, X] + 1j * (last[:, Y] + before[:, Y])) / 2
    stretches = ConicArcs.of(table.loops)
    outside = middles[abs(stretches.windings(middles)).sum(axis=1) != 1][:, None]
    clear = abs(stretches.point(stretches.nearest(outside)) - outside).min(axis=1) > 1e-6 * table.unit
    return last[:, T] / collisions, fates.count(LOST), int(clear.sum())


def uniform_states(table, count, random):
    return billiard_of(table).states(random.uniform(0, table.perimeter, count), random.uniform(-1, 1, count))


def states_aimed_at_corners(table, count, random):
    states, corners = uniform_states(table, count, random), random.choice(table.corners, count)
    way, billiard = corners - states[:, [X, Y]], billiard_of(table)
    states[:, Y + 1 : T] = way / np.hypot(*way.T)[:, None]
    return states[(billiard.normals(states) * states[:, Y + 1 : T].T).sum(axis=0) > 1e-3]


def limacon(dipole, cubics):
    """The path data of r = 1 + dipole·cos φ, by Hermite interpolation."""
    phi = np.arange(cubics) * math.tau / cubics
    points = (1 + dipole * np.cos(phi)) * np.exp(1j * phi)
    handles = (1j * points - dipole * np.sin(phi) * np.exp(1j * phi)) * math.tau / cubics / 3
    controls = np.c_[points + handles, np.roll(points - handles, -1), np.roll(points, -1)].view(float)
    return f"M{1 + dipole} 0 " + " ".join("C" + " ".join(map(repr, row)) for row in controls.tolist()) + " Z"
