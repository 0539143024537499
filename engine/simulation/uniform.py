"""The uniform method: every start counts as one."""

from engine.simulation.counter import Counter
from engine.simulation.flight import Flight
from engine.simulation.tally import Tally
from engine.simulation.times import Times
from engine.stop import Stop
from engine.table import Mushroom


class UniformSampler:
    def __init__(self, table: Mushroom, grid: Times) -> None:
        self._flight, self._counter = Flight(table, grid[-1]), Counter(grid)

    def tally(self, seed: int, first: int, count: int, stop: Stop) -> Tally:
        return self._counter.count(self._flight.uniform(seed, first, count, stop))
