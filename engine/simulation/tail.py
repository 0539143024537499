"""The tail method. Each start is of one of two kinds, and each kind has an estimate in which no weight is heavy.

Uniform starts, with splitting, count those that have no long stay ahead of them. The time shift counts all the others.
"""

import numpy as np

from engine.shapes.table import Table
from engine.simulation.counter import Counter, Scores
from engine.simulation.plan import plan_for
from engine.simulation.round_stays import RoundStays
from engine.simulation.shift import TimeShift
from engine.simulation.splitting import split_survivors
from engine.simulation.tally import Tally
from engine.simulation.times import Times
from engine.stop import Stop

_AT_ONCE = 1 << 13  # starts, each of which may have a hundred clones


class TailSampler:
    def __init__(self, table: Table, grid: Times, stop: Stop, long: float | None = None) -> None:
        self._stays, self._counter = RoundStays(table, grid[-1]), Counter(grid)
        self.plan = plan_for(self._stays, stop, long)
        self._shift = TimeShift(self._stays, grid, self.plan.long, self.plan.opening)

    def tally(self, seed: int, first: int, count: int, stop: Stop) -> Tally:
        end = first + count
        parts = (self._scores(seed, start, min(_AT_ONCE, end - start), stop) for start in range(first, end, _AT_ONCE))
        return self._counter.weigh(count, parts)

    def _scores(self, seed: int, first: int, count: int, stop: Stop) -> tuple[Scores, np.ndarray]:
        plan = self.plan
        starts, weights, is_plain = plan.mixture.draw(seed, first, count, plan.plain_share)
        plain, aimed = np.flatnonzero(is_plain), np.flatnonzero(~is_plain)
        free, plain_times = split_survivors(self._stays, starts[:, plain], plan.long, plan.pauses, stop)
        stuck = self._shift.scores(starts[:, aimed], weights[aimed], stop)
        return Scores.joined([free, stuck._replace(family=stuck.family + len(plain))]), plain_times
