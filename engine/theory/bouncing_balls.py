"""Bouncing-ball orbits between parallel walls: their term C_stem of the tail, and how a hat sends them back.

An orbit that meets the walls at a small angle θ drifts along them at a speed of about θ, so the measure of those that
have not reached a hole by time t falls as 1/t. At an end of the walls it is turned back with another angle, and E, the
mean of |θ_in/θ_out|, says how much that slows it down. This is section III B of Dettmann and Georgiou, arXiv:1011.0782,
to leading order in 1/t. tests/theory/test_constants.py compares it with simulation.

`corridors` finds these bands on any table. The closed form here is its twin, and serves a whole array of ρ at once.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from engine.errors import InputError
from engine.messages import quoted
from engine.numerics import own_numerics
from engine.shapes.holes import Intervals
from engine.shapes.mushroom import Mushroom, round_mushroom
from engine.shapes.pieces import ROUNDING
from engine.shapes.table import Table


class ParallelWalls(NamedTuple):
    """The two ends of a pair of parallel walls. Each sends a ball that came at the angle θ_in back at θ_out.

    An end's slowdown is the mean of |θ_in/θ_out|, or None if that is not known.
    """

    slowdown_below: Any
    slowdown_above: Any


@dataclass(frozen=True, eq=False)
class ReturnBranch:
    """One straight branch of the `ratio` θ_out/θ_in against ω, by its two ends, for so many collisions with the arc."""

    collisions: int
    omega: np.ndarray
    ratio: np.ndarray


@own_numerics
def return_branches(table: Table) -> tuple[ReturnBranch, ...]:
    """θ_out/θ_in = 4kω − 2kρ − 1 for a nearly bouncing ball that meets the arc k times (eqs. 43 and 45), by rising ω.

    ω = d/(2θ_in) lies in (0, ρ), where d is how far below the mouth the last bounce was. A negative ratio means that
    the ball has moved to the other side of the stem.
    """
    table = round_mushroom(table, "a return from the hat")
    if table.alpha.fraction != Fraction(1, 2) or table.stem != "rectangular":
        found = f"alpha = {quoted(table.alpha.text)} with a {table.stem} stem"
        raise InputError(f"the returns from the hat are known for alpha = 1/2 with a rectangular stem, not {found}")
    rho = float(table.rho)
    zeta = math.ceil(1 / rho)
    edges = (0, rho * (rho + 1) / (2 * rho + 1), zeta * rho**2 / (2 * zeta * rho - 1), rho)
    branches = []
    for k, ends in zip((1, zeta + 1, zeta), pairwise(edges), strict=True):
        omega = np.array(ends)
        if omega[1] - omega[0] > ROUNDING * rho:
            branches.append(ReturnBranch(k, omega, 4 * k * omega - 2 * k * rho - 1))
    return tuple(branches)


def hat_slowdown(rho: Any) -> Any:
    """E for a half disc whose mouth takes the share ρ of its base (eq. 45), or for an array of ρ.

    At a stadium's end, ρ = 1, it is ¾ ln 3 (Dettmann and Georgiou, arXiv:0812.3095).
    """
    zeta = np.ceil(1 / rho)
    return ((zeta + 2) * np.log1p(2 * rho) + np.log(2 * zeta * rho - 1) / zeta) / (2 * rho * (zeta + 1))


@own_numerics
def slowdown_past_holes(rho: float, holes: Sequence[tuple[float, float]]) -> float:
    """`hat_slowdown` for a base with holes, which are ranges of x in radii from the centre. A ball in one counts as 0.

    Unfold the hat to a disc. A ball crosses the mouth at a uniform x, measured in its direction of travel. After k
    collisions with the arc it meets the base's line at ±x/(1 − 2kx), on alternate sides, and has |θ_in/θ_out| =
    1/|1 − 2kx|. So its fate changes only at the x that lead to an end of the mouth or of a hole.
    """
    collisions = np.arange(1, math.ceil(1 / rho) + 2)
    ends = np.array([rho, *np.ravel(holes)])
    cuts = 1 / (2 * collisions[:, None] + 1 / np.append(ends, -ends))
    edges = np.unique(np.append(cuts[abs(cuts) < rho], [-rho, rho]))
    middles = (edges[:-1] + edges[1:]) / 2
    # The reciprocal of the place falls by 2 at each collision, and is beyond ±1/ρ in the mouth.
    is_at_once = (middles < 0) | (1 / middles - 2 > 1 / rho)
    k = np.where(is_at_once, 1, np.ceil((1 / middles + 1 / rho) / 2))
    integrals = abs(np.log((1 - 2 * k * edges[1:]) / (1 - 2 * k * edges[:-1]))) / (2 * k)
    total = 0.0
    for direction in (1, -1):
        is_kept = np.ones(len(middles), bool)
        for low, high in holes:
            for parity in (0, 1):  # of the number j of collisions so far
                side = direction * (-1) ** parity
                first, last = np.sort([(1 / middles - side / end) / 2 for end in (low, high)], axis=0)
                j = 2 * np.ceil((np.maximum(first, 1) - parity) / 2) + parity
                is_kept &= (j > last) | (j >= k)
        total += float(integrals[is_kept].sum())
    return total / (4 * rho)


def stem_walls(table: Mushroom, rho: Any) -> ParallelWalls:
    """A round hat's rectangular stem at another ρ, or at an array of them.

    The flat foot sends a ball back at the angle at which it came. E is known for no other hat than a half disc.
    """
    is_half_disc = table.alpha.fraction == Fraction(1, 2)
    return ParallelWalls(slowdown_below=1, slowdown_above=hat_slowdown(rho) if is_half_disc else None)


def stem_weight(holes: Intervals, wall_length: Any, walls: ParallelWalls) -> Any:
    """Z·C_stem = (2 + 2E)h² + 2Σg² + (2 + 2E′)D² (eqs. 39 and 54, corrected).

    h is the length of wall below the holes, g that between two of them and D that above. E and E′ are the slowdowns at
    the lower and the upper end, and an unknown one counts as 0. `wall_length` may be an array, and where it is too
    short the holes move as in `Table.refit`.
    """
    below = holes[0][0]
    top = holes[-1][1]
    between = sum((upper[0] - lower[1]) ** 2 for lower, upper in pairwise(holes))
    slide = np.clip(top - wall_length, 0, below)
    shrink = np.minimum(1, wall_length / (top - slide))
    above = np.maximum(wall_length - top, 0)
    low, high = (2 if slowdown is None else 2 + 2 * slowdown for slowdown in walls)
    return low * (below - slide) ** 2 + 2 * between * shrink**2 + high * above**2


def has_unknown_returns(holes: Intervals, wall_length: float, walls: ParallelWalls) -> bool:
    """Whether bouncing balls can reach an end whose slowdown is not known."""
    if walls.slowdown_below is None and holes[0][0] > 0:
        return True
    return walls.slowdown_above is None and bool(holes[-1][1] < wall_length * (1 - ROUNDING))
