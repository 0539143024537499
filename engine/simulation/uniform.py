"""The uniform method: plain Monte Carlo, in which every initial condition counts once.

N initial conditions are drawn uniformly in the chaotic sea, and n(t) of them are still inside at the time t. Then

    P_e(t) ≈ n(t)/N

without bias, and with a relative error of about 1/√n(t). So it can't reach below 1/N, which is what `tail` is for.
Drawn from the islands too, they give P(t) instead, and they may also be drawn in one hole. Each one's exit can be
counted as well. tests/simulation/test_reference.py holds it to stored counts.
"""

import math
from dataclasses import replace

from engine.shapes.facts import DRAWN, ROUND_HAT
from engine.shapes.mushroom import round_mushroom
from engine.shapes.table import Table
from engine.simulation.flights.driver import Flight
from engine.simulation.flights.injected import HoleFlight
from engine.simulation.flights.plane import PlaneFlight
from engine.simulation.flights.round import RoundFlight
from engine.simulation.flights.solid import SolidFlight
from engine.simulation.islands import falls_in_island
from engine.simulation.results.binning import Counter
from engine.simulation.results.far_field import count_sectors
from engine.simulation.results.tally import Row, Tally
from engine.simulation.starts import ALL, Setup, known_plateau
from engine.simulation.time_grid import Times
from engine.stop import Stop


class UniformMethod:
    """Tallies particles by the uniform method. `by_hole` asks for their exits too."""

    def __init__(self, table: Table, grid: Times, setup: Setup, *, by_hole: bool) -> None:
        self._counter = Counter(grid)
        self._table = table
        self._by_hole = by_hole
        self._window = setup.emission_window
        self._draws_islands = draws_islands(table, setup)
        self._flight = _fastest_flight(table, grid[-1], setup)

    def tally(self, seed: int, first: int, count: int, stop: Stop) -> Tally:
        """The tally of `count` particles from number `first` on."""
        flight = self._flight
        holes = None
        far_field: Row = ()
        if isinstance(flight, RoundFlight) and self._by_hole:
            times, holes = flight.exits(seed, first, count, stop)
        elif isinstance(flight, PlaneFlight) and (self._by_hole or self._window):
            times, holes, angles = flight.departures(seed, first, count, stop)
            if self._window:
                far_field = count_sectors(times, angles, self._window)
        else:
            times = flight.uniform(seed, first, count, stop)
        if self._draws_islands:
            times[falls_in_island(self._table, seed, first, count)] = math.inf
        if holes is None or not self._by_hole:
            return replace(self._counter.count(times), far_field=far_field)
        return replace(self._counter.count_by_hole(times, holes, len(self._table.holes)), far_field=far_field)


def draws_islands(table: Table, setup: Setup) -> bool:
    """Whether the flight's starts are the sea's, and `falls_in_island` makes them those of all starts.

    The general kernel would follow each orbit of an island to the end. On an outline it must, so that a seed keeps the
    particles of its stored runs.
    """
    is_built_in_plane = not (table.solid or table.features & {ROUND_HAT, DRAWN})
    return is_built_in_plane and setup.glass is None and known_plateau(table, setup.starts) > 0


def plane_flight(table: Table, t_max: float, setup: Setup) -> PlaneFlight:
    """The general kernel with an experiment's starts and walls."""
    if setup.inject is not None:
        return HoleFlight(table, t_max, setup.inject, setup.glass)
    with_islands = setup.starts == ALL and not draws_islands(table, setup)
    return PlaneFlight(table, t_max, with_islands=with_islands, glass=setup.glass)


def takes_round_kernel(table: Table, setup: Setup) -> bool:
    return ROUND_HAT in table.features and setup.inject is None and setup.glass is None


def _fastest_flight(table: Table, t_max: float, setup: Setup) -> Flight:
    if table.solid:
        return SolidFlight(table, t_max, with_islands=setup.starts == ALL)
    if takes_round_kernel(table, setup):
        return RoundFlight(round_mushroom(table, "the round kernel"), t_max, with_islands=setup.starts == ALL)
    return plane_flight(table, t_max, setup)
