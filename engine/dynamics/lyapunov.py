"""The largest Lyapunov exponent of the closed table, per unit time, by Benettin's algorithm.

`engine.kernels.scalar.tangent_map` has the algorithm and its sources. This module averages it over orbits, and
tests/dynamics/test_closed_table.py checks the value against two nearby orbits, and its error against other seeds.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine import limits
from engine.arguments import count_within, number_within, parse_pair, parse_stop
from engine.dynamics.arguments import generator, parse_start
from engine.dynamics.billiard import RESULT_INTERVAL, Billiard, billiard_of
from engine.dynamics.orbits import COLLISIONS_MAX
from engine.dynamics.starts import chaotic_starts
from engine.kernels.scalar.step import ESCAPED, LOST
from engine.kernels.scalar.tangent_map import carry_tangent_vector
from engine.kernels.scalar.tracer import T
from engine.numerics import own_numerics
from engine.shapes.table import Table
from engine.stop import Stop
from engine.theory.measures import measures

ORBITS = 64
_AT_A_TIME = 2048  # collisions of one orbit before the next has its turn
_ALIGNED = 30  # a tangent vector that has grown by this many factors of e has forgotten how it began
FIRST_VECTOR = (math.sqrt(0.5), math.sqrt(0.5))


@dataclass(frozen=True)
class LyapunovEstimate:
    """The `exponent` per unit time and its standard `error`, from `collisions` that took `time`, over all orbits.

    `settled` is False while the tangent vectors have hardly grown, as in a very long thin stem. Until then the estimate
    is too high by more than its error. `lost` counts orbits that left through a wall and stopped there.
    """

    exponent: float
    error: float
    time: float
    collisions: int
    settled: bool
    lost: int


@dataclass(frozen=True, eq=False)
class FiniteTimeLyapunov:
    """At each collision time `t`, the growth rate over the last `window` (`exponent`) and since t = 0 (`running`).

    Sticky episodes are dips of `exponent` to about 0. `regular` says that the start is in the island, where both tend
    to 0. `escape_time` is when the orbit would have left the open table, or None if it would still be there.
    """

    t: np.ndarray
    exponent: np.ndarray
    running: np.ndarray
    window: float
    regular: bool
    escape_time: float | None


@own_numerics
def stream_lyapunov(table: Table, *, seed: int = 0, stop: Stop | None = None) -> Iterator[LyapunovEstimate]:
    """Ever better estimates of the chaotic sea's exponent, without end, a few hundredths of a second apart.

    The holes are closed. The exponent is the growth per collision over the table's mean free path (Abramov's formula),
    and its error comes from the scatter of 64 independent orbits.
    """
    billiard = billiard_of(table, closed=True)
    starts = chaotic_starts(billiard.table, ORBITS, generator(seed))
    return _estimates(billiard, billiard.states(*starts), parse_stop(stop))


@own_numerics
def finite_time_lyapunov(
    table: Table, start: tuple[float, float], *, collisions: int = 5000, window: float = 30, stop: Stop | None = None
) -> FiniteTimeLyapunov:
    """The local exponent along the orbit of `start` = (z, sin θ), with the holes closed.

    It is the orbit of `trace_orbit`, carried on past its escape. The values begin at t = `window` times the
    table's `unit`, which shrinks to a quarter of the orbit's duration if it is longer than that.
    """
    billiard = billiard_of(table, closed=True)
    stop = parse_stop(stop)
    state = billiard.states(*parse_start(table, *parse_pair(start, "start", "(z, sin_theta)")))
    collisions = count_within(collisions, "collisions", 1, COLLISIONS_MAX)
    window = number_within(window, "window", 1e-3, limits.TIME_MAX) * table.unit
    times, growths = [np.zeros(1)], [np.zeros(1)]
    vector = np.array(FIRST_VECTOR)
    for path in billiard.paths(state[0], collisions, stop):
        times.append(path[1:, T])
        growths.append(growths[-1][-1] + growth_along(billiard, path, vector)[1:])
    t, growth = np.concatenate(times), np.concatenate(growths)
    window = min(window, float(t[-1]) / 4)
    shown = (t >= window) & (t - window < t)
    stop.check()
    local = (growth[shown] - np.interp(t[shown] - window, t, growth)) / window
    path, fate = billiard_of(table).trace(state[0], collisions, stop)
    escape_time = float(path[-1, T]) if fate == ESCAPED else None
    regular = bool(billiard.in_island(state)[0])
    return FiniteTimeLyapunov(t[shown], local, growth[shown] / t[shown], window, regular, escape_time)


def growth_along(billiard: Billiard, path: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """The log of a unit tangent vector's length at each state of a path. The vector is carried on in place."""
    growth = np.empty(len(path))
    carry_tangent_vector(billiard.boundary, path, vector, growth)
    return growth


def _estimates(billiard: Billiard, states: np.ndarray, stop: Stop) -> Iterator[LyapunovEstimate]:
    vectors = np.tile(FIRST_VECTOR, (ORBITS, 1))
    lost = np.zeros(ORBITS, bool)
    growth = np.zeros(ORBITS)
    time = np.zeros(ORBITS)
    collisions = np.zeros(ORBITS)
    settled = False
    # The orbits' own time would not do. Behind a narrow mouth most of it is in episodes that a short run never meets.
    mean_free_path = measures(billiard.table).mean_free_path
    while True:
        for _ in range(RESULT_INTERVAL // (ORBITS * _AT_A_TIME)):
            if not settled and growth.mean() > _ALIGNED:
                # The tangent vectors have turned to the unstable direction, so the transient is discarded.
                for total in (growth, time, collisions):
                    total.fill(0)
                settled = True
            for orbit in np.flatnonzero(~lost):
                states[orbit, T] = 0  # so that flights, which are differences of times, keep their digits
                path, fate = billiard.trace(states[orbit], _AT_A_TIME // billiard.effort, stop)
                growth[orbit] += growth_along(billiard, path, vectors[orbit])[-1]
                time[orbit] += path[-1, T]
                collisions[orbit] += len(path) - 1
                states[orbit] = path[-1]
                lost[orbit] = fate == LOST
        mean_time = collisions * mean_free_path
        exponent = growth.sum() / mean_time.sum()
        error = np.std(growth - exponent * mean_time, ddof=1) / (mean_time.mean() * math.sqrt(ORBITS))
        yield LyapunovEstimate(
            float(exponent), float(error), float(time.sum()), int(collisions.sum()), settled, int(lost.sum())
        )
