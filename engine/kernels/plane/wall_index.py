"""A spatial index for tables of many walls, which lists the few that a ray may meet next.

It is ray classification in the plane: see Arvo and Kirk, "Fast ray tracing by ray classification", SIGGRAPH 1987.
The table is scaled into the square from −1 to 1, and seen from the one of four sides from which the ray is a line
b = slope·a + intercept, with a growing and |slope| ≤ 1. A *beam* holds the lines of a range of slopes and intercepts,
and is cut along a into *slabs*. Each slab lists the walls that can face one of those lines there, and the lists of a
beam follow each other. So a ray reads on from the slab that it starts in, to the end of the slab of its nearest hit.

The lists err towards too many walls, so the index changes no flight. tests/kernels/test_plane_flight.py holds it to the
search among all walls.
"""

from functools import partial

import numpy as np

from engine.kernels.jit import lean_kernel, subroutine
from engine.kernels.plane.arrays import PIECE_LABEL, IndexGrid, WallIndex
from engine.kernels.plane.collide import Crossing, cross_conic, cross_segment, meet, ray_of
from engine.kernels.plane.cubics import may_leave_by
from engine.kernels.plane.state import CANDIDATE, FLIGHT, NEXT_WALL, SPARE
from engine.kernels.simd.memory import LABEL, Particles, SharedArray
from engine.kernels.simd.vector import Mask, Vector, only, where
from engine.kernels.simd.vectorize import vectorized

# The columns of `chords`. A chord stands for a part of the piece OWNER that is within THICKNESS of it, and has the
# table on its left. That part can face a ray (1, slope) whose cross product with the chord is above −TILT.
FROM_X, FROM_Y, END_X, END_Y, THICKNESS, TILT, OWNER = range(7)
VIEWS = 4  # the sides from which the table is seen

# Three labels: the place in the lists that a lane has come to, the place where it may stop, and its beam's first slab.
_CURSOR, _END, _BEAM = range(SPARE, SPARE + 3)
# Where the lane starts among its beam's slabs, and how many of them it crosses in unit time.
_SLAB, _PACE = SPARE + 3, SPARE + 4


@subroutine
def _step_of(value: float, half_range: float, steps: float) -> int:
    """Which of so many equal steps from −half_range to half_range a value is in, or nearest to."""
    return int(min(max((value / half_range + 1) * 0.5 * steps, 0.0), steps - 1))


@lean_kernel
def list_walls(chords: np.ndarray, grid: IndexGrid, places: np.ndarray, latest: np.ndarray, listed: np.ndarray) -> None:
    """Put each wall at its slabs' `places` in `listed`, and move those on. With nothing in `listed`, this only counts.

    The chords are scaled already. `latest` is scratch, for the wall that each slab of one slope has last listed.
    """
    slopes, slabs = int(grid.slopes), int(grid.slabs)
    for direction in range(VIEWS * slopes):
        is_steep = direction >= 2 * slopes  # then a is ±y and b is x
        sign = -1.0 if direction // slopes % 2 else 1.0
        handedness = -sign if is_steep else sign
        low = 2 * (direction % slopes) / slopes - 1
        high = low + 2 / slopes
        for slab in range(len(latest)):
            latest[slab] = -1
        for row in range(len(chords)):
            a, b = sign * chords[row, FROM_X + is_steep], chords[row, FROM_Y - is_steep]
            da, db = sign * chords[row, END_X + is_steep] - a, chords[row, END_Y - is_steep] - b
            if max(handedness * (db - low * da), handedness * (db - high * da)) < -chords[row, TILT]:
                continue  # every ray of these slopes sees it from behind
            thickness = chords[row, THICKNESS]
            wall = int(chords[row, OWNER])
            near, far = min(a, a + da) - thickness, max(a, a + da) + thickness
            for slab in range(_step_of(near, 1.0, grid.slabs), _step_of(far, 1.0, grid.slabs) + 1):
                least, most = np.inf, -np.inf  # intercepts of the lines that meet the chord in this slab
                for end in range(2):
                    edge = 2 * (slab + end) / slabs - 1 + (2 * end - 1) * thickness
                    share = min(max((edge - a) / da, 0.0), 1.0) if da else float(end)
                    for slope in (low, high):
                        intercept = b + share * db - slope * (a + share * da)
                        least, most = min(least, intercept - 2 * thickness), max(most, intercept + 2 * thickness)
                for step in range(_step_of(least, 2.0, grid.intercepts), _step_of(most, 2.0, grid.intercepts) + 1):
                    own = np.uint64(step * slabs + slab)
                    if latest[own] != wall:
                        latest[own] = wall
                        place = np.uint64(direction * len(latest)) + own
                        if len(listed):
                            listed[np.uint64(places[place])] = wall
                        places[place] += 1


