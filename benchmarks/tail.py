"""The tail method's errors, the coverage of its intervals and the gain of splitting: `python -m benchmarks.tail`."""

import argparse
import time
from unittest import mock

import numpy as np

from benchmarks.targets import Targets
from engine import Experiment, SurvivalCurve, simulate_survival
from engine.simulation import splitting
from tests.tables import REFERENCE, reference_table

LATE = np.array([1e5, 1e6])
SEEDS = 100
DEEP = 2e-5  # a P_e that is still exponential on the MUPO-free table, and that uniform starts can just measure
targets = Targets()


def timed_run(name: str, seconds: float) -> SurvivalCurve:
    return simulate_survival(reference_table(name), method="tail", seconds=seconds, threads=2, seed=SEEDS)


def predicted(name: str) -> np.ndarray:
    """P_e at the LATE times, which is only a lower bound for a wide hat."""
    row = REFERENCE[name]
    return row["hat_survival"]["p"][-2:] + row["theory"]["c_stem"] / LATE


def show_errors(curves: dict[str, SurvivalCurve]) -> None:
    print(f"{'table':16}{'particles':>11}{'lost':>5}   P_e / theory at 1e5, at 1e6     largest error  uncertain points")
    for name, curve in curves.items():
        late, relative = np.isin(curve.t, LATE), curve.stderr / curve.survival
        pairs = zip(curve.survival[late] / predicted(name), curve.stderr[late] / predicted(name), strict=True)
        ratios = "   ".join(f"{ratio:.3f} ± {error:.3f}" for ratio, error in pairs)
        worst = f"{relative.max():.1%} at {curve.t[relative.argmax()]:.0f}"
        print(f"{name:16}{curve.particles:11,}{curve.lost:5}   {ratios}   {worst:15}{curve.uncertain.sum()}")
        targets.at_most(f"{name}, relative error at 1e5 and 1e6", relative[late].max(), 0.05)
        excess = curve.survival[late] / predicted(name) - 1
        targets.at_most(f"{name}, share below theory", -excess.min(), 0.05)
        if float(reference_table(name).alpha) <= 0.5:
            targets.at_most(f"{name}, share above theory", excess.max(), 0.05)


def show_coverage(name: str, long_run: SurvivalCurve, particles: int) -> None:
    """The truth is theory at the LATE times where that is exact, and the long run wherever it is far more precise."""
    table, truth, late = reference_table(name), long_run.survival.copy(), np.isin(long_run.t, LATE)
    if float(table.alpha) <= 0.5:
        truth[late] = predicted(name)
    experiments = [Experiment(table, method="tail", seed=seed) for seed in range(SEEDS)]
    curves = [experiment.curve(experiment.simulate(0, particles)) for experiment in experiments]
    covered = np.mean([(curve.low <= truth) & (truth <= curve.high) for curve in curves], axis=0)
    is_known = long_run.stderr < np.median([curve.stderr for curve in curves], axis=0) / 2
    overall = f"{covered[is_known].mean():8.1%}{covered[is_known].min():7.0%}{is_known.sum():7}"
    print(f"{name:16}{covered[late][0]:7.0%}{covered[late][1]:7.0%}{overall}", flush=True)
    targets.at_least(f"{name}, mean coverage", covered[is_known].mean(), 0.93)


def cost_of_precision(particles: int) -> tuple[float, SurvivalCurve]:
    experiment = Experiment(reference_table("fig10-right"), method="tail", seed=SEEDS)
    experiment.simulate(0, 1)
    began = time.thread_time()
    tally = experiment.simulate(0, particles)
    return time.thread_time() - began, experiment.curve(tally)


def show_splitting(particles: int = 5_000_000) -> None:
    cost, split = cost_of_precision(particles)
    with mock.patch.object(splitting, "_STAGES", 0):
        plain_cost, plain = cost_of_precision(particles)
    print(f"splitting on fig10-right takes {cost / plain_cost:.1f} times the CPU time for each start")
    for at in np.flatnonzero((split.survival < 0.1) & (split.survival > DEEP)):
        gain = plain.stderr[at] ** 2 * plain_cost / (split.stderr[at] ** 2 * cost)
        print(f"  t = {split.t[at]:4.0f}, P_e = {split.survival[at]:.1e}: {gain:.1f} times as efficient")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5, help="of each table's long run, on two threads")
    parser.add_argument("--particles", type=int, default=30_000, help="of each of the short runs")
    options = parser.parse_args()
    curves = {name: timed_run(name, options.seconds) for name in REFERENCE}
    print(f"After {options.seconds:g} s (wide-hat's theory is a lower bound)")
    with targets:
        show_errors(curves)
        print(f"\nHow often the 95% interval covers theory or the long run: {SEEDS} seeds of {options.particles:,}")
        print(f"{'table':16}{'at 1e5':>7}{'at 1e6':>7}{'mean':>8}{'least':>7}{'times':>7}")
        for name, curve in curves.items():
            show_coverage(name, curve, options.particles)
        print()
        show_splitting()


if __name__ == "__main__":
    main()
