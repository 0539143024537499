"""The uniform method: plain Monte Carlo, in which every initial condition counts once.

N initial conditions are drawn uniformly in the chaotic sea, and n(t) of them are still inside at the time t. Then

    P_e(t) ≈ n(t)/N

without bias, and with a relative error of about 1/√n(t). So it can't reach below 1/N, which is what `tail` is for.
Drawn from the islands too, they give P(t) instead, and they may also be drawn in one hole. Each one's exit can be
counted as well. tests/simulation/test_reference.py holds it to stored counts.
"""

import math

from engine.shapes.facts import DRAWN, ROUND_HAT
from engine.shapes.mushroom import round_mushroom
from engine.shapes.table import Table
from engine.simulation.flights.driver import Flight
from engine.simulation.flights.exits import ExitFlight
from engine.simulation.flights.plane import PlaneFlight
from engine.simulation.flights.round import RoundFlight
from engine.simulation.flights.solid import SolidFlight
from engine.simulation.islands import falls_in_island
from engine.simulation.results.binning import Counter
from engine.simulation.results.tally import Tally
from engine.simulation.starts import ALL, Setup, known_plateau
from engine.simulation.time_grid import Times
from engine.stop import Stop


class UniformMethod:
    """Tallies particles by the uniform method. `by_hole` asks for their exits too."""

    def __init__(self, table: Table, grid: Times, setup: Setup, *, by_hole: bool) -> None:
        self._counter = Counter(grid)
        self._table = table
        # The general kernel would follow each orbit of an island to the end. On an outline it must, so that a seed
        # keeps the particles of its stored runs.
        is_built_in_plane = not (table.solid or table.features & {ROUND_HAT, DRAWN})
        self._draws_islands = is_built_in_plane and known_plateau(table, setup.starts) > 0
        with_islands = setup.starts == ALL and not self._draws_islands
        self._exit_flight: RoundFlight | ExitFlight | None = None
        if not by_hole:
            self._flight = _flight_of(table, grid[-1], with_islands=with_islands)
        elif ROUND_HAT in table.features and setup.inject is None:
            self._exit_flight = _round_flight(table, grid[-1], with_islands=with_islands)
        else:
            self._exit_flight = ExitFlight(table, grid[-1], with_islands=with_islands, inject=setup.inject)

    def tally(self, seed: int, first: int, count: int, stop: Stop) -> Tally:
        """The tally of `count` particles from number `first` on."""
        in_island = falls_in_island(self._table, seed, first, count) if self._draws_islands else slice(0)
        if self._exit_flight is None:
            times = self._flight.uniform(seed, first, count, stop)
            times[in_island] = math.inf
            return self._counter.count(times)
        times, holes = self._exit_flight.exits(seed, first, count, stop)
        times[in_island] = math.inf
        holes[in_island] = 0
        return self._counter.count_by_hole(times, holes, len(self._table.holes))


def _round_flight(table: Table, t_max: float, *, with_islands: bool) -> RoundFlight:
    return RoundFlight(round_mushroom(table, "the round kernel"), t_max, with_islands=with_islands)


def _flight_of(table: Table, t_max: float, *, with_islands: bool) -> Flight:
    """The fastest kernel that a table has."""
    if ROUND_HAT in table.features:
        return _round_flight(table, t_max, with_islands=with_islands)
    if table.solid:
        return SolidFlight(table, t_max, with_islands=with_islands)
    return PlaneFlight(table, t_max, with_islands=with_islands)
