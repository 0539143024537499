"""The tail method's worst error at any time, and the coverage of its intervals: `python -m benchmarks.tail`."""

import argparse
import time

import numpy as np

from benchmarks.targets import Targets
from engine import Experiment, Mushroom, Stop, SurvivalCurve, hat_survival, simulate_survival, tail_constants
from engine.simulation.tail.method import propagator_of
from engine.simulation.tail.pilot.plan import plan_for
from tests.simulation.drawings import COUNTED, COUNTED_TIMES
from tests.simulation.tail_curves import tail_curves
from tests.tables import PLANE_TABLES, REFERENCE, reference_table

FREE, BOX = "cos((5+sqrt(2))*pi/23)", "rectangular"
TABLES = {name: reference_table(name) for name in REFERENCE} | {
    "hole of 0.001": Mushroom(FREE, holes=[(0.3, 0.301)]),
    "whole wall open": Mushroom(FREE, stem=BOX, holes=[(0, 1)]),
    "16 holes": Mushroom(stem=BOX, holes=[(n / 16, n / 16 + 0.03) for n in range(16)]),
    "ρ = 0.001, box": Mushroom("0.001", stem=BOX),
    "ρ = 0.05": Mushroom("0.05"),
    "ρ = 0.999999": Mushroom("0.999999"),
    "ρ = 1": Mushroom("1"),
    "ρ = 1, box": Mushroom("1", stem=BOX),
    "L = 0.01, box": Mushroom(length=0.01, stem=BOX),
    "L = 100": Mushroom(length=100, holes=[(40, 70)]),
    "α = 0.02, box": Mushroom(alpha="0.02", stem=BOX),
}
# One particle of these takes long. Each has a ceiling of its own, a little above its usual error.
SLOW = {
    "hole of 0.0001": Mushroom(FREE, holes=[(0.3, 0.3001)]),
    "ρ = 0.01": Mushroom("0.01"),
    "L = 0.01": Mushroom(length=0.01),
    "α = 0.02": Mushroom(alpha="0.02"),
    "α = 0.9": Mushroom(alpha="0.9", holes=[(0.1, 0.9)]),
    "α = 0.98": Mushroom("0.3", "0.98"),
}
CEILINGS = {
    "hole of 0.0001": 0.08,
    "ρ = 0.01": 0.1,
    "L = 0.01": 0.06,
    "α = 0.02": 0.12,
    "α = 0.9": 0.06,
    "α = 0.98": 0.07,
}
COVERED = ("fig10-left", "fig10-middle", "fig10-right", "narrow-hat-box", "wide-hat")
ERROR_MAX, FIRST_TIME, DEEPEST = 0.05, 100, 1e-19
SEEDS, PARTICLES, THEORY_FROM, THEORY_ERROR = 100, 20_000, 1e5, 0.003
MISS_MAX = 3.5  # standard errors
targets = Targets()


def worst_error(curve: SurvivalCurve) -> float:
    """The largest relative error. A table with no sticky orbit has no tail, so its curve counts down to `DEEPEST`."""
    shown = (curve.t >= FIRST_TIME) & (curve.high > DEEPEST)
    with np.errstate(divide="ignore"):  # a point that no particle has reached yet
        return float((curve.stderr[shown] / curve.survival[shown]).max())


def errors_in_time(table: Mushroom) -> tuple[float, float | None]:
    """The worst error after 1 s on two threads, and after 5 s unless it is already small enough."""
    experiment = Experiment(table, method="tail", seed=SEEDS)
    experiment.simulate(0, 1)
    tally = sum(experiment.stream(seconds=1, threads=2), experiment.empty())
    early = worst_error(experiment.curve(tally))
    if early <= ERROR_MAX:
        return early, None
    tally = sum(experiment.stream(first=tally.particles, seconds=4, threads=2), tally)
    return early, worst_error(experiment.curve(tally))


def show_errors() -> None:
    print(f"The largest relative error from t = {FIRST_TIME} to 1e6\n{'table':18}{'after 1 s':>10}{'after 5 s':>10}")
    for name, table in (TABLES | SLOW).items():
        early, late = errors_in_time(table)
        print(f"{name:18}{early:10.1%}{'' if late is None else f'{late:10.1%}'}", flush=True)
        targets.at_most(f"{name}, largest error", late or early, CEILINGS.get(name, ERROR_MAX))


