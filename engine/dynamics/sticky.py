"""The sticky sets of a room (Fig. 5): the initial conditions (φ, θ) that stay in it for N collisions.

Nothing is traced. A round hat has them from the three-gap theorem, in `engine.kernels.round.sticky_sets`, and any other
room from its rotation's return times. tests/dynamics/test_sticky.py holds both to the plain tracer.
"""

import functools
import math
from dataclasses import dataclass

import mpmath
import numpy as np

from engine.arguments import count_within, parse_stop
from engine.dynamics.arguments import Range, parse_range, parse_shape
from engine.exact.farey import TURN
from engine.kernels.round.sticky_sets import HatRotation, PixelAxis, paint_row
from engine.messages import parse_choice
from engine.numerics import own_numerics
from engine.shapes.facts import Room
from engine.shapes.table import Table, room_of
from engine.stop import Stop
from engine.theory.choice import theory_for
from engine.theory.rooms.mupo_search import families_of
from engine.theory.rooms.return_times import longest_episodes, to_fixed_point
from engine.theory.rooms.rotation import Rotation
from engine.theory.round_hat.theory import RoundHatTheory

_COLLISIONS_MAX = 10**7
LEVELS = 256  # episodes' lengths are told apart as finely as the colours of a palette on a log scale
PHI_MAX = 100
DISTANCE_RANGE = (-20, 1)
_MUPOS_A_ROW = 2  # on average
_ROWS_AT_ONCE = 32
_BASE_BITS = 22  # a step under 2⁶ with this many binary places, times 10⁷, fits a double


