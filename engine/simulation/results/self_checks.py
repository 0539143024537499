"""Checking the tail method's weighted estimate against two things that share none of its weights.

One is the plain count of survivors among the run's own uniform initial conditions. The other is theory's P_hat, which
is a lower bound on P_e. Up to the last time at which the counts are the better estimate, they are the curve. After it,
a point that either check contradicts is marked as uncertain, and its interval takes in that of the counts. No value
comes from theory. tests/simulation/test_self_checks.py spoils tallies in known ways, and sees that noticed.
"""

from dataclasses import astuple, replace

import numpy as np

from engine import limits
from engine.dynamics.estimates import binomial_interval
from engine.shapes.table import Table
from engine.simulation.results.error_bars import Points, counted_points
from engine.simulation.results.tally import Tally
from engine.simulation.time_grid import Times
from engine.stop import Stop, remembered
from engine.theory.hat_survival import hat_survival

# A run of no more particles than this is a preview, which the page shows while a slider moves. P_hat takes far longer
# than those particles do, so it is not consulted, and whatever the counts can't confirm is uncertain.
PREVIEW_PARTICLES = 64
# The chances of a false alarm on each side, where a count has many survivors and where it has few. A run has many times
# of the first kind, at any of which a fluke would take the place of a right value.
_CHANCE = 1e-6
_CHANCE_OF_FEW = 1e-4
_CLEARLY_BETTER = 1.25
_MISS = 0.05  # the chance that no uniform initial condition falls in an island of the measure `island_bound`
_HAT_FROM = 100  # radii
_HAT_SHIFT = 4  # radii. P_hat counts chords, which shifts its time by up to so many
_WELL_BEFORE = 0.1  # of a room's `holds_until`
_HAT_TOLERANCE = 0.02
_HAT_ERRORS = 4  # standard errors


@remembered(64)
def room_survival(table: Table, grid: Times, *, stop: Stop) -> np.ndarray:
    """P_hat as a lower bound on P_e at the times of a grid. Its first late value stands in for the early ones.

    It is 0 from the time at which a room that is off by rounding may begin to lose its tail.
    """
    radius = max((room.radius for room in table.rooms), default=np.inf)
    last = _WELL_BEFORE * min((room.holds_until for room in table.rooms), default=np.inf)
    t = np.array(grid)
    survival = np.zeros(len(grid))
    if (is_late := (t >= _HAT_FROM * radius) & (t <= last)).any():
        shifted = np.minimum(t[is_late] + _HAT_SHIFT * radius, limits.TIME_MAX)
        survival[is_late] = hat_survival(table, shifted, stop=stop)
    return np.maximum.accumulate(survival[::-1])[::-1]


def checked_points(table: Table, grid: Times, weighted: Points, tally: Tally) -> Points:
    """The points of a tail run after both checks."""
    counted = counted_points(tally)
    chance = np.where(counted.uncertain, _CHANCE_OF_FEW, _CHANCE)
    least, most = binomial_interval(np.array(tally.counts[1:], float), tally.counts[0], chance)
    # The orbits that the weights lack at one time may go on for longer than the counts or P_hat can show.
    is_short = np.logical_or.accumulate(least > weighted.high)
    is_over = most < weighted.low
    is_better = (_CLEARLY_BETTER * counted.stderr < weighted.stderr) | weighted.uncertain | is_short | is_over
    is_better &= ~counted.uncertain
    if not any(tally.split_weights):
        # A run of an earlier revision has too few counts to gain by them, and keeps the values that it was stored with.
        is_better[:] = False
    is_counted = np.logical_or.accumulate(is_better[::-1])[::-1]
    points = _spliced(counted, weighted, is_counted)
    if tally.particles <= PREVIEW_PARTICLES:
        return replace(points, uncertain=points.uncertain | counted.uncertain)

    in_rooms = room_survival(table, grid, stop=Stop())
    is_short |= points.survival + _HAT_ERRORS * points.stderr < (1 - _HAT_TOLERANCE) * in_rooms
    is_contradicted = (np.logical_or.accumulate(is_short) | is_over) & ~is_counted
    return replace(
        points,
        low=np.where(is_contradicted, np.minimum(points.low, counted.low), points.low),
        high=np.where(is_contradicted, np.maximum(points.high, counted.high), points.high),
        uncertain=points.uncertain | is_contradicted,
    )


def _spliced(early: Points, late: Points, is_early: np.ndarray) -> Points:
    """Two estimates end to end, with no rise where they meet. A point that is lowered for that has it in its error."""
    points = Points(*(np.where(is_early, *pair) for pair in zip(astuple(early), astuple(late), strict=True)))
    survival = np.minimum.accumulate(points.survival)
    stderr = np.hypot(points.stderr, points.survival - survival)
    return replace(points, survival=survival, stderr=stderr, low=np.minimum(points.low, survival))


def island_bound(points: Points, tally: Tally) -> float:
    """The 95% bound on the measure of an island that the curve lacks, as a fraction of the sea.

    Nothing leads into an island, so only a uniform initial condition can find it. With N of them, one of measure m is
    missed with the chance (1 − m)^N, which gives m ≈ 3/N: the rule of three. A weighted curve may also fall short of
    the uniform particles that did last to its end.
    """
    total = float(tally.counts[0])
    alive = float(tally.counts[-1])
    if not total:
        return 1.0
    unmet = float(-np.expm1(np.log(_MISS) / total))
    if not tally.weights or not points.survival[-1] < alive / total:
        return unmet
    return unmet + alive / total - float(points.survival[-1])