def show_other_tables() -> None:
    print(f"\nThe other plane tables after 5 s, at t = {THEORY_FROM:g}")
    print(f"{'table':24}{'P_e':>10}{'error':>8}{'t·P_e':>10}{'C':>10}")
    for name, table in PLANE_TABLES.items():
        Experiment(table, method="tail", t_max=THEORY_FROM).simulate(0, 1)
        curve = simulate_survival(table, method="tail", seconds=5, threads=2, t_max=THEORY_FROM, seed=SEEDS)
        p, error, c = curve.survival[-1], curve.stderr[-1], tail_constants(table).total
        relative = f"{error / p:.1%}" if p else ""
        print(f"{name:24}{p:10.3g}{relative:>8}{p * THEORY_FROM:10.3g}{c:10.3g}", flush=True)
        if c:
            targets.at_most(f"{name}, error", error / p, ERROR_MAX)
            targets.at_least(f"{name}, P_e + 3σ over C/t", (p + 3 * error) * THEORY_FROM / c, 1)


def show_outlines() -> None:
    """The misses are from the counts of up to 10⁸ uniform starts, at three times from 10³ to 3·10⁴."""
    print(f"\nDrawn tables at t = {THEORY_FROM:g}, with the usual t_max")
    print(f"{'table':18}{'after 1 s':>10}{'after 5 s':>10}{'t·P':>10}{'C':>10}{'largest miss':>14}")
    for name, (table, particles, survivors) in COUNTED.items():
        experiment = Experiment(table, method="tail", seed=SEEDS, times=[*COUNTED_TIMES, THEORY_FROM], t_max=1e6)
        experiment.simulate(0, 1)
        tally = experiment.empty()
        errors = []
        for seconds in (1, 4):
            tally = sum(experiment.stream(first=tally.particles, seconds=seconds, threads=2), tally)
            curve = experiment.curve(tally)
            errors.append(curve.stderr[-1] / curve.survival[-1])
        spread = np.hypot(curve.stderr[:-1], np.sqrt(survivors) / particles)
        miss = float((abs(curve.survival[:-1] - np.array(survivors) / particles) / spread).max())
        constants = f"{curve.survival[-1] * THEORY_FROM:10.4g}{tail_constants(table).total:10.4g}"
        print(f"{name:18}{errors[0]:10.1%}{errors[1]:10.1%}{constants}{miss:13.1f}σ", flush=True)
        targets.at_most(f"{name}, error after 5 s", errors[1], ERROR_MAX)
        targets.at_most(f"{name}, standard errors from the counts", miss, MISS_MAX)


def truth_of(table: Mushroom, needed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The true P_e at each time, and whether that value is independent of the tail method.

    It is from uniform counts or theory where their error is under `needed`, and else from a long run of the tail method
    with another threshold for a long episode.
    """
    uniform = simulate_survival(table, particles=20_000_000, t_max=1e6, seed=SEEDS, threads=2)
    usual_long = plan_for(propagator_of(table, 1e6, Stop()), Stop()).long
    (other,) = tail_curves(table, 100 * PARTICLES, [SEEDS], long=2 * usual_long)
    theory = hat_survival(table, other.t) + tail_constants(table).c_stem / other.t
    is_counted = uniform.stderr < np.minimum(needed, 0.1 * uniform.survival)
    is_predicted = (other.t >= THEORY_FROM) & (THEORY_ERROR * theory < needed) & (not table.uncounted_orbits)
    return np.select([is_counted, is_predicted], [uniform.survival, theory], other.survival), is_counted | is_predicted


def show_coverage() -> None:
    print(f"\nHow often the 95% interval of {PARTICLES:,} particles holds the truth, over {SEEDS} seeds")
    print(f"{'table':18}{'mean':>7}{'least':>7}{'at t':>9}   times with an independent truth")
    for name in COVERED:
        curves = tail_curves(TABLES[name], PARTICLES, range(SEEDS))
        truth, is_independent = truth_of(TABLES[name], np.median([curve.stderr for curve in curves], axis=0) / 4)
        covered = np.mean([(curve.low <= truth) & (truth <= curve.high) for curve in curves], axis=0)
        least = f"{covered.min():7.0%}{curves[0].t[covered.argmin()]:9.0f}"
        print(f"{name:18}{covered.mean():7.1%}{least}   {is_independent.sum()} of {len(truth)}", flush=True)
        targets.at_least(f"{name}, mean coverage", covered.mean(), 0.93)
        targets.at_least(f"{name}, least coverage", covered.min(), 0.86)  # a true 95% is below this once in 7,000


def main() -> None:
    parts = {"errors": show_errors, "tables": show_other_tables, "outlines": show_outlines, "coverage": show_coverage}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, help="all, if none is named")
    wanted, began = parser.parse_args().part, time.perf_counter()
    with targets:
        for name in [wanted] if wanted else parts:
            parts[name]()
        print(f"\nThis took {time.perf_counter() - began:.0f} s.")


if __name__ == "__main__":
    main()
