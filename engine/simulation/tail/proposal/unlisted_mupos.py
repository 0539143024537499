"""Importance sampling about MUPOs that are too many to list, as behind a narrow mouth or beside a small disc.

A room's motion is a rotation of the circle, by a step that depends on the caustic s. If its exit set has the width e,
only a step p/q with q < 1/e can be a MUPO. These Farey fractions cut the steps into cells, and each half of a cell
belongs to the fraction at its end. Let x be a draw's distance from that fraction, in units of the half cell. Its
episode lasts a time of the order of 1/x, so x should have the density

    f(x) = 1/((x + x₀)·ln(1 + 1/x₀))

where x₀ is the distance at which an episode outlasts the run. So half of the draws are moved within their half cell, by
the map that turns a uniform x into one of that density. The density becomes (1 + f)/2, and the weight of every draw,
moved or not, is multiplied by 2/(1 + f(x)).

tests/simulation/test_plane_tail.py checks that the episodes of such draws give theory's survival in the room.
"""

from typing import NamedTuple

import numpy as np

from engine.theory.rooms.farey_cells import farey_neighbours
from engine.theory.rooms.mupo_search import StepRanges, step_ranges_of
from engine.theory.rooms.rotation import Rotation

# A MUPO's chords are 1/q of a turn apart. A nearby orbit typically drifts by this fraction of that before it exits.
_TYPICAL_DRIFT = 0.3


class Concentrated(NamedTuple):
    """The caustics `s` of some draws after the move, and the `factors` for their weights."""

    s: np.ndarray
    factors: np.ndarray


class _HalfCells(NamedTuple):
    """The `rows` of the draws that belong to an unlisted fraction. Each one's half cell runs from `fraction` = p/q."""

    rows: np.ndarray
    q: np.ndarray
    fraction: np.ndarray
    far_end: np.ndarray


class UnlistedMupos:
    """A room's possible MUPOs with q above `listed_q`. Those up to it have intervals of their own in the mixture."""

    def __init__(self, rotation: Rotation, listed_q: int, t_max: float) -> None:
        self._rotation = rotation
        self._listed_q = listed_q
        self._t_max = t_max
        ranges = step_ranges_of(rotation)
        rising = np.argsort(ranges.low, kind="stable")
        self._ranges = StepRanges(ranges.low[rising], ranges.high[rising], ranges.order[rising])

    def concentrate(self, s: np.ndarray, is_moved: np.ndarray) -> Concentrated:
        """Move the chosen draws towards their fractions, and correct the weights of all."""
        rotation = self._rotation
        cells = self._half_cells(rotation.step(s))
        near = rotation.caustic_at(cells.fraction)
        far = rotation.caustic_at(cells.far_end)
        # The distance from p/q at which a step takes the whole run to drift out.
        slowest = _TYPICAL_DRIFT * rotation.room.radius * rotation.mean_chord(near) / (cells.q * self._t_max)
        with np.errstate(divide="ignore", invalid="ignore"):  # a half cell can be too thin for doubles
            x = (s[cells.rows] - near) / (far - near)
            x0 = slowest / abs(cells.far_end - cells.fraction)
        is_inside = (x > 0) & (x < 1) & (x0 > 0)
        rows, near, far, x, x0 = (each[is_inside] for each in (cells.rows, near, far, x, x0))

        normaliser = np.log1p(1 / x0)
        x = np.where(is_moved[rows], x0 * np.expm1(x * normaliser), x)
        density = 1 / ((x + x0) * normaliser)
        result = Concentrated(s.copy(), np.ones(len(s)))
        result.s[rows] = near + (far - near) * x
        result.factors[rows] = 2 / (1 + density)
        return result

    def _half_cells(self, step: np.ndarray) -> _HalfCells:
        ranges = self._ranges
        index = (np.searchsorted(ranges.low, step) - 1).clip(0)
        rows = np.flatnonzero((ranges.order[index] > self._listed_q) & (step < ranges.high[index]))
        step, index = step[rows], index[rows]
        low, high = ranges.low[index], ranges.high[index]

        (p_above, p_below), (q_above, q_below) = farey_neighbours(step, ranges.order[index])
        middle = (p_above / q_above + p_below / q_below) / 2
        q = np.where(step > middle, q_above, q_below)
        fraction = np.where(step > middle, p_above, p_below) / q
        far_end = middle.clip(low, high)
        is_taken = (q > self._listed_q) & (low < fraction) & (fraction < high) & (far_end != fraction)
        return _HalfCells(rows[is_taken], q[is_taken], fraction[is_taken], far_end[is_taken])
