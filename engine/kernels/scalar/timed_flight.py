"""Escape times by the plain tracer, with each sticky episode timed, and those among straight walls skipped.

`episodes.py` has the terms. Here every clock is that of a flight's middle.

The skip is by unfolding. An orbit that is back on one straight wall with one direction repeats that cycle, shifted
sideways by the same step each time, until it comes to a corner or a hole, or touches a dispersing wall. Between walls
that are only nearly parallel, such as rounded ones, each cycle also turns it by the same small angle. Brent's cycle
detection finds the period. The skip is exact up to rounding, and tests/simulation/test_plane_tail.py holds it to the
plain tracer.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import lean_kernel, subroutine
from engine.kernels.scalar.cubic_roots import turning_points
from engine.kernels.scalar.episodes import NO_REGION, PAUSED, REGION
from engine.kernels.scalar.step import ESCAPED, LOST, Particle, new_particle, step, translated
from engine.kernels.scalar.tracer import COLLISIONS_A_CALL, STATE_SIZE, read_state, write_state
from engine.kernels.scalar.walls import AX, AY, CUBIC, KIND, NX, NY, RADIUS, SEGMENT, cubic_powers

# The columns of a timed state, after those of the tracer's.
EPISODE_START = STATE_SIZE  # nan before the first flight
EPISODE_LENGTH = STATE_SIZE + 1
EPISODE_LIMIT = STATE_SIZE + 2
OVERDUE_TIME = STATE_SIZE + 3  # when an episode first outlasted the limit
RESULT = STATE_SIZE + 4  # the escape time, inf for a survivor, nan if it is lost, PAUSED or STALLED
TIMED_STATE_SIZE = STATE_SIZE + 5

_UNFINISHED, STALLED = PAUSED - 1, PAUSED - 2

_FIRST_LOOK = 8  # collisions among straight walls, after which a cycle is looked for
_PARALLEL = 1e-13  # radians. A cycle that turns by less does so through the rounding of doubles
_LARGEST_TURN = 0.01  # radians, in one skip. The drift in it is then a parabola, to well within the next fraction
_USED_CLEARANCE = 0.9


class TimedTable(NamedTuple):
    """The tracer's arrays, the `regions`, and the `marks` that end a skip.

    A mark is an ellipse, as a row with the (x, y) of its centre and of two conjugate semidiameters. Those are 0 for a
    corner or a hole's end. The dispersing cubics of the boundary end a skip too.
    """

    boundary: np.ndarray
    holes: np.ndarray
    regions: np.ndarray
    marks: np.ndarray


class Ending(NamedTuple):
    """When to hand a particle back, unless it escapes.

    It survives at `t_max`, and with `one_episode` is PAUSED as its episode ends. It is STALLED on a curved wall after
    more than `patience` collisions in one region, so that the caller can skip the rest of those.
    """

    t_max: float
    one_episode: bool
    patience: float


@lean_kernel
def follow_timed(table: TimedTable, ending: Ending, states: np.ndarray, stop: np.ndarray, row: int) -> tuple[int, int]:
    """Follow some timed `states` from `row` on, in place, and return the next row and the collisions made."""
    collisions = 0
    while row < len(states) and collisions < COLLISIONS_A_CALL and not stop[0]:
        collisions += _follow_one(table, ending, states, row, stop)
        row += 1
    return row, collisions


@subroutine
def _follow_one(table: TimedTable, ending: Ending, states: np.ndarray, row: int, stop: np.ndarray) -> int:
    """Follow one particle to its RESULT, and return the number of collisions."""
    particle = read_state(states, row)
    region = table.regions[particle.piece, REGION]
    since = states[row, EPISODE_START]
    result = _UNFINISHED
    collisions = in_episode = on_segments = 0
    # A cycle would close at the state `reference`. Since then, the orbit has kept so far from the marks on either side.
    reference, has_reference = particle, False
    left = right = 0.0
    while result == _UNFINISHED and not stop[0]:
        earlier = particle.t
        particle = step(table.boundary, table.holes, particle)
        if particle.fate == LOST:
            result = math.nan
            break
        collisions += 1
        in_episode += 1

        clock = earlier + particle.flight / 2
        if math.isnan(since):
            since = clock
        states[row, EPISODE_LENGTH] = 0.0 if region == NO_REGION else clock - since
        if states[row, EPISODE_LENGTH] > states[row, EPISODE_LIMIT]:
            states[row, OVERDUE_TIME] = min(states[row, OVERDUE_TIME], since + states[row, EPISODE_LIMIT])
        if table.regions[particle.piece, REGION] != region:
            region = table.regions[particle.piece, REGION]
            since = clock
            in_episode = 0

        if clock > ending.t_max or particle.fate == ESCAPED:
            result = particle.t if particle.t <= ending.t_max else math.inf
        elif ending.one_episode and in_episode == 0:
            result = PAUSED
        elif table.boundary[particle.piece, KIND] != SEGMENT or in_episode == 0:
            on_segments, has_reference = 0, False
            if in_episode > ending.patience and region != NO_REGION:
                result = STALLED
        elif region != NO_REGION:
            on_segments += 1
            if has_reference and on_segments % 2 == 0 and particle.piece == reference.piece:
                skipped = _skipped(table.boundary, reference, particle, left, right, ending.t_max)
                if skipped.t > particle.t:
                    particle = skipped
                    on_segments, has_reference = 0, False
            if on_segments >= _FIRST_LOOK and on_segments & (on_segments - 1) == 0:  # at each power of two
                reference, has_reference = particle, True
                left = right = math.inf
            if has_reference:
                clearances = _clearances(table.boundary, table.marks, particle)  # each reflection swaps the sides
                left = min(left, clearances[on_segments % 2])
                right = min(right, clearances[1 - on_segments % 2])
    write_state(states, row, particle)
    states[row, EPISODE_START] = since
    states[row, RESULT] = result
    return collisions


@subroutine
def _skipped(
    boundary: np.ndarray, reference: Particle, particle: Particle, left: float, right: float, t_max: float
) -> Particle:
    """The particle once the cycle since `reference` has repeated as often as it can, short of any mark and of t_max."""
    dx, dy = particle.x - reference.x, particle.y - reference.y
    period = particle.t - reference.t
    shift = particle.vx * dy - particle.vy * dx  # to the left
    most = (t_max - particle.t) / period
    change = abs(particle.vx - reference.vx) + abs(particle.vy - reference.vy)
    if change < _PARALLEL:
        cycles = np.floor(min((left if shift > 0 else right) / abs(shift), most)) - 1
        return translated(particle, cycles * dx, cycles * dy, cycles * period) if cycles > 0 else particle
    if change > _LARGEST_TURN:
        return particle
    turn = math.asin(reference.vx * particle.vy - reference.vy * particle.vx)
    bend = abs(turn) * period
    most = min(most, _LARGEST_TURN / abs(turn), _cycles_within(left, shift, bend), _cycles_within(right, -shift, bend))
    cycles = np.floor(most) - 1
    return _turned(boundary, reference, particle, turn, cycles) if cycles > 0 else particle


@subroutine
def _cycles_within(clearance: float, shift: float, bend: float) -> float:
    """The n with n·shift + n(n + 4)·bend/2 = clearance, which bounds a drift whose steps change by `bend` each time."""
    linear = max(shift, 0.0) + 2 * bend
    usable = _USED_CLEARANCE * clearance
    return 2 * usable / (linear + math.sqrt(linear * linear + 2 * bend * usable)) if usable < math.inf else math.inf


@subroutine
def _turned(boundary: np.ndarray, reference: Particle, particle: Particle, turn: float, cycles: float) -> Particle:
    """The particle after more cycles like that since `reference`, which has turned it by an angle φ.

    Points are x + iy, from the particle. The reflections of a cycle fold the straight line of its flights back by the
    map z → b + z·exp(iφ), so those of n cycles add a geometric series in b.
    """
    period = particle.t - reference.t
    velocity = complex(particle.vx, particle.vy)
    moved = complex(particle.x - reference.x, particle.y - reference.y)
    b = moved * _unit(turn) - period * velocity
    series = _unit((cycles - 1) * turn / 2) * (math.sin(cycles * turn / 2) / math.sin(turn / 2))
    heading = velocity * _unit(cycles * turn)
    point = b * series + cycles * period * heading
    nx, ny = boundary[particle.piece, NX], boundary[particle.piece, NY]
    past_wall = (point.real * nx + point.imag * ny) / (heading.real * nx + heading.imag * ny)
    point -= past_wall * heading
    t = particle.t + cycles * period - past_wall
    return new_particle(particle.piece, particle.x + point.real, particle.y + point.imag, heading.real, heading.imag, t)


@subroutine
def _unit(angle: float) -> complex:
    return complex(math.cos(angle), math.sin(angle))


@subroutine
def _clearances(boundary: np.ndarray, marks: np.ndarray, particle: Particle) -> tuple[float, float]:
    """How far a particle's line is from the nearest parallel that touches a mark, on its left and on its right."""
    vx, vy = particle.vx, particle.vy
    left = right = math.inf
    for mark in range(len(marks)):
        middle = vx * (marks[mark, 1] - particle.y) - vy * (marks[mark, 0] - particle.x)
        first = vx * marks[mark, 3] - vy * marks[mark, 2]
        second = vx * marks[mark, 5] - vy * marks[mark, 4]
        half_width = math.sqrt(first * first + second * second)
        left, right = _narrowed(left, right, middle - half_width, middle + half_width)
    for piece in range(len(boundary)):
        if boundary[piece, KIND] == CUBIC and boundary[piece, RADIUS] < 0:
            start = vx * (boundary[piece, AY] - particle.y) - vy * (boundary[piece, AX] - particle.x)
            linear, square, cube = cubic_powers(boundary, piece, -vy, vx)
            u, v = turning_points(linear, square, cube)
            early, late = u * (linear + u * (square + u * cube)), v * (linear + v * (square + v * cube))
            left, right = _narrowed(left, right, start + early, start + late)
    return left, right


@subroutine
def _narrowed(left: float, right: float, one: float, other: float) -> tuple[float, float]:
    """The two clearances, with two more points at these distances to the left."""
    for side in (one, other):
        left = min(left, side if side >= 0 else math.inf)
        right = min(right, -side if side <= 0 else math.inf)
    return left, right
