"""How often the errors of a sea that is measured by injection cover the truth, and how fast it is.

The truth is that of built-in shapes, whose islands are known: the exact B and C, and P_e by their own two methods.
"""

import argparse
import time

import numpy as np
from scipy import special

from engine import Experiment, Mushroom, Outline, Stadium, SurvivalCurve, Table, simulate_survival, theory_of

TABLES = {
    "mushroom": Mushroom(),
    "wide hole": Mushroom(holes=[(0.1, 1.2)]),
    "narrow stem": Mushroom("0.4", stem="rectangular"),
    "no MUPOs": Mushroom("cos((5+sqrt(2))*pi/23)"),
    "stadium": Stadium(holes=[(0.2, 0.8)]),
}
T_MAX = 1e4
TRUTH_PARTICLES = {"uniform": 10**7, "tail": 10**6}
TRUTH_ERROR = 0.3  # of a run's own error. Times at which the truth is less precise are left out


def truth_of(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """P_e and its error, at each time by the method that is more precise there."""
    counted, weighted = (
        simulate_survival(table, method=method, particles=particles, t_max=T_MAX, threads=1)
        for method, particles in TRUTH_PARTICLES.items()
    )
    is_counted = counted.stderr < weighted.stderr
    return np.where(is_counted, counted.survival, weighted.survival), np.minimum(counted.stderr, weighted.stderr)


def injected_curves(table: Table, seeds: int, particles: int) -> list[SurvivalCurve]:
    runs = [Experiment(Outline.of(table), starts="sea", seed=seed, t_max=T_MAX) for seed in range(seeds)]
    runs[0].simulate(0, 1)
    began = time.process_time()
    tallies = [run.simulate(0, particles) for run in runs]
    speed = sum(tally.collisions[0] for tally in tallies) / (time.process_time() - began)
    print(f"  {particles} particles, at {speed:.2g} collisions a second")
    return [run.curve(tally) for run, tally in zip(runs, tallies, strict=True)]


def report_points(curves: list[SurvivalCurve], truth: np.ndarray, truth_error: np.ndarray) -> None:
    is_known = truth_error < TRUTH_ERROR * np.median([curve.stderr for curve in curves], axis=0)
    covers = np.array([(curve.low <= truth) & (truth <= curve.high) for curve in curves])[:, is_known]
    worst = covers.mean(axis=0).min()
    print(f"    the intervals cover {covers.mean():.1%} at {is_known.sum()} times, and {worst:.1%} at the worst")


def report_rates(curves: list[SurvivalCurve], truth: np.ndarray) -> None:
    """The slope of a real decay drifts, so each γ is held to the true escapes over the time at risk in its window."""
    t = curves[0].t
    at_risk = np.diff(t) * truth[:-1] * special.exprel(np.diff(np.log(truth)))
    misses = []
    for fit in (curve.fitted_rate for curve in curves):
        if fit:
            first, last = np.searchsorted(t, fit.window)
            misses.append(abs(fit.value - (truth[first] - truth[last]) / at_risk[first:last].sum()) / fit.error)
    if misses:
        print(f"    γ in {len(misses)} runs: within two errors {np.mean(np.array(misses) < 2):.1%}")


def report_values(name: str, found: list[tuple[float, float]], truth: float) -> None:
    if found:
        values, errors = np.transpose(found)
        within = np.mean(abs(values - truth) < 2 * errors)
        print(f"    {name} in {len(found)} runs: {values.mean():.4g} for {truth:.4g}, within two errors {within:.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=400)
    parser.add_argument("--particles", type=float, nargs="+", default=[1e3, 3e4])
    parser.add_argument("--tables", choices=TABLES, nargs="+", default=TABLES)
    options = parser.parse_args()
    for name in options.tables:
        print(name)
        table = TABLES[name]
        truth, theory = truth_of(table), theory_of(table)
        for particles in options.particles:
            curves = injected_curves(table, options.seeds, int(particles))
            report_points(curves, *truth)
            report_rates(curves, truth[0])
            shares = [(curve.sea_share or 0, curve.sea_share_stderr or 0) for curve in curves]
            report_values("B", shares, 1 - theory.island_measure)
            fits = [curve.fitted_exponent for curve in curves]
            report_values("exponent", [(fit.value, fit.error) for fit in fits if fit], 1 if theory.total else 2)


if __name__ == "__main__":
    main()
