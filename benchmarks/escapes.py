"""The cost of each particle's own result against a curve's, and the time to the map's pictures and to the shares.

It also measures how often the errors of the survivors' shares cover theory's, on tables whose C is exact.
"""

import math
import time
from collections import deque
from collections.abc import Callable

import numpy as np

from benchmarks.speed import BATCH, seconds
from benchmarks.targets import Targets
from engine import Honey, Mushroom, Outline, Stadium, Stop, Table, escapes, stream_shares, tail_constants
from engine.simulation.flights.driver import Flight
from engine.simulation.flights.plane import PlaneFlight
from engine.simulation.flights.round import RoundFlight
from engine.simulation.results.binning import Counter
from engine.simulation.time_grid import grid_of
from explorer.cards.escape_map import escape_maps

EXACT = {
    "Sinai": Outline("M0 0 H2 V2 H0 Z M1.5 1 A.5 .5 0 0 1 .5 1 A.5 .5 0 0 1 1.5 1 Z", holes=[(0.3, 0.5)]),
    "open circle": Outline("M1 0 A1 1 0 0 1 -1 0 A1 1 0 0 1 1 0 Z", holes=[(0.3, 0.8)]),
    "hole in the hat": Outline("M1 0 A1 1 0 0 1 -1 0 L-0.5 0 L0 -1 L0.5 0 Z", holes=[(0.4, 0.7)]),
    "mushroom": Mushroom(),
    "stadium": Stadium(),
}
TABLES = EXACT | {
    "honey": Honey(),
    "ellipse": Mushroom(height=0.8),
    "open ellipse": Outline("M1 0 A1 .6 0 0 1 -1 0 A1 .6 0 0 1 1 0 Z", holes=[(0.3, 0.8), (2, 3.5)]),
    "lemon": Outline("M1 0 A1.2 1.2 0 0 1 -1 0 A1.2 1.2 0 0 1 1 0 Z", holes=[(0.1, 0.3)]),
}
T_MAX, LATE = 1e4, 1e5
PARTICLES = 2 * BATCH
PIXELS = (250, 550)
SEEDS, SAMPLES = 20, 500
LEAST_SHARE = 0.02  # of those whose coverage counts


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    least = math.inf
    for _ in range(repeats):
        began = time.process_time()
        work()
        least = min(least, time.process_time() - began)
    return least


def cost_against_curve(table: Table, flight: Flight) -> float:
    """For as many particles outside the known islands, which the curve draws in its usual batches."""
    random = np.random.default_rng(0)
    z, sin_theta = random.uniform(0, table.perimeter, PARTICLES), random.uniform(-1, 1, PARTICLES)
    traced = int((~escapes(table, z, sin_theta, t_max=0).in_island).sum())
    counter = Counter(grid_of(T_MAX, ()))

    def curve() -> None:
        for first in range(0, traced, BATCH):
            counter.count(flight.uniform(0, first, min(BATCH, traced - first)))

    own, curves = seconds(lambda: escapes(table, z, sin_theta, t_max=T_MAX, threads=1), curve)
    return own / curves


def report(name: str, table: Table, targets: Targets) -> None:
    ratio = cost_against_curve(table, PlaneFlight(table, T_MAX))
    window = (0, table.perimeter, -1, 1)
    first = cpu_seconds(lambda: next(escape_maps(table, window, PIXELS, Stop())))
    last = cpu_seconds(lambda: deque(escape_maps(table, window, PIXELS, Stop()), maxlen=0), repeats=1)
    shares = cpu_seconds(lambda: next(stream_shares(table, T_MAX)))
    print(f"{name:16}{ratio:8.2f}{first:12.3f}{last:12.2f}{shares:12.2f}", flush=True)
    targets.at_most(f"escapes against a curve, {name}", ratio, 2)
    targets.at_most(f"seconds to the first picture, {name}", first, 0.3)


def deviations(table: Table) -> list[float]:
    """The differences between simulated shares and theory's, in standard errors."""
    total = tail_constants(table).total or math.nan
    found: list[float] = []
    for seed in range(SEEDS):
        shares = next(each for each in stream_shares(table, LATE, seed=seed) if each.samples >= SAMPLES)
        theory = np.array([(family.c or 0) / total for family in shares.families])
        counted = np.flatnonzero(theory > LEAST_SHARE)
        found.extend((shares.share[counted] - theory[counted]) / shares.stderr[counted])
    return found


def main() -> None:
    with Targets() as targets:
        print(f"{'':16}{'/curve':>8}{'first map':>12}{'last map':>12}{'shares':>12}   (seconds of one core)")
        for name, table in TABLES.items():
            report(name, table, targets)
        on_round_kernel = cost_against_curve(Mushroom(), RoundFlight(Mushroom(), T_MAX))
        targets.at_most("escapes against a curve, mushroom on the round kernel", on_round_kernel, 2)
        errors = np.concatenate([deviations(table) for table in EXACT.values()])
        print(f"{len(errors)} shares differ from theory's by {np.sqrt(np.mean(errors**2)):.2f} errors in the rms")
        targets.at_least("shares within 2 errors of theory's", float(np.mean(abs(errors) < 2)), 0.9)


if __name__ == "__main__":
    main()
