"""Cutting a room's caustics s into Farey cells, so that every MUPO is at the end of one, and sampling those cells.

A mesh is graded towards both ends of the sea, so that the exit set has nearly one width g in each of its intervals.
Only a step p/q with q < 1/g can be a MUPO, so the Farey fractions of that order cut an interval into its cells.

A narrow exit set leaves millions of cells, and then a two-phase stratified sample stands for them. The first phase is
large and cheap. The second is systematic: it takes every so many of those cells in the order of their MUPOs' weights,
so it adds little variance. No random numbers are used, so results repeat. `survival.py` states the accuracy.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.exact.farey import TURN, neighbours_of_order
from engine.shapes.facts import Room
from engine.stop import Stop, slices
from engine.theory.rooms.action_angle import SEPARATRIX
from engine.theory.rooms.mupo_search import ORDER_MARGIN, ORDER_MAX, at_once
from engine.theory.rooms.return_times import to_fixed_point
from engine.theory.rooms.rotation import rotation_at, safe_intervals, widest

GOLDEN_MEAN = (math.sqrt(5) - 1) / 2
# The mesh's distances from an end of the sea, as fractions of the way to its middle.
_OCTAVES = np.concatenate([np.arange(-100, -34, 2), np.arange(-34, -24), np.arange(-24, -3, 0.5)])
_GRADING = np.append(2**_OCTAVES, np.linspace(1 / 8, 1, 15))
_UNSEEN = 1e-3  # turns. A change of the step or the exit set that moves the longest episode's end by less is ignored
_FIRST_PHASE = 16  # times as large as the second
_FEWEST_KNOTS, _MOST_KNOTS = 5, 65  # of an interval, between which the first phase takes the exit set to be linear
_AT_ONCE = 32_768


class Mesh(NamedTuple):
    """Intervals of the caustics origin + offset, with a row of rising `offsets` and of falling `steps` for each end.

    No MUPO in one has q above its `order`, and no sticky episode needs to be followed for more than `most_chords`.
    """

    origin: np.ndarray
    offsets: np.ndarray
    steps: np.ndarray
    order: np.ndarray
    most_chords: np.ndarray

    def only(self, which: np.ndarray) -> "Mesh":
        return Mesh(*(each[..., which] for each in self))


class FareyCells(NamedTuple):
    """Farey cells, with a row of falling `fractions` and of their `q` for each end.

    Each lies in an `interval` of the mesh, which may cut it short. Uncut, its range of steps is this `share` of the
    interval's. In a sample it stands for so many `copies` of itself.
    """

    interval: np.ndarray
    fractions: np.ndarray
    q: np.ndarray
    share: np.ndarray
    copies: np.ndarray

    def only(self, which: np.ndarray | slice) -> "FareyCells":
        return FareyCells(*(each[..., which] for each in self))


def mesh_of(room: Room, t_max: float) -> Mesh:
    """A mesh for times up to t_max, in radii."""
    parts = []
    for low, high in pairwise([room.inner, room.focus, room.reach]):
        if high - low > SEPARATRIX * room.focus:  # a mouth that ends nearer to a focus counts as ending on it
            parts += [_mesh_from(room, end, (other - end) / 2, t_max) for end, other in ((low, high), (high, low))]
    return Mesh(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))


def farey_cells_of(room: Room, mesh: Mesh, sizes: np.ndarray, shift: float, stop: Stop) -> FareyCells:
    """The cells of each interval of the mesh. Where they are more than its entry in `sizes`, a sample of about that.

    Each `shift` from 0 to 1 gives another sample.
    """
    cells = _probed(mesh, _FIRST_PHASE * sizes, shift, stop)
    chance = np.minimum(cells.copies * cells.share * sizes[cells.interval], 1)
    if (chance == 1).all():
        return cells
    is_sampled = np.isin(cells.interval, cells.interval[chance < 1])
    weights = np.zeros(len(chance))
    weights[is_sampled] = _weights(room, mesh, cells.only(is_sampled), stop)
    order = np.lexsort([weights / chance, cells.interval])
    # Systematic sampling: a cell is taken where the running sum of the chances passes a half, less the shift.
    is_taken = np.diff(np.round(chance[order].cumsum() + shift), prepend=round(shift)) > 0
    return cells._replace(copies=cells.copies / chance).only(order[is_taken])


def counted(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For so many items of each owner: each item's owner, and its number among that owner's."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (counts.cumsum() - counts)[owner]


def jitter(count: int, shift: float) -> np.ndarray:
    """A quadratic Weyl sequence from 0 to 1, which passes for random and is the same with every version of NumPy."""
    return (np.arange(count) ** 2 * GOLDEN_MEAN + shift) % 1


def _mesh_from(room: Room, origin: float, length: float, t_max: float) -> Mesh:
    """The mesh from an end of the sea to its middle, which is a signed `length` away."""
    offset = length * _GRADING
    rotation, s = rotation_at(room, origin, offset)
    step = rotation.step(s)
    exit_set = rotation.exit_set(s)
    most_chords = t_max / rotation.mean_step_length(s)
    change = np.maximum(abs(step - step[0]), abs(exit_set - exit_set[:, :1]).max(axis=0))
    is_needed = np.logical_or.accumulate(change * most_chords > _UNSEEN)
    is_needed[[0, -1]] = True
    points = np.flatnonzero(is_needed)
    if length <= 0:
        points = points[::-1]
    ends = np.array([points[:-1], points[1:]])
    order_at = np.minimum(ORDER_MARGIN / widest(exit_set), most_chords).clip(1, ORDER_MAX)
    order = order_at[ends].max(axis=0).astype(np.int64)
    steps = np.sort(step[ends], axis=0)[::-1]  # which rounding may have swapped
    return Mesh(np.full(len(order), origin), offset[ends], steps, order, most_chords[ends].max(axis=0))


def _probed(mesh: Mesh, sizes: np.ndarray, shift: float, stop: Stop) -> FareyCells:
    """The cells that probes fall in, with one probe in each of so many equal strata of an interval's steps.

    A cell that is two strata wide is sure to be found. A narrower one stands for a stratum each time that it is.
    """
    high, low = mesh.steps
    enough = np.ceil(2 * (high - low) * mesh.order.astype(float) ** 2).clip(1)  # no cell is narrower than 1/order²
    strata = np.minimum(sizes, enough).astype(np.int64)
    interval, index = counted(strata + 2)  # the first and the last probe take the cells that are cut short
    position = index - 1 + jitter(len(index), shift)  # since evenly spaced probes would resonate with the fractions
    places = high[interval] - (high - low)[interval] * np.clip(position / strata[interval], 0, 1)
    found = [farey_neighbours(places[part], mesh.order[interval[part]]) for part in slices(len(places), _AT_ONCE, stop)]
    p, q = np.concatenate(found, axis=-1)

    is_new = (np.diff(interval) != 0) | (np.diff(p[0]) != 0) | (np.diff(q[0]) != 0)
    firsts = np.flatnonzero(np.append(True, is_new))
    hits = np.diff(firsts, append=len(places))
    interval = interval[firsts]
    q = q[:, firsts]
    fractions = p[:, firsts] / q
    share = 1 / (q[0] * q[1] * (high - low)[interval])
    is_sure = (fractions[0] >= high[interval]) | (fractions[1] <= low[interval]) | (share * strata[interval] >= 2)
    return FareyCells(interval, fractions, q, share, np.where(is_sure, 1, hits / (share * strata[interval])))


def farey_neighbours(place: np.ndarray, order: np.ndarray) -> np.ndarray:
    """p and q of the nearest fractions with q ≤ order, each with a row for the one above and the one below."""
    q_below, q_above, gap_below, gap_above = neighbours_of_order(to_fixed_point(place % 1) | 1, order)
    p = np.round([q_above * place + gap_above / TURN, q_below * place - gap_below / TURN])
    return np.array([p, [q_above, q_below]])


def _weights(room: Room, mesh: Mesh, cells: FareyCells, stop: Stop) -> np.ndarray:
    """About q·Σw² of the MUPOs at the ends of each cell and its copies, with w the widths of their safe intervals."""
    intervals, row = np.unique(cells.interval, return_inverse=True)
    knots = np.linspace(0, 1, np.clip(len(row) // len(intervals) // _FIRST_PHASE, _FEWEST_KNOTS, _MOST_KNOTS))
    first, last = mesh.offsets[:, intervals, None]
    rotation, s = rotation_at(room, mesh.origin[intervals, None], first + (last - first) * knots)
    high, low = mesh.steps[:, intervals]

    def place(row: np.ndarray, step: np.ndarray) -> np.ndarray:
        """A coordinate that rises through all the intervals, so that one interpolation serves them all."""
        return 2 * row + np.nan_to_num((high[row] - step) / (high - low)[row]).clip(0, 1)

    knot_places = place(np.arange(len(intervals))[:, None], rotation.step(s)).ravel()
    exit_sets = rotation.exit_set(s).reshape(-1, len(knot_places))
    weights = np.empty(len(row))
    for part in slices(len(row), at_once(room), stop):
        some = cells.only(part)
        places = place(row[part], some.fractions)
        widths = safe_intervals(np.array([np.interp(places, knot_places, edge) for edge in exit_sets]), some.q).widths
        weights[part] = some.copies * (some.q * widths**2).sum(axis=(0, 1))
    return weights
