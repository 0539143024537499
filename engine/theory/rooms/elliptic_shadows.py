"""The exit set of an elliptic room with any barriers.

On the caustic s, the lines that meet a hull of barriers form intervals of the phase. Each ends at a line that just
touches the hull, which `engine.shapes.rooms.support` has tabulated, so the ends are where a monotonic branch of its
caustic passes s. One line between each two ends tells which intervals they are. Until the last step, a line is named by
the amplitude am(4Ku) of `action_angle.py`, whose sine and cosine are sn and cn.

A floor adds the mirror images. That in the long axis takes u to −u. That in the short axis takes it to ½ − u outside
the foci, and to ½ + u between them. tests/theory/test_elliptic_rooms.py compares the result with traced orbits.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.shapes.facts import Room
from engine.shapes.rooms.support import NOISE, Support, supports_of
from engine.theory.rooms.elliptic import Modulus
from engine.theory.rooms.shadows import union_of


class _Hull(NamedTuple):
    """A hull's `support`, and that cut into `branches` along which the caustic rises."""

    support: Support
    branches: list[Support]


def elliptic_shadows_in(room: Room, s: np.ndarray, modulus: Modulus, chord_step: np.ndarray) -> np.ndarray:
    """The exit set at each caustic of a flat array, in the form of `Rotation.exit_set`."""
    shadows = [_shadows_of(hull, room.focus, s, modulus) for hull in _hulls_of(room)]
    low, high = np.concatenate(shadows, axis=1)
    is_between = s < room.focus
    if room.side:
        mirrored = np.where(is_between, [low, high], [-high, -low]) + 0.5
        low, high = np.concatenate([[low, high], mirrored], axis=1)
    if room.has_level_floor:
        low, high = np.concatenate([low, -high]), np.concatenate([high, -low])
    elif is_between.any():  # a step is then an upward chord, and the downward one that follows it
        shift = np.where(is_between, chord_step, np.nan)
        low, high = np.concatenate([low, -high - shift]), np.concatenate([high, -low - shift])
    return union_of(low, high - low)


@lru_cache(maxsize=32)
def _hulls_of(room: Room) -> list[_Hull]:
    supports = supports_of(room.barriers, room.height, room.begin)
    return [_Hull(support, list(_branches_of(support))) for support in supports]


def _branches_of(support: Support) -> Iterator[Support]:
    """All lines through a focus have one caustic. Rounding cuts that into thousands of branches, which are left out."""
    senses = np.sign(np.diff(support.caustic_squared))
    firsts = np.flatnonzero(np.diff(senses, prepend=np.nan))
    for first, last in zip(firsts, [*firsts[1:], len(senses)], strict=True):
        if abs(support.caustic_squared[last] - support.caustic_squared[first]) > 2 * NOISE:
            sense = int(senses[first])
            yield Support(*(column[first : last + 1][::sense].copy() for column in support))


def _shadows_of(hull: _Hull, focus: float, s: np.ndarray, modulus: Modulus) -> np.ndarray:
    """The first and the last phases of the lines that meet a hull, a row for each interval. One of nan is none."""
    ends = _touching_amplitudes(hull, focus, s)
    last = np.fmax.reduce(ends, axis=0)
    following = np.where(ends == last, ends[0] + math.tau, np.roll(ends, -1, axis=0))
    is_met = _meets(hull.support, focus, s, (ends + following) / 2)
    # Few rows of a column are intervals, so bring those to the top.
    rows, columns = np.nonzero(is_met)
    top = is_met.cumsum(axis=0)[rows, columns] - 1
    phases = np.full((2, top.max(initial=0) + 1, len(s)), np.nan)
    of_columns = Modulus(*(each[columns] for each in modulus))
    phases[:, top, columns] = of_columns.turns_at(np.array([ends[rows, columns], following[rows, columns]]))
    return phases


def _touching_amplitudes(hull: _Hull, focus: float, s: np.ndarray) -> np.ndarray:
    """Rising rows of the amplitudes of the lines that touch a hull, and then nan. A column without any has one 0."""
    squared = s * s
    ends = np.full((len(hull.branches) + 1, len(s)), np.nan)
    for row, branch in zip(ends, hull.branches, strict=False):
        rising = branch.caustic_squared
        at = np.flatnonzero((squared >= rising[0]) & (squared < rising[-1]))
        psi, momentum = (np.interp(squared[at], rising, column) for column in (branch.psi, branch.momentum))
        vx, vy = np.cos(psi), np.sin(psi)
        is_between = s[at] < focus
        sense = np.where(np.where(is_between, vy, momentum) < 0, -1, 1)
        row[at] = np.where(
            is_between, np.arctan2(sense * focus * vx, sense * momentum), np.arctan2(sense * vx, -sense * vy)
        )
    ends.sort(axis=0)
    ends[0] = np.nan_to_num(ends[0])
    return ends[: max(1, (~np.isnan(ends)).sum(axis=0).max(initial=0))]


def _meets(support: Support, focus: float, s: np.ndarray, amplitude: np.ndarray) -> np.ndarray:
    """Whether each line meets the hull. It goes by the tabulated caustics, as the ends of the intervals do."""
    is_between = s < focus
    upward = np.arccos(np.minimum(s / focus, 1) * np.sin(amplitude))
    psi = np.where(is_between, upward, amplitude - math.pi / 2)
    momentum_sign = np.where(is_between, np.cos(amplitude), 1)
    is_met = ~np.isnan(amplitude)
    columns = support.momentum, support.caustic_squared
    for direction, sign in ((psi, momentum_sign), (psi + math.pi, -momentum_sign)):
        momentum, squared = (np.interp(direction % math.tau, support.psi, column) for column in columns)
        is_met &= np.where(sign > 0, (momentum > 0) & (s * s < squared), (momentum >= 0) | (s * s >= squared))
    return is_met
