"""The tail method: weighted starts that crowd about the sticky orbits."""

import numpy as np

from engine.simulation.counter import Counter
from engine.simulation.flight import Flight
from engine.simulation.proposal import Proposal
from engine.simulation.tally import Tally
from engine.simulation.times import Times
from engine.stop import Stop
from engine.table import Mushroom


class TailSampler:
    def __init__(self, table: Mushroom, grid: Times) -> None:
        self._flight, self._counter = Flight(table, grid[-1]), Counter(grid)
        self._proposal = Proposal(table, grid[-1])

    def tally(self, seed: int, first: int, count: int, stop: Stop) -> Tally:
        starts = self._proposal.draw(seed, first, count)
        times = self._flight.from_starts(*starts.coordinates, stop)
        return self._counter.weigh(np.arange(count), times, starts.weights, starts.is_plain)
