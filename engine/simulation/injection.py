"""The sea of a table whose islands no formula knows, measured by injecting particles through its holes.

The sea is then the initial conditions that ever reach a hole. Reversed in time, each is one collision of one orbit that
came in through a hole, and its lifetime is the time of that collision. The billiard map preserves the uniform measure,
so the collisions of uniformly injected orbits are uniform in the sea. If orbit n has w_n(t) of them after the time t,

    P_e(t) ≈ Σ_n w_n(t) / Σ_n w_n(0)        B ≈ (the mean of w_n(0))·Σε/|∂Q|

where the second is Kac's lemma. No orbit enters an island. Each is followed to its escape, also past `t_max`, since a
cut there would lower the whole curve by P_e(t_max). By the same lemma the mean cost is at most |∂Q|/Σε collisions.
tests/simulation/test_injection.py holds the results to those of a mushroom, whose island is known.
"""

from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.kernels.plane.injection import COLLISIONS, LOW_BITS, ORBITS, PRODUCTS, SQUARES
from engine.shapes.table import Table
from engine.simulation.flights.injected import InjectedFlight
from engine.simulation.results.injected import hole_fraction
from engine.simulation.results.tally import Row, Tally
from engine.simulation.time_grid import Times, name_of
from engine.stop import Stop

_LEAST_HOLES = 1e-7  # of the perimeter. With less, orbits would come near the most collisions that the kernel counts


class InjectionMethod:
    """Tallies injected particles."""

    def __init__(self, table: Table, grid: Times) -> None:
        if (fraction := hole_fraction(table)) < _LEAST_HOLES:
            raise InputError(
                f"the holes must be at least {_LEAST_HOLES:g} of the boundary to measure the sea through them, "
                f"not {fraction:.2g}; widen them, or let all starts count"
            )
        self._flight = InjectedFlight(table, grid)
        self._grid_name = name_of(grid)

    def tally(self, seed: int, first: int, count: int, stop: Stop) -> Tally:
        """The tally of `count` particles from number `first` on."""
        counter = self._flight.collisions(seed, first, count, stop)
        parts = tuple(map(self._part, counter.sums, counter.longest.tolist()))
        whole = sum(parts[1:], parts[0])
        return replace(whole, particles=count, lost=count - whole.particles, by_hole=parts if len(parts) > 1 else ())

    def _part(self, sums: np.ndarray, longest: int) -> Tally:
        """The tally of the orbits that came in through one hole."""
        counts = tuple(sums[:, ORBITS].tolist())
        return Tally(
            particles=counts[0],
            lost=0,
            grid_name=self._grid_name,
            counts=counts,
            collisions=tuple(sums[:, COLLISIONS].tolist()),
            collision_squares=_long_sums(sums, SQUARES),
            collision_products=_long_sums(sums, PRODUCTS),
            most_collisions=longest,
        )


def _long_sums(sums: np.ndarray, column: int) -> Row:
    return tuple(low + (high << LOW_BITS) for low, high in sums[:, column : column + 2].tolist())
