"""The speed and the soundness of cubic walls, and the tolerance of the oval's spline: `python -m benchmarks.cubics`."""

import argparse
import math
import runpy
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, islice
from random import Random
from typing import Any

import numpy as np

import engine
from benchmarks.calibration import calibrate
from benchmarks.speed import seconds
from benchmarks.tables import largest_gap, tracing
from benchmarks.targets import Targets
from engine import Outline, Oval, Stop, Table
from engine.shapes.paths.writing import path_text
from engine.shapes.splines import TOLERANCE, polar_loop
from engine.simulation.flights.plane import PlaneFlight
from tests.outlines import EGG, curvy_path, table_or_none

HOLES = [(0.3, 0.5)]
T_MAX, BATCH, PLAIN_BATCH, COLLISIONS, RANDOM_TABLES = 1e3, 30_000, 2000, 1e9, 100
# Uniform counts of an independent program. Its quadrupole is 48 cubics, within 10⁻⁵ of the curve.
REFERENCES: dict[str, tuple[Table, dict[str, Any]]] = {
    "egg": (
        Outline(EGG, HOLES),
        {
            "particles": 250_000,
            "t": [3, 10, 30, 100, 300, 1000],
            "survivors": [232398, 194897, 118264, 26738, 2077, 1461],
        },
    ),
    "quadrupole": (
        Oval(quadrupole=0.1, holes=HOLES),
        {"particles": 200_000, "t": [3, 10, 30, 100], "survivors": [188857, 158555, 112956, 68328]},
    ),
}
_THINNEST = 1e-3  # area over squared perimeter. In the tip of a sliver, one particle takes most of the time
targets = Targets()


def spline(terms: tuple[float, ...], tolerance: float) -> Outline:
    def radius(phi: np.ndarray) -> Any:
        return 1 + sum(term * np.cos(order * phi) for order, term in enumerate(terms, 1))

    return Outline(path_text([polar_loop("wall", radius, tolerance)]), HOLES)


def random_tables() -> Iterator[Table]:
    """Loops of cubics, with corners, inflections, tiny handles and obstacles. Each has a hole of 3% of its boundary."""
    for table in filter(None, (table_or_none(curvy_path(Random(seed))) for seed in count())):
        if table.area > _THINNEST * table.perimeter**2:
            yield table.replace(holes=[(0.05 * table.perimeter, 0.08 * table.perimeter)])


def speed(yardstick: str | None) -> None:
    other = runpy.run_path(yardstick)["simulate"] if yardstick else None
    print(f"Particles a second on one thread, to t = {T_MAX:g}, and against the plain tracer and any yardstick.")
    for name, table in {"egg": REFERENCES["egg"][0], "quadrupole": spline((0, 0.1), 1e-5)}.items():
        works = [partial(PlaneFlight(table, T_MAX).uniform, 0, 0, BATCH, Stop()), tracing(table, PLAIN_BATCH)]
        if other:
            drawn = table.outline.drawn  # type: ignore[attr-defined]
            works.append(partial(other, {"outline": path_text(drawn), "holes": HOLES}, PLAIN_BATCH, T_MAX))
        fast, *plain = seconds(*works)
        ratios = [slow / PLAIN_BATCH / (fast / BATCH) for slow in plain]
        print(f"{name:12}{BATCH / fast:12,.0f}", *(f"{ratio:7.1f}" for ratio in ratios), flush=True)
        targets.at_least(f"{name}, least ratio", min(ratios), 3)
    terms = count(0.1, 1e-6)
    targets.at_most("Milliseconds to make an oval", 1e3 * seconds(lambda: Oval(0, next(terms)))[0], 10)


def soundness() -> None:
    """With a hole too small to find, a particle has one collision for each mean free path."""
    lost, gaps = 0, []
    tables = [table for table, _ in REFERENCES.values()] + list(islice(random_tables(), RANDOM_TABLES))
    for seed, table in enumerate(tables):
        free_path = math.pi * table.area / table.perimeter
        first = PlaneFlight(table.replace(holes=[(0, table.perimeter)]), math.inf).uniform(seed, 0, 200_000, Stop())
        gaps.append((first.mean() - free_path) / first.std() * math.sqrt(len(first)))
        flight = PlaneFlight(table.replace(holes=[(0, 1e-8)]), 1000 * free_path, with_islands=True)
        lost += int(
            np.isnan([*flight.uniform(seed, 0, math.ceil(COLLISIONS / len(tables) / 1000), Stop()), first.sum()]).sum()
        )
    print(f"The mean free paths of {len(tables)} tables scatter by {np.std(gaps):.2f} standard errors.")
    targets.at_most(f"Particles lost in {COLLISIONS:.0e} collisions", lost, 0)
    targets.at_most("Largest gap to the mean free path, in standard errors", max(map(abs, gaps)), 4)
    for name, (table, reference) in REFERENCES.items():
        curve = engine.simulate_survival(table, particles=10**6, times=reference["t"])
        targets.at_most(f"{name}, largest gap to its counts", largest_gap(curve.survival, 10**6, reference), 4)


def tolerance() -> None:
    """Each result at the tolerance and at half of it, with other seeds, and their gap in standard errors."""

    def results(table: Table, seed: int) -> dict[str, tuple[float, float]]:
        early = engine.simulate_survival(table, particles=10**6, times=[10, 100], seed=seed)
        late = engine.simulate_survival(table, particles=10**5, times=[1e3, 1e4], seed=seed)
        points = (point for each in (early, late) for point in zip(each.t, each.survival, each.stderr, strict=True))
        lyapunov = next(islice(engine.stream_lyapunov(table, seed=seed), 4, None))
        found = {f"P({t:g})": (survival, error) for t, survival, error in points}
        return found | {"Lyapunov exponent": (lyapunov.exponent, lyapunov.error)}

    for terms in ((0, 0.1, 0), (0.43, 0, 0), (0.1, 0.05, 0.05)):
        tables = Oval(*terms, holes=HOLES), spline(terms, TOLERANCE / 2)
        usual, finer = (results(table, seed) for seed, table in enumerate(tables))
        print(f"Oval{terms} in {len(tables[0].pieces)} and {len(tables[1].pieces)} pieces")
        gaps = []
        for name, (value, error) in usual.items():
            other, other_error = finer[name]
            gaps.append(abs(value - other) / math.hypot(error, other_error))
            print(f"  {name:20}{value:10.5f}{other:10.5f} ± {error:.5f}{gaps[-1]:6.1f} σ", flush=True)
        targets.at_most(f"Oval{terms}, largest gap in standard errors", max(gaps), 3.5)


def tail() -> None:
    """The tail method against uniform counts, as in calibration.py."""
    tables = [*(table for table, _ in REFERENCES.values()), Oval(0.43), *islice(random_tables(), 7)]
    scores = [calibrate(table, number, {"seconds": 2}, {"seconds": 2}) for number, table in enumerate(tables)]
    for table, score in zip(tables, scores, strict=True):
        print(f"{table!r:50.50}{score.certain:4} of {score.points} points are certain, and {score.off} off")
    targets.at_most("Certain points of the tail method that are off", sum(score.off for score in scores), 0)


def main() -> None:
    parts: dict[str, Callable[..., None]] = {part.__name__: part for part in (speed, soundness, tolerance, tail)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, help="one part alone")
    parser.add_argument("--yardstick", metavar="FILE", help="also time its simulate(table, particles, t_max)")
    given = parser.parse_args()
    parts["speed"] = partial(speed, given.yardstick)
    with targets:
        for name in [given.only] if given.only else parts:
            parts[name]()


if __name__ == "__main__":
    main()
