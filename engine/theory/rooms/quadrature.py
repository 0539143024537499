"""Nodes and weights for an integral over a room's caustics s, such as P_hat's, that has a peak at each MUPO.

It is a composite rule with equally spaced nodes in a stretched coordinate. The peaks are at the ends of the Farey cells
of `farey_cells.py`, and each half of a cell is a panel. At a distance x from the panel's peak, that coordinate y has

    x + tip = scale·ln(1 + eʸ)

so it is like ln x near the peak and like x far from it. `tip` is a part of the peak's width at the latest time, and
`scale` a part of the panel's length. Weights are lengths in s, so an error in a peak's place is none in the measure.
`survival.py` states the accuracy.
"""

from typing import NamedTuple

import numpy as np

from engine.shapes.facts import Room
from engine.stop import Stop, slices
from engine.theory.rooms.farey_cells import GOLDEN_MEAN, FareyCells, Mesh, counted, farey_cells_of
from engine.theory.rooms.meshes import secant_root
from engine.theory.rooms.mupo_search import at_once
from engine.theory.rooms.rotation import rotation_at, safe_intervals

_TIP = 0.04
_SCALE = 0.25
_SLIVER = 1e-14  # turns. A narrower safe interval is rounding
_MINOR = 0.02  # of a MUPO's widest safe interval. A narrower one adds under the square of this to its term
_SAMPLED_DENSITY = 0.35  # so many cells of a sample are alike that a few nodes in each are enough


class Panels(NamedTuple):
    """Panels as parallel arrays. Each runs from its peak, at the caustic origin + start, over a signed `length`.

    It lies in an `interval` of the mesh, and in a sample it stands for so many `copies` of itself. Its nodes have a
    `density` in y, and the first is `phase` spacings in.
    """

    interval: np.ndarray
    origin: np.ndarray
    start: np.ndarray
    length: np.ndarray
    tip: np.ndarray
    copies: np.ndarray
    density: np.ndarray
    phase: np.ndarray

    @property
    def y_range(self) -> np.ndarray:
        return np.log(np.expm1([self.tip, self.tip + abs(self.length)] / (_SCALE * abs(self.length))))

    def refined(self, which: np.ndarray, density: np.ndarray) -> "Panels":
        """Some of the panels, with the midpoint rule at no less than a new density."""
        some = Panels(*(each[which] for each in self))
        first, last = some.y_range
        return some._replace(density=np.ceil(density * (last - first)) / (last - first), phase=np.full(len(which), 0.5))


class Nodes(NamedTuple):
    """The caustics origin + offset, their weights ds, and the panel of each."""

    origin: np.ndarray
    offset: np.ndarray
    weight: np.ndarray
    panel: np.ndarray


class _Halves(NamedTuple):
    """The two panels of each cell, in two rows. `peak` is q·Σw², over the widths w of the safe phases at `start`."""

    start: np.ndarray
    length: np.ndarray
    tip: np.ndarray
    peak: np.ndarray


def panels_of(room: Room, mesh: Mesh, sizes: np.ndarray, shift: float, stop: Stop) -> Panels:
    """The panels of each interval of the mesh, or those of a sample of cells of about its size in `sizes`.

    Each `shift` from 0 to 1 gives another sample, and other nodes.
    """
    cells = farey_cells_of(room, mesh, sizes, shift, stop)
    parts = [_halves(room, mesh, cells.only(part)) for part in slices(len(cells.interval), at_once(room), stop)]
    halves = _Halves(*np.concatenate(parts, axis=-1))
    is_real = halves.length != 0
    cells = cells.only(np.nonzero(is_real)[1])
    density = np.clip(_SAMPLED_DENSITY * cells.share * sizes[cells.interval], _SAMPLED_DENSITY, 1)
    # Panels with like peaks get phases that are spread evenly, so that the errors of their few nodes cancel.
    phase = np.empty(len(density))
    by_peak = np.lexsort([halves.peak[is_real] * cells.copies, cells.interval])
    phase[by_peak] = (np.arange(len(phase)) * GOLDEN_MEAN + shift) % 1
    return Panels(
        interval=cells.interval,
        origin=mesh.origin[cells.interval],
        start=halves.start[is_real],
        length=halves.length[is_real],
        tip=halves.tip[is_real],
        copies=cells.copies,
        density=density,
        phase=phase,
    )


def nodes_of(panels: Panels) -> Nodes:
    first, last = panels.y_range
    panel, index = counted(np.ceil((last - first) * panels.density - panels.phase).astype(np.int64))
    own = Panels(*(each[panel] for each in panels))
    exp_y = np.exp(first[panel] + (index + own.phase) / own.density)
    scale = _SCALE * abs(own.length)
    x = scale * np.log1p(exp_y) - own.tip
    dx_dy = scale * exp_y / (1 + exp_y)
    return Nodes(own.origin, own.start + np.sign(own.length) * x, own.copies * dx_dy / own.density, panel)


def _halves(room: Room, mesh: Mesh, cells: FareyCells) -> _Halves:
    origin = mesh.origin[cells.interval]
    offsets = mesh.offsets[:, cells.interval]
    high, low = mesh.steps[:, cells.interval]
    most_chords = mesh.most_chords[cells.interval]
    steps = np.clip(cells.fractions, low, high)

    def miss(offset: np.ndarray) -> np.ndarray:
        rotation, s = rotation_at(room, origin, offset)
        return rotation.step(s) - steps

    is_cut = [cells.fractions[0] >= high, cells.fractions[1] <= low]
    starts = np.where(is_cut, offsets, secant_root(miss, *offsets))
    half = np.maximum(starts[1] - starts[0], 0) / 2
    rotation, s = rotation_at(room, origin, starts)
    widths = safe_intervals(rotation.exit_set(s), cells.q).widths
    # After N chords, a safe interval of width w holds the steps within w/N of its MUPO's.
    matters = widths > np.maximum(_MINOR * widths.max(axis=0), _SLIVER)
    narrowest = np.where(matters, widths, np.inf).min(axis=0) / most_chords
    tip = half * np.minimum(2 * (abs(cells.fractions - steps) + _TIP * narrowest) / (steps[0] - steps[1]), 1)
    return _Halves(starts, np.array([half, -half]), tip, cells.q * (widths**2).sum(axis=0))
