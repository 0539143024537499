"""Where a MUPO lies: its intervals of φ on the unfolded arc, and its path in the real hat."""

import math
from dataclasses import dataclass

import numpy as np

from engine import limits
from engine.arguments import count_within, parse_stop, rising_pair
from engine.errors import InputError
from engine.messages import quoted
from engine.numerics import own_numerics
from engine.shapes.table import Table
from engine.stop import Stop
from engine.theory.hat import hat_of, period_and_rotation
from engine.theory.mupos import Mupo
from engine.theory.search import SUMMED_TO_Q, mupo_set

_LIMIT_MAX = 10**6


@dataclass(frozen=True, eq=False)
class MupoPath:
    """The corners of the orbit from the start (z, sin_theta). It is closed if `complete`, and otherwise cut short."""

    x: np.ndarray
    y: np.ndarray
    complete: bool
    z: float
    sin_theta: float


@own_numerics
def mupo_phases(
    table: Table,
    mupo: Mupo,
    *,
    phi_range: tuple[float, float] | None = None,
    limit: int = 2000,
    stop: Stop | None = None,
) -> np.ndarray:
    """The (n, 2) intervals of φ that the MUPO fills (eqs. 30–31, corrected), cut to (0, 2M) and to `phi_range`.

    They are (−ψ + a + kM/q, −ψ − a + (k+1)M/q) for whole k. Of more than `limit`, an evenly spaced choice is returned.
    """
    opening, width = _opening_and_width(table, mupo, stop)
    limit = count_within(limit, "limit", 1, _LIMIT_MAX)
    low, high = (0.0, math.inf) if phi_range is None else rising_pair(phi_range, "phi_range")
    low, high = np.clip([low, high], 0, 2 * opening)
    spacing, shift = opening / mupo.q, _centre_shift(mupo)
    first = math.ceil((low - width / 2) / spacing - shift)
    count = math.floor((high + width / 2) / spacing - shift) - first + 1
    centres = (np.arange(first, first + count, max(1, -(-count // limit))) + shift) * spacing
    intervals = np.clip(centres[:, None] + [-width / 2, width / 2], low, high)
    return intervals if low < high else intervals[:0]


@own_numerics
def mupo_path(table: Table, mupo: Mupo, *, limit: int = 20000, stop: Stop | None = None) -> MupoPath:
    """One orbit of the MUPO's family (Figs. 2 and 4), with its bounces on the base walls, in at most `limit` points."""
    opening, width = _opening_and_width(table, mupo, stop)
    limit = count_within(limit, "limit", 2, _LIMIT_MAX)
    turn = opening * mupo.p / mupo.q
    # The orbit from the very centre of an interval runs into a corner or retraces itself.
    start = _centre_shift(mupo) * opening / mupo.q + width / 4
    period = period_and_rotation(mupo.p, mupo.q)[0]
    chords = min(period, limit)
    on_arc = start + turn * np.arange(chords + 1)
    on_base = opening * np.arange(1, min(chords * mupo.p // mupo.q, limit) + 1)
    from_midpoint = (on_base - start) % turn - turn / 2
    phi = np.concatenate([on_arc, on_base])
    radius = np.concatenate([np.ones(chords + 1), math.cos(turn / 2) / np.cos(from_midpoint)])
    order = np.argsort(phi, kind="stable")[:limit]
    angle = (math.pi + opening) / 2 - abs(phi[order] % (2 * opening) - opening)
    x, y = radius[order] * np.cos(angle), radius[order] * np.sin(angle)
    return MupoPath(x, y, chords == period and len(phi) <= limit, start, math.cos(turn / 2))


def _centre_shift(mupo: Mupo) -> float:
    """The intervals' centres are at (k + shift)·M/q."""
    return 0.0 if mupo.p % 2 else 0.5


def _opening_and_width(table: Table, mupo: object, stop: Stop | None) -> tuple[float, float]:
    hat = hat_of(table)
    if not isinstance(mupo, Mupo):
        raise InputError(f"mupo must be one of those that find_mupos returns, not {quoted(mupo)}")
    found = mupo_set(hat, SUMMED_TO_Q if mupo.q <= SUMMED_TO_Q else limits.Q_MAX, stop=parse_stop(stop))
    widths = found.width[(found.p == mupo.p) & (found.q == mupo.q)]
    if not len(widths):
        raise InputError(f"mupo {mupo.label} belongs to another table; take one from find_mupos for this table")
    return 2 * hat.half_opening, float(widths[0])
