"""Whether the error bars are honest, on random tables of every plane shape: `python -m benchmarks.calibration`.

Each table runs by the tail method. A point of its curve is *certain* unless it is marked `uncertain`. No certain point
may disagree with uniform counts of another seed, or lie under theory's survival in the rooms, P_hat. No allowance is
made for an island that the run has missed.

The sample `shapes` has each shape with its holes on the usual wall, and `anywhere` with a hole on any wall. `outlines`
has the drawn tables of `random_outlines.py`, and `rounded` has such tables with only 4 to 12 digits. Runs are measured
in CPU time, so that other work on the machine doesn't shorten them.
"""

import argparse
import math
import time
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from benchmarks.random_outlines import digits_of, kind_of, random_outline, rounded_outline
from benchmarks.random_tables import is_at_corner, random_table, with_hole_anywhere
from benchmarks.targets import Targets
from engine import Experiment, SurvivalCurve, Table, hat_survival, limits

ERRORS, FRACTION = 5, 0.02  # a point is off if it misses by more than so many standard errors and by this fraction
CERTAIN_MIN = 0.9
SECONDS, THREADS = 10, 2  # of CPU time for each run, which is 5 s on two cores
HAT_FROM, HAT_SHIFT = 100, 4  # radii: P_e(t) ≥ P_hat(t + 4R)
WELL_BEFORE = 0.1  # of the time at which a rounded room may lose its tail
SAMPLES: dict[str, Callable[[int], Table]] = {
    "shapes": random_table,
    "anywhere": with_hole_anywhere,
    "outlines": random_outline,
    "rounded": rounded_outline,
}


class Score(NamedTuple):
    """Of one table's points with P_e > 0: how many there are, how many are certain, and how many of those are off.

    `counted` are the certain ones at which the uniform counts have ten survivors. `worst` is the largest miss in
    standard errors, among the certain points that miss by more than `FRACTION`.
    """

    points: int
    certain: int
    counted: int
    off: int
    worst: float


def score_of(table: Table, curve: SurvivalCurve, counts: SurvivalCurve) -> Score:
    survival, total = curve.survival, counts.particles - counts.lost
    # Few survivors or few escapes say little of their own scatter, so the larger of the two variances holds.
    variance = np.maximum(survival * (1 - survival), counts.survival * (1 - counts.survival))
    spread = np.sqrt(curve.stderr**2 + np.maximum(variance, 1 / total) / total)
    apart = abs(survival - counts.survival)
    by_counts = np.where(apart > FRACTION * counts.survival, apart / spread, 0)
    bound = _lower_bound(table, curve.t)
    by_bound = np.where(survival < (1 - FRACTION) * bound, (bound - survival) / curve.stderr, 0)

    is_positive = (survival > 0) | (counts.survival > 0) | (bound > 0)
    is_certain = is_positive & ~curve.uncertain
    misses = np.maximum(by_counts, by_bound)[is_certain]
    counted = is_certain & ~counts.uncertain
    return Score(
        points=np.count_nonzero(is_positive),
        certain=np.count_nonzero(is_certain),
        counted=np.count_nonzero(counted),
        off=np.count_nonzero(misses > ERRORS),
        worst=misses.max(initial=0),
    )


def _lower_bound(table: Table, t: np.ndarray) -> np.ndarray:
    if not table.rooms:
        return np.zeros(len(t))
    radius = max(room.radius for room in table.rooms)
    holds = (t >= HAT_FROM * radius) & (t <= WELL_BEFORE * min(room.holds_until for room in table.rooms))
    return np.where(holds, hat_survival(table, np.minimum(t + HAT_SHIFT * radius, limits.TIME_MAX)), 0.0)


def curve_of(experiment: Experiment, particles: int | None = None, seconds: float = math.inf) -> SurvivalCurve:
    """A run of so many particles, or of so much CPU time after its setting up."""
    experiment.simulate(0, 1)
    tally, end = experiment.empty(), time.process_time() + seconds
    with closing(experiment.stream(particles=particles, threads=THREADS)) as batches:
        for batch in batches:
            tally += batch
            if time.process_time() > end:
                break
    return experiment.curve(tally)


def calibrate(table: Table, number: int, size: dict[str, Any], counts_size: dict[str, Any]) -> Score:
    """Score the random table of some number. Each size gives the `seconds` or the `particles` of a run."""
    curve = curve_of(Experiment(table, method="tail", seed=2 * number), **size)
    counts = curve_of(Experiment(table, seed=2 * number + 1, t_max=curve.t[-1]), **counts_size)
    return score_of(table, curve, counts)


def groups_of(sample: str, number: int, table: Table) -> list[str]:
    """The rows of the summary in which a table counts."""
    if sample == "shapes":
        return [table.shape, "at a corner" if is_at_corner(number) else "elsewhere"]
    return [{"outlines": kind_of(number), "rounded": f"{digits_of(number):2} digits"}.get(sample, table.shape)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", nargs="?", choices=SAMPLES, default="shapes")
    parser.add_argument("--tables", type=int, default=300, help="how many, with the shapes in turn")
    parser.add_argument("--first", type=int, default=0, help="the number of the first, for another sample")
    parser.add_argument("--seconds", type=float, default=SECONDS, help="of CPU time for each run")
    options, began = parser.parse_args(), time.process_time()
    totals: dict[str, Counter[str]] = {}
    size = {"seconds": options.seconds}
    for number in range(options.first, options.first + options.tables):
        table = SAMPLES[options.sample](number)
        score = calibrate(table, number, size, size)
        for group in (*groups_of(options.sample, number, table), "all"):
            totals.setdefault(group, Counter()).update(score._asdict() | {"tables": 1})
        remark = f"  {table!r:.200}" if score.off or score.certain < score.points - 10 else ""
        print(f"{number:4} {score.certain:3} of {score.points} certain, worst {score.worst:.1f}{remark}", flush=True)

    columns = ("tables", "points", "certain", "counted", "off")
    print(f"\n{'':20}" + "".join(f"{name:>9}" for name in columns))
    for group, total in sorted(totals.items()):
        print(f"{group:20}" + "".join(f"{total[name]:9}" for name in columns))
    print(f"\nThis took {(time.process_time() - began) / 60:.1f} minutes of CPU time.")
    with Targets() as targets:
        targets.at_most("certain points that are off", totals["all"]["off"], 0)
        targets.at_least(
            "fraction of points that are certain", totals["all"]["certain"] / totals["all"]["points"], CERTAIN_MIN
        )


if __name__ == "__main__":
    main()
