"""The sticky sets of the hat (Fig. 5): the starts (φ, θ) that stay out of the stem for N collisions."""

import functools
import math
from dataclasses import dataclass

import mpmath
import numpy as np

from engine.arguments import count_within, parse_stop
from engine.dynamics.arguments import Range, parse_range, parse_shape
from engine.kernels.sticky import Hat, paint_row
from engine.messages import parse_choice
from engine.numerics import own_numerics
from engine.shapes.mushroom import Mushroom, round_mushroom
from engine.shapes.table import Table
from engine.stop import Stop

COLLISIONS_MAX = 10**7
LEVELS = 256  # stays are told apart as finely as the colours of a palette on a log scale
PHI_MAX = 100
DISTANCE_RANGE = (-20, 1)
_BASE_BITS = 22  # a step under 2⁶ with this many binary places, times 10⁷, fits a double


@dataclass(frozen=True, eq=False)
class StickyImage:
    """`survives` marks each pixel in which any start lasts N collisions.

    `stay` is the most collisions that any start in the pixel makes before it enters the stem: at most N, 0 if all
    enter at once, and nan in the island. It is rounded down to one of `levels`, which rise geometrically from 1 to N.
    Row 0 and column 0 are at the first values of their ranges. `vertical` names the vertical axis.
    """

    stay: np.ndarray
    survives: np.ndarray
    phi_range: Range
    vertical_range: Range
    levels: np.ndarray
    vertical: str


@own_numerics
def sticky_image(
    table: Table,
    collisions: int,
    *,
    phi_range: Range | None = None,
    vertical_range: Range | None = None,
    vertical: str = "theta",
    shape: tuple[int, int] = (300, 600),
    stop: Stop | None = None,
) -> StickyImage:
    """The starts on the unfolded arc that last `collisions`, with each pixel treated as the whole rectangle it is.

    The vertical axis is "theta", from 0 to arcsin ρ unless told, or "distance", which is log₁₀(arcsin ρ − θ).
    φ runs over (0, 2M) unless told, where M = 2απ.
    """
    hat, stop = _hat(round_mushroom(table, "the picture of sticky sets")), parse_stop(stop)
    _, border, arc, rho, rho_sine = hat
    collisions = count_within(collisions, "collisions", 1, COLLISIONS_MAX)
    rows, columns = parse_shape(shape)
    phi_range = (0.0, 2 * arc) if phi_range is None else parse_range(phi_range, "phi_range", -PHI_MAX, PHI_MAX)
    theta_max = math.atan2(rho, rho_sine)
    if parse_choice(vertical, "vertical", ("theta", "distance")) == "theta":
        span = (0.0, theta_max)
        span = span if vertical_range is None else parse_range(vertical_range, "vertical_range", 0, math.pi / 2)
        distance = (theta_max - span[0]) - np.linspace(0, span[1] - span[0], rows + 1)
    else:
        span = (_deepest(hat, collisions), math.log10(theta_max))
        span = span if vertical_range is None else parse_range(vertical_range, "vertical_range", *DISTANCE_RANGE)
        distance = 10 ** np.linspace(*span, rows + 1)

    levels = np.unique(np.geomspace(1, collisions, LEVELS).round())
    falling = levels[::-1].copy()
    view = (min(phi_range) / arc, columns * arc / max(abs(phi_range[1] - phi_range[0]), 1e-18))
    edges = (border + np.clip(distance, 0, theta_max) * (2 / arc)).tolist()
    stay = np.zeros((rows, columns), np.float32)
    stay[np.maximum(distance[:-1], distance[1:]) <= 0] = np.nan
    stay[np.minimum(distance[:-1], distance[1:]) >= theta_max] = np.nan
    for index in np.flatnonzero(stay[:, 0] == 0):
        stop.check()
        low, high = sorted(edges[index : index + 2])
        paint_row(stay[index], hat, view, low, high, falling)
    if phi_range[0] > phi_range[1]:
        stay = stay[:, ::-1].copy()
    return StickyImage(stay, stay == collisions, phi_range, span, levels, vertical)


@functools.lru_cache(maxsize=64)
def _hat(table: Mushroom) -> Hat:
    """The rotation's step at the island's border, to twice a double's digits, so that deep zooms see the exact ρ."""
    context = mpmath.MPContext()
    context.dps = 40
    rho, arc = min(table.rho.evaluate(context), 1), 2 * context.pi * table.alpha.evaluate(context)
    step = 2 * context.acos(rho) / arc
    base = round(float(step) * 2**_BASE_BITS) / 2**_BASE_BITS
    return base, float(step - base), float(arc), float(rho), float(context.sqrt(1 - rho**2))


def _deepest(hat: Hat, collisions: int) -> float:
    """The decade of distance below which the slit is so narrow that nearly every start lasts."""
    _, _, arc, rho, rho_sine = hat
    half_slit = min(arc / (8 * collisions), 0.2)
    distance = rho * half_slit**2 / (rho_sine + math.hypot(rho_sine, rho * half_slit))
    return float(max(math.floor(math.log10(distance)), DISTANCE_RANGE[0]))
