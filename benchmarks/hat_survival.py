"""P_hat against what shares no quadrature with it, in random rooms: `python -m benchmarks.hat_survival`.

`sampled` compares it with a Monte Carlo of the same integral, and `traced` with particles that the plain tracer
follows. `twins` compares the engine's two quadratures with each other, on round hats and on those of height 1 − 10⁻¹⁴.
"""

import argparse
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.first_hits import hat_survival_by_sampling
from benchmarks.random_rooms import KINDS, random_table
from benchmarks.targets import Targets
from benchmarks.traced_survival import traced_survival
from engine import Annulus, Mushroom, Stop, Table, find_mupos, hat_survival
from engine.theory.measures import sea_size_of
from engine.theory.rooms.survival import survival_by_return_times

NAMED = [
    Mushroom("0.209", height=1 - 1e-14),
    Mushroom("0.999999", "0.98"),
    Mushroom("0.15", offset=0.8),
    Mushroom("0.001", height=0.6),
    Mushroom("0.001", height=0.998, offset=0.999),
    Annulus(0.32, 0.53),
    Annulus(0.3, 0),
]
SAMPLES, STARTS = 600_000, 2_000_000
ACCURACY, CROWDED_ACCURACY, CROWD = 0.01, 0.02, 1000
SMALLEST = 1e-25  # the value of P_hat down to which that accuracy holds
SHIFT = 4  # radii, by which counting chords may shift the time
SIGMAS = 4  # standard errors of the reference, which thousands of points may reach by chance
EIGHTY_TIMES = np.geomspace(100, 1e7, 80)


def tables(seeds: int) -> Iterator[tuple[str, list[Table]]]:
    yield "named", NAMED
    for kind in KINDS:
        yield kind.__name__.replace("_", " "), [random_table(kind, seed) for seed in range(seeds)]


def sampled(targets: Targets, seeds: int) -> None:
    print(f"{'':20}{'points':>7}{'mean gap':>10}{'rms gap':>9}{'rms error':>11}{'seconds':>9}{'at most':>9}")
    random, excesses, errors, all_seconds = np.random.default_rng(0), [], [], []
    for name, some in tables(seeds):
        gaps, own_errors, seconds = [], [], []
        for table in some:
            start = time.thread_time()
            hat_survival(table, EIGHTY_TIMES)
            seconds.append(time.thread_time() - start)
            all_seconds.append(seconds[-1])
            times = 10 ** np.array([2, *(2 + (np.arange(10) + random.random()) / 2), 7])
            value, (truth, error) = hat_survival(table, times), hat_survival_by_sampling(table, times, SAMPLES)
            accuracy = CROWDED_ACCURACY if len(find_mupos(table)) >= CROWD else ACCURACY
            excess = np.maximum(abs(value - truth) - SIGMAS * error, 0) / (accuracy * (truth + SMALLEST))
            counts = np.maximum(value, truth) > SMALLEST
            for t, found, mean, spread in np.transpose([times, value, truth, error])[counts & (excess > 0)]:
                print(f"  {table!r} at t = {t:.6g}: {found:.4g} against {mean:.4g} ± {spread:.2g}")
            excesses.append(excess.max())
            gaps += list(value[counts] / truth[counts] - 1)
            own_errors += list(error[counts] / truth[counts])
        errors += own_errors
        gap, error = np.sqrt(np.mean(np.square([gaps, own_errors]), axis=1))
        line = f"{name:20}{len(gaps):7}{np.mean(gaps):10.2%}{gap:9.2%}{error:11.2%}"
        print(f"{line}{np.median(seconds):9.3f}{max(seconds):9.3f}", flush=True)
    targets.at_most(f"The worst gap beyond {SIGMAS} errors, over the stated accuracy", np.max(excesses), 1)
    targets.at_most("The median error of the Monte Carlo", np.median(errors), 0.005)
    targets.at_most("Seconds for 80 times, at most", max(all_seconds), 1)


def traced(targets: Targets, seeds: int) -> None:
    too_high, too_low = [], []
    for name, some in tables(seeds):
        for table in (table for table in some if not table.solid):
            radius = max(room.radius for room in table.rooms)
            times = radius * np.geomspace(SHIFT, 300, 20)
            share, one_start = traced_survival(table, times, STARTS)
            lower, upper = (hat_survival(table, times + sign * SHIFT * radius) for sign in (1, -1))
            # The square root of a count has the standard error ½, however small the count is.
            too_high.append(2 * (np.sqrt((1 - ACCURACY) * lower) - np.sqrt(share)).max() / np.sqrt(one_start))
            too_low.append(2 * (np.sqrt(share) - np.sqrt((1 + ACCURACY) * upper)).max() / np.sqrt(one_start))
        print(f"traced: {name}", flush=True)
    targets.at_most(f"P_hat(t + {SHIFT} radii) over the traced share, in standard errors", np.max(too_high), SIGMAS)
    targets.at_most(f"P_hat(t − {SHIFT} radii) under the traced share, in standard errors", np.max(too_low), SIGMAS)


def twins(targets: Targets, seeds: int) -> None:
    gaps = []
    for rho in np.random.default_rng(0).uniform(0.001, 0.999, 10 * seeds).round(4):
        table = Mushroom(str(rho))
        exact = hat_survival(table, EIGHTY_TIMES)
        with np.errstate(all="ignore"):
            general = survival_by_return_times(table.rooms, EIGHTY_TIMES, Stop()) / sea_size_of(table)
        # Later, the 10⁻¹⁴ itself tells on a narrow mouth without MUPOs.
        flattened = hat_survival(table.replace(height=1 - 1e-14), EIGHTY_TIMES)[EIGHTY_TIMES < 1e5]
        gaps.append(max(abs(general / exact - 1).max(), abs(flattened / exact[EIGHTY_TIMES < 1e5] - 1).max()))
    targets.at_most(f"The worst gap between the quadratures, on {len(gaps)} hats", np.max(gaps), ACCURACY)


PARTS = {part.__name__: part for part in (twins, traced, sampled)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--seeds", type=int, default=24, help="tables of each kind")
    arguments = parser.parse_args()
    with Targets() as targets:
        for name in [arguments.only] if arguments.only else PARTS:
            PARTS[name](targets, arguments.seeds)


if __name__ == "__main__":
    main()