def _whole(value: Vector, steps: Vector) -> Vector:
    """The step that a value is in. Even nan has one, since idle lanes hold anything."""
    return value.at_least(0).at_most(steps - 1).call("floor")


@vectorized
def classify_rays(particles: Particles, grid: IndexGrid) -> None:
    """Find each ray's beam. _CURSOR and _END get the slab that it starts in, and the end of that beam."""
    ray = ray_of(particles)
    x, y = ray.x * grid.scale_x, ray.y * grid.scale_y
    vx, vy = ray.vx * grid.scale_x, ray.vy * grid.scale_y
    is_steep = abs(vy) > abs(vx)
    along = where(is_steep, vy, vx)
    a = where(is_steep, y, x).flipped(along)
    slope = where(is_steep, vx, vy) / abs(along)
    intercept = where(is_steep, x, y) - slope * a
    view = only(is_steep, 2.0) + only(along < 0, 1.0)
    direction = view * grid.slopes + _whole((slope + 1) * (0.5 * grid.slopes), grid.slopes)
    beam = direction * grid.intercepts + _whole((intercept + 2) * (0.25 * grid.intercepts), grid.intercepts)
    particles[_BEAM] = beam * grid.slabs + LABEL
    particles[_SLAB] = (a + 1) * (0.5 * grid.slabs)
    particles[_PACE] = abs(along) * (0.5 * grid.slabs)
    particles[_CURSOR] = particles[_BEAM] + _whole(particles[_SLAB], grid.slabs)
    particles[_END] = particles[_BEAM] + grid.slabs


@vectorized
def open_lists(particles: Particles, firsts: SharedArray) -> None:
    """Turn those slabs into places in the lists. In a loop of its own, all lanes wait for memory at once."""
    cursor, end = firsts.labels(particles.indices(_CURSOR)), firsts.labels(particles.indices(_END))
    particles[_CURSOR], particles[_END] = cursor, end


def _try_next(particles: Particles, index: WallIndex, walls: SharedArray, margin: Vector, *, cross: Crossing) -> Mask:
    """Try the next wall of each lane's list, and give the lanes that have more to try."""
    is_open = particles[_CURSOR] < particles[_END]
    wall = walls.gather(index.listed.items(particles.indices(_CURSOR)))
    time, is_hit = meet(cross, wall, ray_of(particles), particles[FLIGHT], margin)
    particles.update(is_open & is_hit, {FLIGHT: time, NEXT_WALL: wall(PIECE_LABEL)})
    particles[_CURSOR] += only(is_open, 1.0)
    return _end_at_flight(particles, index)


@vectorized
def pick_span(particles: Particles, index: WallIndex, spans: SharedArray, margin: Vector) -> Mask:
    """Pass the next span of each lane's list, or make it the CANDIDATE. A lane waits at a second candidate."""
    is_open = particles[_CURSOR] < particles[_END]
    places = particles.indices(_CURSOR)
    is_candidate = is_open & may_leave_by(spans.gather(index.listed.items(places)), ray_of(particles), margin)
    moves_on = is_open & ~(is_candidate & (particles[CANDIDATE] > 0))
    particles.update(is_candidate & moves_on, {CANDIDATE: index.listed.labels(places)})
    particles[_CURSOR] += only(moves_on, 1.0)
    return moves_on & (particles[_CURSOR] < particles[_END])


@vectorized
def find_open_lists(particles: Particles) -> Mask:
    return particles[_CURSOR] < particles[_END]


def _end_at_flight(particles: Particles, index: WallIndex) -> Mask:
    """End each list with the slab of the nearest hit so far, and give the lanes that have more to try."""
    last_slab = _whole(particles[_SLAB] + particles[_PACE] * particles[FLIGHT], index.grid.slabs)
    particles[_END] = particles[_BEAM] + last_slab + 1
    particles[_END] = index.firsts.labels(particles.indices(_END))
    return particles[_CURSOR] < particles[_END]


shorten_lists = vectorized(_end_at_flight)
try_next_segment = vectorized(partial(_try_next, cross=cross_segment))
try_next_conic = vectorized(partial(_try_next, cross=cross_conic))
