"""How often the errors of the closed table's statistics cover the truth, where the sea has to be measured.

On a mushroom whose room is hidden from the analyses, the truth is the shape's own. On the others it is a long run.
"""

import argparse
from itertools import islice
from typing import NamedTuple

import numpy as np

from engine import Annulus, Mushroom, Outline, Table, stream_lyapunov, stream_recurrences
from engine.shapes.paths.writing import path_text

LONG_RUN = 300  # results of a stream


class WithoutRooms(Outline):
    rooms = ()


class Case(NamedTuple):
    """A table and a section of it, and the same as a shape whose sea is known, if there is one."""

    table: Table
    section: str
    known: Table | None = None
    known_section: str | None = None


HAT = Mushroom("0.5", holes=[])
CASES = {
    "hidden island": Case(WithoutRooms(path_text(HAT.loops), holes=[]), "wall 1", HAT, "arc"),
    "lemon": Case(Outline("M1 0A1.5 1.5 0 0 1-1 0A1.5 1.5 0 0 1 1 0Z"), "wall 1"),
    "annulus": Case(Annulus(0.35, 0.2), "inner circle"),
    "bent base": Case(Outline("M1 0A1 1 0 0 1-1 0L-.5 .02L0-1L.5 .02Z"), "wall 3"),
    "two seas": Case(Outline("M1 0A1 .8 0 0 1-1 0H-.3L0-1L.3 0H.7L.8-.5L.9 0Z"), "wall 6"),
}
NAMES = ("exponent", "mean", "Kac's mean", "regular share")


def results(table: Table, section: str | None, seed: int, number: int) -> np.ndarray:
    """A row of value and error for each of NAMES, from that result of the streams."""
    growth = next(islice(stream_lyapunov(table, seed=seed), number - 1, None))
    times = next(islice(stream_recurrences(table, section=section, seed=seed), number - 1, None))
    return np.array(
        [
            (growth.exponent, growth.error),
            (times.mean, times.mean_error),
            (times.kac_mean, times.kac_error),
            (growth.regular_share, growth.regular_share_error),
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=40)
    parser.add_argument("--results", type=int, nargs="+", default=[1, 8])
    parser.add_argument("--cases", choices=CASES, nargs="+", default=CASES)
    options = parser.parse_args()
    for name in options.cases:
        case = CASES[name]
        reference = (case.known, case.known_section) if case.known else (case.table, case.section)
        truth = results(*reference, options.seeds, LONG_RUN)
        print(name, *(f"{words} {value:.5g} ± {error:.1g}" for words, (value, error) in zip(NAMES, truth, strict=True)))
        for number in options.results:
            runs = np.array([results(case.table, case.section, seed, number) for seed in range(options.seeds)])
            for words, (values, errors), (true, true_error) in zip(NAMES, runs.transpose(1, 2, 0), truth, strict=True):
                misses = (abs(values - true) / np.hypot(errors, true_error))[np.isfinite(errors)]
                covered = (
                    f"{np.sum(misses < 2)} of {len(misses)} within two errors, the worst {misses.max(initial=0):.1f}"
                )
                print(f"  result {number}, {words}: {np.nanmean(values):.4g} ± {np.nanmedian(errors):.2g}, {covered}")


if __name__ == "__main__":
    main()