@dataclass(frozen=True, eq=False)
class StickyImage:
    """`survives` marks each pixel in which any start lasts N collisions.

    `stay` is the most collisions that any start in the pixel makes before it leaves the room: at most N, 0 if all
    leave at once, and nan in the island. It is rounded down to one of `levels`, which rise geometrically from 1 to N.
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
    room: int = 1,
    stop: Stop | None = None,
) -> StickyImage:
    """The starts on the unfolded arc that last `collisions`, with each pixel treated as the whole rectangle it is.

    The vertical axis is "theta", from 0 to the island unless told, or "distance", which is log₁₀ of what θ lacks of
    that. sin θ is the caustic. φ runs over (0, 2M) in a hat unless told, where M = 2απ, and else along the arc. In any
    room but a round hat, a pixel's height is sampled: at its two edges, and at the leading MUPOs between them.
    """
    chosen = room_of(table, room, "the picture of sticky sets")
    stop = parse_stop(stop)
    collisions = count_within(collisions, "collisions", 1, _COLLISIONS_MAX)
    rows, columns = parse_shape(shape)
    phi_range = (0.0, chosen.phi_span) if phi_range is None else parse_range(phi_range, "phi_range", -PHI_MAX, PHI_MAX)
    hat = _hat_rotation(chosen)
    theta_max = math.atan2(hat.rho, hat.border_sin) if hat else math.asin(chosen.reach)
    vertical = parse_choice(vertical, "vertical", ("theta", "distance"))
    if vertical == "theta":
        span = (0.0, theta_max)
        span = span if vertical_range is None else parse_range(vertical_range, "vertical_range", 0, math.pi / 2)
        distance = (theta_max - span[0]) - np.linspace(0, span[1] - span[0], rows + 1)
    else:
        span = (_deepest(chosen, theta_max, collisions), math.log10(theta_max))
        span = span if vertical_range is None else parse_range(vertical_range, "vertical_range", *DISTANCE_RANGE)
        distance = 10 ** np.linspace(*span, rows + 1)

    levels = np.unique(np.geomspace(1, collisions, LEVELS).round())
    stay = np.zeros((rows, columns), np.float32)
    stay[np.maximum(distance[:-1], distance[1:]) <= 0] = np.nan
    stay[np.minimum(distance[:-1], distance[1:]) >= theta_max - math.asin(chosen.inner)] = np.nan
    distance = np.clip(distance, 0, theta_max)
    rising_phi = (min(phi_range), max(phi_range))
    if hat:
        _paint_round_hat(stay, hat, distance, rising_phi, levels, stop)
    else:
        _paint_any_room(stay, chosen, distance, rising_phi, levels, stop)
    if phi_range[0] > phi_range[1]:
        stay = stay[:, ::-1].copy()
    return StickyImage(stay, stay == collisions, phi_range, span, levels, vertical)


def _paint_round_hat(
    stay: np.ndarray, hat: HatRotation, distance: np.ndarray, phi: Range, levels: np.ndarray, stop: Stop
) -> None:
    axis = PixelAxis(origin=phi[0] / hat.opening, scale=stay.shape[1] * hat.opening / max(phi[1] - phi[0], 1e-18))
    edges = (hat.border + distance * (2 / hat.opening)).tolist()
    falling = levels[::-1].copy()
    for index in stop.during(np.flatnonzero(stay[:, 0] == 0)):
        low, high = sorted(edges[index : index + 2])
        paint_row(stay[index], hat, axis, low, high, falling)


def _paint_any_room(
    stay: np.ndarray, room: Room, distance: np.ndarray, phi: Range, levels: np.ndarray, stop: Stop
) -> None:
    rows, columns = stay.shape
    rotation = Rotation(room)
    families = families_of(room, stop=stop)
    edges = np.where(distance > 0, np.sin(math.asin(room.reach) - distance), room.reach)
    # A sticky set narrows on either side of its MUPO, so a row that holds one is at its widest there.
    sense = 1 if edges[0] <= edges[-1] else -1
    holders = np.searchsorted(sense * edges, sense * families.s).clip(1, None) - 1
    inside = np.flatnonzero((families.s >= edges.min()) & (families.s <= edges.max()))
    inside = inside[np.argsort(holders[inside], kind="stable")]
    ranks = np.arange(len(inside)) - np.searchsorted(holders[inside], holders[inside])
    leading = inside[np.argsort(ranks, kind="stable")[: _MUPOS_A_ROW * rows]]
    s = np.append(edges.clip(rotation.spans[0][0], rotation.spans[-1][1]), families.s[leading])
    steps = to_fixed_point(np.append(rotation.step(s[: rows + 1]), (families.p / families.q)[leading]) % 1) | 1
    pixel = (phi[1] - phi[0]) / columns / rotation.circle
    across = to_fixed_point(pixel * np.arange(columns) % 1)
    width = int(np.clip(to_fixed_point(min(pixel, 1)), 1, TURN - 1))
    longest = np.empty((len(s), columns))
    for first in stop.during(range(0, len(s), _ROWS_AT_ONCE)):
        part = slice(first, first + _ROWS_AT_ONCE)
        places = to_fixed_point((phi[0] / rotation.circle - rotation.lead(s[part])) % 1)[:, None] + across
        longest[part] = longest_episodes(rotation.exit_set(s[part]), steps[part], places, width)
    longest *= np.reshape(rotation.chords_per_step(s), (-1, 1))
    best = np.maximum(longest[:rows], longest[1 : rows + 1])
    np.maximum.at(best, holders[leading], longest[rows + 1 :])
    stay += np.append(0, levels)[np.searchsorted(levels, best, "right")]
    stay[:, (phi[0] + (np.arange(columns) + 0.5) * pixel * rotation.circle) % rotation.circle > room.phi_span] = np.nan


@functools.lru_cache(maxsize=64)
def _hat_rotation(room: Room) -> HatRotation | None:
    """A room's rotation from its exact numbers, or None if its theory has none.

    The step at the island's border has twice a double's digits, so that deep zooms see the exact ρ.
    """
    theory = theory_for(room)
    if not isinstance(theory, RoundHatTheory):
        return None
    exact = theory.hat
    context = mpmath.MPContext()
    context.dps = 40
    rho = min(exact.rho.evaluate(context), 1)
    opening = 2 * context.pi * exact.alpha.evaluate(context)
    step = 2 * context.acos(rho) / opening
    base = round(float(step) * 2**_BASE_BITS) / 2**_BASE_BITS
    return HatRotation(base, float(step - base), float(opening), float(rho), float(context.sqrt(1 - rho**2)))


def _deepest(room: Room, theta_max: float, collisions: int) -> float:
    """The decade of distance below which the slit is so narrow that nearly every start lasts."""
    rho, border_sin = room.reach, math.cos(theta_max)
    half_slit = min(room.opening / (8 * collisions), 0.2)
    distance = rho * half_slit**2 / (border_sin + math.hypot(border_sin, rho * half_slit))
    return float(max(math.floor(math.log10(distance)), DISTANCE_RANGE[0]))
