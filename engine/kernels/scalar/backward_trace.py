"""The initial conditions that lead into a long sticky episode, found by tracing backward in time from it.

The billiard map preserves the uniform measure, so each earlier collision of an orbit is an initial condition with the
same weight, and with a lifetime that is longer by the time traced. `engine.simulation.tail.importance_sampling`
uses this, and tests/simulation/test_time_shift.py checks it. `episodes.py` has the terms.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import lean_kernel, subroutine
from engine.kernels.scalar.episodes import CENTRE_X, CENTRE_Y, NO_REGION, REGION
from engine.kernels.scalar.intersection import next_collision
from engine.kernels.scalar.step import ESCAPED, LOST, Particle, in_hole, new_particle, step
from engine.kernels.scalar.tracer import COLLISIONS_A_CALL, read_state

# The columns of `groups`. A group is the collisions of one trace that outlive the same times of the grid.
_TRACE, _LIFETIME, _COUNT, GROUP_COLUMNS = range(4)


class Traces(NamedTuple):
    """The time-reversed `states` to trace from, and for each:

    - `lifetime`: its escape time, forward in time;
    - `rank`: the length of its own episode, which an earlier one must not reach;
    - `unscored`: the time that must be traced before a collision counts;
    - `time_left`: the time from the beginning of its episode to the end of the run.
    """

    states: np.ndarray
    lifetime: np.ndarray
    rank: np.ndarray
    unscored: np.ndarray
    time_left: np.ndarray


class TracedTable(NamedTuple):
    """The tracer's arrays, the `regions`, the length above which an episode is `long`, and the `grid` of times."""

    boundary: np.ndarray
    holes: np.ndarray
    regions: np.ndarray
    long: float
    grid: np.ndarray


@lean_kernel
def trace_backward(
    table: TracedTable, traces: Traces, groups: np.ndarray, stop: np.ndarray, row: int
) -> tuple[int, int, int]:
    """Follow the traces from `row` on, and put the collisions beyond each one's own episode in `groups`.

    A group is a row (trace, lifetime, number of collisions). A trace ends in a hole, whose collision counts, or where
    its episode ceases to be the longest and long: another has been as long, or the end of the run has cut it too short.
    A lost trace gives the lifetime nan. Returns the next row, the number of groups and the collisions made.
    """
    boundary, holes, regions, long, grid = table
    most_groups = len(grid) + 2  # of one trace
    used = collisions = 0
    while row < len(traces.states) and collisions < COLLISIONS_A_CALL and used + most_groups <= len(groups):
        start = read_state(traces.states, row)
        particle = new_particle(start.piece, start.x, start.y, start.vx, start.vy, 0.0)
        region = regions[particle.piece, REGION]
        since = _first_clock(boundary, regions, particle)
        is_own_episode = True
        longest_other = long
        cell = 0
        cell_end = -math.inf
        is_in_hole = in_hole(boundary, holes, particle.piece, particle.x, particle.y)
        while not (is_in_hole or stop[0]):
            before = particle
            particle = step(boundary, holes, before)
            collisions += 1
            if particle.fate == LOST:
                groups[used, _TRACE], groups[used, _LIFETIME], groups[used, _COUNT] = row, math.nan, 0
                used += 1
                break
            is_in_hole = particle.fate == ESCAPED

            lasted = 0.0
            if region != NO_REGION:
                lasted = _clock(regions, before.piece, before, particle.flight) - since
            if not is_own_episode:
                longest_other = max(longest_other, lasted)
            if regions[particle.piece, REGION] != region:
                region = regions[particle.piece, REGION]
                since = _clock(regions, particle.piece, before, particle.flight)
                lasted = 0.0
                is_own_episode = False
            if max(longest_other, lasted) >= traces.rank[row] or longest_other >= traces.time_left[row] - particle.t:
                break

            if not is_own_episode and particle.t >= traces.unscored[row]:
                lifetime = traces.lifetime[row] + particle.t
                if lifetime > cell_end:
                    while cell < len(grid) and lifetime > grid[cell]:
                        cell += 1
                    cell_end = grid[cell] if cell < len(grid) else math.inf
                    groups[used, _TRACE], groups[used, _LIFETIME], groups[used, _COUNT] = row, lifetime, 0
                    used += 1
                groups[used - 1, _COUNT] += 1
        row += 1
    return row, used, collisions


@lean_kernel
def fill_clocks(boundary: np.ndarray, regions: np.ndarray, states: np.ndarray, clocks: np.ndarray) -> None:
    """Fill `clocks` with that of the flight that leaves each state, whose t must be 0."""
    for row in range(len(states)):
        clocks[row] = _first_clock(boundary, regions, read_state(states, row))


@subroutine
def _clock(regions: np.ndarray, piece: int, start: Particle, flight: float) -> float:
    """The clock, in a piece's region, of a flight of this length from `start`."""
    nearest = (regions[piece, CENTRE_X] - start.x) * start.vx + (regions[piece, CENTRE_Y] - start.y) * start.vy
    return start.t + (flight / 2 if math.isnan(nearest) else nearest)


@subroutine
def _first_clock(boundary: np.ndarray, regions: np.ndarray, start: Particle) -> float:
    flight = 0.0
    if math.isnan(regions[start.piece, CENTRE_X]):  # only then does the clock need the flight's length
        _, _, _, flight = next_collision(boundary, start.piece, start.x, start.y, start.vx, start.vy)
    return _clock(regions, start.piece, start, flight)
