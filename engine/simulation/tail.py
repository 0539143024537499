"""The tail method. Each start is of one of two kinds, and each kind has an estimate in which no weight is heavy.

Uniform starts, with splitting, count those that have no long stay ahead of them. The time shift counts all the others.
Where a further island holds the curve level, every start is just counted.
"""

import numpy as np

from engine.shapes.facts import ROUND_HAT
from engine.shapes.table import Table
from engine.simulation.counter import Counter, Scores
from engine.simulation.plan import PILOT_SEED, plan_for
from engine.simulation.plane_flight import PlaneFlight
from engine.simulation.plane_stays import PlaneStays
from engine.simulation.round_stays import RoundStays
from engine.simulation.shift import TimeShift
from engine.simulation.splitting import split_survivors
from engine.simulation.stays import Stays
from engine.simulation.tally import Tally
from engine.simulation.times import Times
from engine.simulation.uniform import LevelSampler
from engine.stop import Stop

_AT_ONCE = 1 << 13  # starts, each of which may have a hundred clones
_PILOT_TIME, _PILOT_SURVIVORS = 1e6, 4
_PILOT_SIZES = [1 << power for power in range(5, 19)]
_PILOT_WORK = 5e7  # the time that all its particles may live


def tail_sampler(table: Table, grid: Times, stop: Stop) -> "TailSampler | LevelSampler":
    return LevelSampler(table, grid) if _levels_off(table, stop) else TailSampler(table, grid, stop)


def stays_of(table: Table, t_max: float) -> Stays:
    return RoundStays(table, t_max) if ROUND_HAT in table.features else PlaneStays(table, t_max)


class TailSampler:
    def __init__(self, table: Table, grid: Times, stop: Stop, long: float | None = None) -> None:
        self._stays, self._counter = stays_of(table, grid[-1]), Counter(grid)
        self.plan = plan_for(self._stays, stop, long)
        self._shift = TimeShift(self._stays, grid, self.plan.long, self.plan.opening)

    def tally(self, seed: int, first: int, count: int, stop: Stop) -> Tally:
        end = first + count
        parts = (self._scores(seed, start, min(_AT_ONCE, end - start), stop) for start in range(first, end, _AT_ONCE))
        return self._counter.weigh(count, parts)

    def _scores(self, seed: int, first: int, count: int, stop: Stop) -> tuple[Scores, np.ndarray]:
        plan = self.plan
        starts, weights, is_plain = plan.mixture.draw(seed, first, count, plan.plain_share)
        plain, aimed = np.flatnonzero(is_plain), np.flatnonzero(~is_plain & (weights > 0))
        free, plain_times = split_survivors(self._stays, starts[:, plain], plan.long, plan.pauses, stop)
        stuck = self._shift.scores(starts[:, aimed], weights[aimed], stop)
        return Scores.joined([free, stuck._replace(family=stuck.family + len(plain))]), plain_times


def _levels_off(table: Table, stop: Stop) -> bool:
    """Whether a pilot of fixed particles finds more than about 10⁻⁵ of them inside, long after any tail is less."""
    if table.is_one_sea or not table.holes:
        return False
    flight, survivors, work = PlaneFlight(table, _PILOT_TIME), 0, 0.0
    for size in _PILOT_SIZES:
        times = flight.uniform(PILOT_SEED, size, size, stop)
        survivors, work = survivors + np.isinf(times).sum(), work + times[np.isfinite(times)].sum()
        if survivors >= _PILOT_SURVIVORS or work > _PILOT_WORK:
            break
    return survivors >= _PILOT_SURVIVORS
