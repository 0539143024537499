"""The largest Lyapunov exponent of the closed table's chaotic sea, per unit time, by Benettin's algorithm.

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
from engine.dynamics.chaos import FIRST_VECTOR, RANDOM_GROWTH, are_chaotic
from engine.dynamics.orbits import COLLISIONS_MAX
from engine.dynamics.sea import Sea
from engine.dynamics.survey import Measured
from engine.kernels.scalar.step import ESCAPED, LOST
from engine.kernels.scalar.tangent_map import carry_tangent_vector
from engine.kernels.scalar.tracer import T
from engine.numerics import own_numerics
from engine.shapes.table import Table
from engine.stop import Stop

ORBITS = 64
_AT_A_TIME = 2048  # collisions of one orbit before the next has its turn
_ALIGNED = 30  # a tangent vector that has grown by this many factors of e has forgotten how it began
_LIFETIME = 32  # turns that a group of orbits counts for, for each turn that it took to settle


@dataclass(frozen=True)
class LyapunovEstimate:
    """The `exponent` per unit time and its standard `error`, from `collisions` that took `time`, over all orbits.

    `settled` is False while the tangent vectors have hardly grown, as in a very long thin stem. Until then the estimate
    is too high by more than its error. `lost` counts orbits that left through a wall and stopped there.

    `regular_share` ± `regular_share_error` is the fraction of (z, sin θ) that was left out as regular. If no chaotic
    orbit has been found, `has_sea` is False and the exponent is 0. Its `error` is then about the least exponent that
    would have been noticed, and is 0 in a polygon.
    """

    exponent: float
    error: float
    time: float
    collisions: int
    settled: bool
    lost: int
    has_sea: bool = True
    regular_share: float = math.nan
    regular_share_error: float = math.nan


@dataclass(frozen=True, eq=False)
class FiniteTimeLyapunov:
    """At each collision time `t`, the growth rate over the last `window` (`exponent`) and since t = 0 (`running`).

    Sticky episodes are dips of `exponent` to about 0. `regular` says that the start is in a known island, where both
    tend to 0, and `chaotic` that its neighbours separate exponentially. If it is neither, it is in a further island,
    or sticky throughout. `escape_time` is when the orbit would have left the open table, or None if it would still
    be there.
    """

    t: np.ndarray
    exponent: np.ndarray
    running: np.ndarray
    window: float
    regular: bool
    escape_time: float | None
    chaotic: bool = False


@own_numerics
def stream_lyapunov(table: Table, *, seed: int = 0, stop: Stop | None = None) -> Iterator[LyapunovEstimate]:
    """Ever better estimates of the chaotic sea's exponent, without end, a few hundredths of a second apart.

    The holes are closed. The exponent is the growth per collision over the sea's mean free path (Abramov's formula).
    Its error comes from the scatter of independent orbits, 64 at a time, and from what had to be measured of the sea.
    Of several separate seas it is the mean, by their volumes.
    """
    return _estimates(billiard_of(table, closed=True), generator(seed), parse_stop(stop))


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
        growths.append(growths[-1][-1] + _growth_along(billiard, path, vector)[1:])
    t, growth = np.concatenate(times), np.concatenate(growths)
    window = min(window, float(t[-1]) / 4)
    shown = (t >= window) & (t - window < t)
    stop.check()
    local = (growth[shown] - np.interp(t[shown] - window, t, growth)) / window
    path, fate = billiard_of(table).trace(state[0], collisions, stop)
    escape_time = float(path[-1, T]) if fate == ESCAPED else None
    regular = bool(billiard.in_island(state)[0])
    chaotic = not regular and bool(are_chaotic(billiard, state, collisions, stop)[0])
    return FiniteTimeLyapunov(t[shown], local, growth[shown] / t[shown], window, regular, escape_time, chaotic)


def _growth_along(billiard: Billiard, path: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """The log of a unit tangent vector's length at each state of a path. The vector is carried on in place."""
    growth = np.empty(len(path))
    carry_tangent_vector(billiard.boundary, path, vector, growth)
    return growth


