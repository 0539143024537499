"""The tail method: weighted starts that crowd about the sticky orbits, and clones of those that last."""

from engine.shapes.mushroom import round_mushroom
from engine.shapes.table import Table
from engine.simulation.counter import Counter
from engine.simulation.flight import Flight
from engine.simulation.proposal import Proposal
from engine.simulation.splitting import Splitter
from engine.simulation.tally import Tally
from engine.simulation.times import Times
from engine.stop import Stop


class TailSampler:
    def __init__(self, table: Table, grid: Times, stop: Stop) -> None:
        table = round_mushroom(table, "the tail method")
        self._splitter, self._counter = Splitter(Flight(table, grid[-1]), stop), Counter(grid)
        self._proposal = Proposal(table, grid[-1], stop)

    def tally(self, seed: int, first: int, count: int, stop: Stop) -> Tally:
        starts = self._proposal.draw(seed, first, count)
        fates = self._splitter.follow(starts.coordinates, starts.weights, stop)
        is_counted = starts.is_plain[fates.family] & fates.is_original
        return self._counter.weigh(fates.family, fates.times, fates.weights, is_counted)
