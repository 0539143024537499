"""Which hole the particles leave by, from the parts of a tally. The shares and the survival add up to 1 at each time.

Plain counts have binomial errors. Where the sea is measured by injection, an orbit's collisions are initial conditions
that leave, in reversed time, by the hole that it came in through. A share is then a ratio of collisions, with the
error of `injected.py`. tests/simulation/test_exits.py holds both to stored counts, and to reciprocity.
"""

from dataclasses import dataclass, field

import numpy as np

from engine.simulation.results.error_bars import counted_fractions, variance_of_ratio
from engine.simulation.results.tally import Row, Tally, fractions_of


@dataclass(frozen=True, eq=False)
class ByExit:
    """The particles that have left by `t_max`, sorted by their hole. Each array has a row for each hole.

    share     The fraction of all particles that left by it. After an injection, that is a row of the transmissions.
    survival  The fraction that leaves by it later than each time of the curve, and by `t_max`.
    inside    The fraction that is still inside at `t_max`, and whose exit is not known. So the two above are lower
              bounds on their values for an endless run, and are short of those by this much at most.
    """

    share: np.ndarray
    share_stderr: np.ndarray
    survival: np.ndarray = field(repr=False)
    survival_stderr: np.ndarray = field(repr=False)
    inside: float


def read_exits(tally: Tally, shown: np.ndarray) -> tuple[np.ndarray, np.ndarray, ByExit]:
    """The share that has left by each hole, its standard error, and the rest, at the grid's times of these indices."""
    measure = _by_collisions if tally.collisions else _by_counts
    parts = np.array([measure(part, tally) for part in tally.by_hole])
    escaped, escaped_error, later, later_error = parts.swapaxes(0, 1)
    whole = tally.collisions or tally.counts
    by_exit = ByExit(escaped[:, -1], escaped_error[:, -1], later[:, shown], later_error[:, shown], whole[-1] / whole[0])
    return escaped[:, shown], escaped_error[:, shown], by_exit


def _by_counts(part: Tally, tally: Tally) -> tuple[np.ndarray, ...]:
    """One hole's share that has left and its share that is yet to leave, each with its error."""
    later = np.array(part.counts[1:], float)
    return *counted_fractions(part.counts[0] - later, tally.counts[0]), *counted_fractions(later, tally.counts[0])


def _by_collisions(part: Tally, tally: Tally) -> tuple[np.ndarray, ...]:
    """The same from injected orbits, each of which has N collisions, and w of those after the time."""
    sums, squares, products = part.collisions, part.collision_squares, part.collision_products
    earlier = _ratio(
        tally,
        sums=tuple(sums[0] - each for each in sums),
        squares=tuple(squares[0] - 2 * product + square for square, product in zip(squares, products, strict=True)),
        products=tuple(squares[0] - product for product in products),
    )
    # Those after t_max don't count. The tally lacks the products of w at two times, so the error is that with them.
    _, error = _ratio(tally, sums, squares, products)
    return *earlier, fractions_of(tuple(each - sums[-1] for each in sums), tally.collisions[0]), error


def _ratio(tally: Tally, sums: Row, squares: Row, products: Row) -> tuple[np.ndarray, np.ndarray]:
    """Σx/ΣN from the sums of x, x² and x·N. Its error allows for one more orbit as long as the longest."""
    total, total_squares = tally.collisions[0], tally.collision_squares[0]
    ratio = fractions_of(sums, total)
    variance = variance_of_ratio((total, *sums[1:]), (total_squares, *squares[1:]), products)
    is_late = sums[0] > 0  # a long orbit adds to the collisions after a time, and only dilutes those before it
    one_more = np.maximum((1 - ratio if is_late else ratio) * tally.most_collisions, 1) / total
    return ratio, np.sqrt(variance + one_more**2)