class _Orbits:
    """A group of orbits and their tangent vectors. `totals` has a column for each: growth, collisions and time."""

    def __init__(self, states: np.ndarray) -> None:
        self.totals = np.zeros((3, len(states)))
        self.is_lost = np.zeros(len(states), bool)
        self.is_settled = False
        self._states = states
        self._vectors = np.tile(FIRST_VECTOR, (len(states), 1))
        self._turns = 0
        self._last_turn = math.inf

    @property
    def is_spent(self) -> bool:
        """Whether new starts would now tell more, since they may lie in another sea or nearer to an island."""
        return self._turns >= self._last_turn

    def take_turn(self, billiard: Billiard, stop: Stop) -> None:
        if not self.is_settled and self.totals[0].mean() > _ALIGNED:
            # The tangent vectors have turned to the unstable direction, so the transient is discarded.
            self.totals.fill(0)
            self.is_settled = True
            self._last_turn = (1 + _LIFETIME) * self._turns
        self._turns += 1
        self.follow(billiard, stop)

    def follow(self, billiard: Billiard, stop: Stop) -> None:
        """Add some collisions of each orbit to the totals."""
        for orbit in np.flatnonzero(~self.is_lost):
            self._states[orbit, T] = 0  # so that flights, which are differences of times, keep their digits
            path, fate = billiard.trace(self._states[orbit], _AT_A_TIME // billiard.effort, stop)
            growth = _growth_along(billiard, path, self._vectors[orbit])[-1]
            self.totals[:, orbit] += growth, len(path) - 1, path[-1, T]
            self._states[orbit] = path[-1]
            self.is_lost[orbit] = fate == LOST


def _estimates(billiard: Billiard, random: np.random.Generator, stop: Stop) -> Iterator[LyapunovEstimate]:
    sea = Sea(billiard, random, stop)
    yield from _without_sea(billiard, sea, stop)
    starts = sea.starts(ORBITS)
    orbits = _Orbits(starts)
    earlier = np.empty((3, 0))  # the totals of the groups that are spent
    lost_earlier = 0
    while True:
        for _ in range(RESULT_INTERVAL // (len(starts) * _AT_A_TIME)):
            if orbits.is_spent and len(fresh := sea.starts(ORBITS)):
                earlier = np.hstack([earlier, orbits.totals])
                lost_earlier += int(orbits.is_lost.sum())
                starts = fresh
                orbits = _Orbits(starts)
            orbits.take_turn(billiard, stop)
        counted = np.hstack([earlier, orbits.totals]) if orbits.is_settled else earlier
        is_settled = bool(counted.size)
        growth, collisions, time = counted if is_settled else orbits.totals
        per_collision = _ratio(growth, collisions)
        # The orbits' own time would not do. Behind a narrow mouth most of it is in episodes that a short run misses.
        free_path = sea.mean_free_path
        exponent = per_collision.value / free_path.value
        error_of_sea = math.hypot(free_path.relative_error, sea.missing)
        regular = sea.regular_share
        yield LyapunovEstimate(
            exponent=exponent,
            error=math.hypot(per_collision.error / free_path.value, exponent * error_of_sea),
            time=float(time.sum()),
            collisions=int(collisions.sum()),
            settled=is_settled and sea.is_resolved,
            lost=lost_earlier + int(orbits.is_lost.sum()),
            regular_share=regular.value,
            regular_share_error=regular.error,
        )
        if error_of_sea > per_collision.relative_error / 2 or not sea.has_starts(ORBITS):
            sea.refine()


def _ratio(growth: np.ndarray, collisions: np.ndarray) -> Measured:
    """The growth per collision. The error of n orbits is widened to the scatter of Student's t, which needs n > 3."""
    count = len(growth)
    ratio = float(growth.sum() / collisions.sum())
    if count <= 3:
        return Measured(ratio, abs(ratio))
    variance = float(np.square(growth - ratio * collisions).sum()) * count / (count - 3)
    return Measured(ratio, math.sqrt(variance) / float(collisions.sum()))


def _without_sea(billiard: Billiard, sea: Sea, stop: Stop) -> Iterator[LyapunovEstimate]:
    """The estimates until a chaotic orbit is found, which may be never. `time` and `collisions` go on growing."""
    orbits = None
    while not sea.has_starts(1):
        orbits = orbits or _Orbits(sea.untested_starts(ORBITS))
        orbits.follow(billiard, stop)
        _, collisions, time = orbits.totals
        regular = sea.regular_share
        yield LyapunovEstimate(
            exponent=0.0,
            error=RANDOM_GROWTH / (sea.horizon * sea.known_free_path),
            time=float(time.sum()),
            collisions=int(collisions.sum()),
            settled=False,
            lost=int(orbits.is_lost.sum()),
            has_sea=False,
            regular_share=regular.value,
            regular_share_error=regular.error,
        )
        sea.refine()
