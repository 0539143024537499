"""P_e and the sea's share B from the collisions of injected orbits, with their errors.

An orbit is one sample, however many collisions it has. Where P_e falls as 1/t, the variance of their number is
infinite, and most runs lack the rare long orbits that would make up the mean. What they lack is of the order of the
longest orbit that they do have, at every time. So each error allows for one more orbit as long as that.
benchmarks/injection.py measures how often the intervals cover.
"""

import math

import numpy as np

from engine.dynamics.estimates import TAIL
from engine.shapes.table import Table
from engine.simulation.results.error_bars import FEW, Points, gamma_quantile, variance_of_ratio
from engine.simulation.results.fits.rate import Survivors
from engine.simulation.results.tally import Tally, fractions_of

_COARSEST = 0.3  # the relative error of a point that is not uncertain, which is about that of FEW survivors


def hole_fraction(table: Table) -> float:
    """Σε/|∂Q|."""
    return sum(end - start for *_, start, end in table.holes) / table.perimeter


def injected_points(tally: Tally) -> Points:
    """The ratio of the later collisions to all, with the gamma interval of `weighted_points`."""
    total = tally.collisions[0]
    survival = fractions_of(tally.collisions, total)
    variance = variance_of_ratio(tally.collisions, tally.collision_squares, tally.collision_products)
    # Before any orbit has had a collision, the next one might be the first to have.
    one_more = np.maximum((1 - survival) * tally.most_collisions, 1) / total

    is_early = survival > 0.5
    rarer = np.where(is_early, 1 - survival, survival)
    least = gamma_quantile(rarer, variance + np.where(is_early, one_more**2, 0), TAIL)
    most = gamma_quantile(rarer + one_more, variance + one_more**2, 1 - TAIL)
    low, high = np.where(is_early, [1 - most, 1 - least], [least, most]).clip(0, 1)
    stderr = np.sqrt(variance + one_more**2)
    return Points(survival, stderr, low, high, (np.array(tally.counts[1:]) < FEW) | (stderr > _COARSEST * survival))


def equivalent_survivors(t: np.ndarray, points: Points, tally: Tally) -> Survivors:
    """The counts of a uniform run that is as precise as these points, for the fit of the rate.

    In an exponential decay an orbit's collisions have a mean square of twice their squared mean, hence the half.
    An orbit that outlasts a time adds its later collisions to every earlier point, so those share that time's error.
    """
    total = max(tally.counts[0] // 2, 1)
    is_known = np.logical_and.accumulate(~points.uncertain)
    return Survivors(
        t, np.where(is_known, total * points.survival, 0), total, on_plateau=0, offsets=total * points.stderr
    )


def sea_share(table: Table, tally: Tally) -> tuple[float, float]:
    """B by Kac's lemma, and its standard error. Where there is no island, noise may take it above 1."""
    orbits, total = tally.counts[0], tally.collisions[0]
    spread = (orbits * tally.collision_squares[0] - total**2) / orbits
    scale = hole_fraction(table) / orbits
    return scale * total, scale * math.sqrt(spread + tally.most_collisions**2)
