"""C_hat and C_stem of a round mushroom as functions of ρ.

The MUPOs are found in doubles here, for speed. The plain twin is `tail_constants` on each table, and
tests/theory/test_design.py compares the two.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from engine import limits
from engine.arguments import count_within, parse_stop
from engine.errors import InputError
from engine.exact.farey import simplest_fractions, upper_approximants
from engine.numerics import own_numerics
from engine.shapes.facts import PARALLEL_WALLS
from engine.shapes.mushroom import round_mushroom
from engine.shapes.table import Table
from engine.stop import Stop
from engine.theory.bouncing_balls import has_unknown_returns, stem_walls, stem_weight
from engine.theory.records import SUMMED_TO_Q
from engine.theory.rooms.islands import island_size
from engine.theory.rooms.theory import GeneralTheory
from engine.theory.round_hat.hat import RoundHat, hat_of
from engine.theory.round_hat.intervals import parse_rho_range, rho_intervals
from engine.theory.round_hat.mupo_search import mouth_angle, orbit_weight

_POINTS_MAX = 20_000
_ORBITS_PER_POINT = 150  # near ρ = 1 a point costs thousands of orbits, but the curve is smooth there
_FEWEST_POINTS = 16
_BESIDE = 4e-15  # clear of the rounding of cos ψ
_BITS = 128


@dataclass(frozen=True, eq=False)
class TailLandscape:
    """Parallel arrays by rising ρ, to be joined by straight lines. Two nearly equal values of ρ are a jump."""

    rho: np.ndarray
    c_hat: np.ndarray
    c_stem: np.ndarray
    c_is_lower_bound: bool
    c_hat_is_lower_bound: bool


@own_numerics
def tail_landscape(
    table: Table, *, rho_range: tuple[float, float] | None = None, points: int = 1200, stop: Stop | None = None
) -> TailLandscape:
    """C_hat and C_stem (eqs. 36, 39 and 54) at up to `points` values of ρ, with the table's α, stem and holes.

    C_hat jumps where an orbit becomes a MUPO, in peaks that an even grid would miss. So up to half of the points lie
    beside the jumps of lowest q, and a narrower range shows higher q. Holes move as in `Mushroom.refit`.
    """
    table = round_mushroom(table, "the landscape of C")
    hat = hat_of(table)
    stop = parse_stop(stop)
    low, high = parse_rho_range((0, 1) if rho_range is None else rho_range)
    points = count_within(points, "points", _FEWEST_POINTS, _POINTS_MAX)
    if not table.holes:
        raise InputError("the table must have a hole for its tail to be drawn: with none, C is undefined")
    rho = _grid(hat, low, high, points, stop)
    stem = table.stem_at(rho)
    wall = np.hypot(stem.half_width - stem.foot, stem.top - stem.bottom)
    half_perimeter = hat.half_opening + 1 - rho + wall + stem.foot
    sea = 4 * half_perimeter - island_size(rho, 2 * hat.half_opening)
    c_hat = np.array([_hat_weight(hat, value, stop) for value in stop.during(rho.tolist())]) / sea
    if rho[-1] == 1:  # where a hat with α > ½ has the MUPOs of its whole circle
        c_hat[-1] = sum(GeneralTheory(room).weight(stop) for room in table.refit(rho=1).rooms[1:]) / sea[-1]
    c_hat_is_lower_bound = bool(table.uncounted_orbits)
    c_is_lower_bound = c_hat_is_lower_bound
    c_stem = np.zeros(len(rho))
    if PARALLEL_WALLS in table.features:
        walls = stem_walls(table, rho)
        c_stem = stem_weight(table.holes, wall, walls) / sea
        c_is_lower_bound |= has_unknown_returns(table.holes, wall.max(), walls)
    return TailLandscape(rho, c_hat, c_stem, c_is_lower_bound, c_hat_is_lower_bound)


def _grid(hat: RoundHat, low: float, high: float, points: int, stop: Stop) -> np.ndarray:
    """Rising values of ρ: an even grid, and a pair that straddles each of the leading jumps."""
    top = min(high, float(limits.RHO_MAX))
    # A hat has about 10K MUPOs up to q = 10⁶.
    orbits = 10 * np.mean(hat.half_opening / (2 * np.tan(np.arccos(np.linspace(low, top, points)))))
    points = max(_FEWEST_POINTS, int(points * min(1, _ORBITS_PER_POINT / orbits)))
    lowest = rho_intervals(hat.alpha, (low, high), points // 6, stop).rho_min
    jumps = np.concatenate([lowest, _spread_jumps(hat, lowest, np.linspace(low, top, points // 12 + 1))])
    sides = np.concatenate([jumps - _BESIDE, jumps + _BESIDE])
    sides = sides[(sides > low) & (sides < top)]
    return np.unique(np.concatenate([np.linspace(low, top, points - len(sides) - 1), sides, [high]]))


def _spread_jumps(hat: RoundHat, known: np.ndarray, edges: np.ndarray) -> list[float]:
    """The jump of lowest q in each bin that has none yet. Without these, the peaks would seem to end short of ρ = 0."""
    jumps = []
    for low, high in pairwise(edges.tolist()):
        xi_low, xi_high = (Fraction(math.acos(rho) / hat.half_opening) for rho in (high, low))
        if xi_low < xi_high and not ((known >= low) & (known <= high)).any():
            p, q = next(simplest_fractions(xi_low, xi_high))
            jumps.append(math.cos(hat.half_opening / q * p))
    return jumps


def _hat_weight(hat: RoundHat, rho: float, stop: Stop) -> float:
    """Z·C_hat in doubles, which is ten times as quick as the exact search and as good except on a border."""
    if rho == 1:
        return 0.0
    border_psi = math.acos(rho)
    xi = Fraction(int(math.ldexp(border_psi / hat.half_opening, _BITS)) - 1, 2**_BITS)
    found = upper_approximants(xi, hat.half_opening / (2 * math.tan(border_psi)), SUMMED_TO_Q, stop)
    p, q, excess = np.array(found, float).reshape(-1, 3).T
    step = hat.half_opening / q
    width = 2 * (step - mouth_angle(border_psi, step * excess / 2.0**_BITS))
    return float(orbit_weight(hat.half_opening, p, q, width)[(width > 0) & (q >= hat.lowest_q)].sum())
