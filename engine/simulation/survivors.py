"""Initial conditions that are still inside at a late time, such as those of another regular component."""

import itertools

import numpy as np

from engine import limits
from engine.arguments import SEED_MAX, count_within, number_within, parse_stop
from engine.dynamics.arguments import generator
from engine.dynamics.ensemble import BATCH, CROWD_FLIGHTS, PICKED_MAX, longest_lived
from engine.dynamics.space import lasts, ray_of_particle
from engine.numerics import own_numerics
from engine.shapes.table import Table
from engine.simulation.flights.solid import SolidFlight
from engine.simulation.starts import ALL, default_starts
from engine.stop import Stop
from engine.theory.measures import measures

_SPEED_UP = 8  # of the solid's vector kernel over its plain tracer, at least


@own_numerics
def find_survivors(table: Table, t: float, *, count: int = 300, seed: int = 0, stop: Stop | None = None) -> np.ndarray:
    """Rows (z, sin θ) of up to `count` initial conditions that are still inside at time t.

    They are drawn uniformly outside the known island. In a solid the rows are rays for `trace_ray`, and are the first
    survivors of the run that has this seed. The search takes a few seconds at most, so it finds few or none where they
    are rare.
    """
    t = number_within(t, "t", 0, limits.TIME_MAX)
    count = count_within(count, "count", 1, PICKED_MAX)
    random = generator(seed)
    stop = parse_stop(stop)
    # Each survivor costs a flight for every mean free path, and a batch must fit the budget even if all survive.
    batch = int(np.clip(CROWD_FLIGHTS / 4 * measures(table).mean_free_path / (t + 1), 1, BATCH))
    if table.solid:
        return _surviving_rays(table, t, count, count_within(seed, "seed", 0, SEED_MAX), stop, batch)
    found, _, _ = longest_lived(table, count, t, random, stop, batch, with_islands=default_starts(table) == ALL)
    z, sin_theta, escape_times = found
    return np.column_stack([z, sin_theta])[np.isinf(escape_times)]


def _surviving_rays(table: Table, t: float, count: int, seed: int, stop: Stop, batch: int) -> np.ndarray:
    """The vector kernel finds candidates, and the plain tracer confirms each.

    Rounding makes their chaotic orbits separate, and it is the tracer's that a caller will see.
    """
    flight = SolidFlight(table, t)
    free_path = measures(table).mean_free_path
    found: list[np.ndarray] = []
    flights = 0.0
    for first in itertools.count(0, batch):
        times = flight.uniform(seed, first, batch, stop)
        flights += (batch + np.fmin(times, t).sum() / free_path) / _SPEED_UP
        candidates = first + np.flatnonzero(np.isinf(times))[: count - len(found)]
        for number in stop.during(candidates.tolist()):
            ray = ray_of_particle(table, seed, number)
            flights += t / free_path
            if lasts(table, ray, t, CROWD_FLIGHTS):
                found.append(ray)
        if len(found) == count or flights > CROWD_FLIGHTS:
            break
    return np.reshape(found, (-1, 6))
