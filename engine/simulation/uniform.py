"""The uniform method: plain Monte Carlo, in which every initial condition counts once.

N initial conditions are drawn uniformly in the chaotic sea, and n(t) of them are still inside at the time t. Then

    P_e(t) ≈ n(t)/N

without bias, and with a relative error of about 1/√n(t). So it can't reach below 1/N, which is what `tail` is for.
Drawn from the islands too, they give P(t) instead. tests/simulation/test_reference.py holds it to stored counts.
"""

import math

from engine.shapes.facts import DRAWN, ROUND_HAT
from engine.shapes.mushroom import round_mushroom
from engine.shapes.table import Table
from engine.simulation.flights.driver import Flight
from engine.simulation.flights.plane import PlaneFlight
from engine.simulation.flights.round import RoundFlight
from engine.simulation.flights.solid import SolidFlight
from engine.simulation.islands import falls_in_island
from engine.simulation.results.binning import Counter
from engine.simulation.results.tally import Tally
from engine.simulation.starts import ALL, known_plateau
from engine.simulation.time_grid import Times
from engine.stop import Stop


class UniformMethod:
    """Tallies particles by the uniform method."""

    def __init__(self, table: Table, grid: Times, starts: str) -> None:
        self._counter = Counter(grid)
        self._table = table
        # The general kernel would follow each orbit of an island to the end. On an outline it must, so that a seed
        # keeps the particles of its stored runs.
        is_built_in_plane = not (table.solid or table.features & {ROUND_HAT, DRAWN})
        self._draws_islands = is_built_in_plane and known_plateau(table, starts) > 0
        self._flight = _flight_of(table, grid[-1], with_islands=starts == ALL and not self._draws_islands)

    def tally(self, seed: int, first: int, count: int, stop: Stop) -> Tally:
        """The tally of `count` particles from number `first` on."""
        times = self._flight.uniform(seed, first, count, stop)
        if self._draws_islands:
            times[falls_in_island(self._table, seed, first, count)] = math.inf
        return self._counter.count(times)


def _flight_of(table: Table, t_max: float, *, with_islands: bool) -> Flight:
    """The fastest kernel that a table has."""
    if ROUND_HAT in table.features:
        return RoundFlight(round_mushroom(table, "the round kernel"), t_max, with_islands=with_islands)
    if table.solid:
        return SolidFlight(table, t_max, with_islands=with_islands)
    return PlaneFlight(table, t_max, with_islands=with_islands)
