"""Z·P_hat(t) = ∫ starts·W·S ds for any room, where S is the share of u that misses the gate for t/L̄ chords.

The towers at one caustic give S at every t, so one set of nodes serves all times. At late times S is a row of spikes,
one on each MUPO. All of those are ends of their slab's Farey cells, so each half of a cell gets nodes that close in on
its end geometrically. Where a slab has thousands of cells, an even sample stands for them. A cell's share of the
integral goes as its width, so that costs only a per cent or two.
"""

from typing import NamedTuple

import numpy as np

from engine import limits
from engine.shapes.facts import Room
from engine.stop import Stop, remembered
from engine.theory.families import Slabs, slabs_of, weight_of
from engine.theory.rotation import Rotation, safe_intervals
from engine.theory.towers import TURN, towers, whole

_PROBES, _FEWEST_PROBES = 2000, 16
_EARLY_Q = 300  # cells of a higher order matter only at late times, and get fewer probes
_FEWEST_NODES, _FEWEST_SAMPLED, _NODES_A_TURN = 8, 2, 400
_FINEST, _COARSEST, _THINNING = 0.07, 1.2, 0.35  # the nodes' spacing in ln(offset) grows as a spike's share falls
_TIP = 0.2  # of the narrowest spike, within which nodes are evenly spaced
_GOLDEN = 0.6180339887498949
_AT_ONCE = 4096


class _Halves(NamedTuple):
    """Halves of cells, from `near` to `far` on one `side` of the fraction `anchor`. Each stands for `copies`."""

    anchor: np.ndarray
    q: np.ndarray
    side: np.ndarray
    near: np.ndarray
    far: np.ndarray
    copies: np.ndarray


def staying_in(room: Room, times: np.ndarray, stop: Stop) -> np.ndarray:
    """Z·P_hat at radius 1."""
    lifetimes, mass, moment = _lifetimes(room, stop=stop)
    longer = np.searchsorted(-lifetimes, -times)
    return np.maximum(moment[longer] - times * mass[longer], 0)


@remembered(8)
def _lifetimes(room: Room, *, stop: Stop) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A tower holds mass·(τ − t) until its lifetime τ. These are the falling τ, and the sums of mass and mass·τ."""
    rotation, parts = Rotation(room), []
    steps, weights = _nodes(rotation, _halves(slabs_of(rotation)))
    for first in stop.during(range(0, len(steps), _AT_ONCE)):
        step, weight = steps[first : first + _AT_ONCE], weights[first : first + _AT_ONCE]
        s = _caustic(rotation, step)
        _, width, height = towers(rotation.gate(s), step % TURN | 1)
        chord = rotation.mean_chord(s)
        mass = width / TURN * weight * rotation.starts(s) / (rotation.slope(s) * chord)
        parts.append(np.array([height * chord, mass])[:, (mass > 0) & np.isfinite(mass)])
    lifetimes, mass = np.concatenate(parts, axis=1)
    order = np.argsort(-lifetimes)
    return lifetimes[order], np.append(0, mass[order].cumsum()), np.append(0, (mass * lifetimes)[order].cumsum())


def _caustic(rotation: Rotation, step: np.ndarray) -> np.ndarray:
    return np.clip(rotation.caustic_at(step / TURN), rotation.room.inner, rotation.room.reach)


def _halves(slabs: Slabs) -> _Halves:
    low, high, order = (each[slabs.high > slabs.low] for each in slabs)
    share = (high - low) * order / np.sqrt(1 + order / _EARLY_Q)
    every = np.ceil((high - low) * order.astype(float) ** 2)  # no cell is narrower than 1/order²
    probes = np.minimum(every, _FEWEST_PROBES + _PROBES * share / share.sum()).astype(np.int64)
    slab, index = _counted(probes + 2)
    start, end, spacing = whole(low)[slab], whole(high)[slab], ((high - low) / probes)[slab]
    # The first and last probes take the cells that the slab cuts short.
    places = np.clip(start + whole((index - _GOLDEN) * spacing), start, end - 1) | 1
    cells = np.array([slab, *_farey_cell(places, order[slab])])
    is_new = np.append(True, np.diff(cells).any(axis=0))
    (_, left, left_q, right, right_q), start, end = cells[:, is_new], start[is_new], end[is_new]
    copies = np.where((left > start) & (right < end), np.maximum(spacing[is_new] * TURN / (right - left), 1), 1)
    middle = np.clip(left + (right - left) // 2, start, end)
    halves = _Halves(
        np.append(left, right),
        np.append(left_q, right_q),
        np.repeat([1, -1], len(left)),
        np.append(np.maximum(start - left, 0), np.maximum(right - end, 0)) / TURN,
        np.append(middle - left, right - middle) / TURN,
        np.tile(copies, 2),
    )
    return _Halves(*(each[halves.far > halves.near] for each in halves))


def _farey_cell(place: np.ndarray, order: np.ndarray) -> tuple[np.ndarray, ...]:
    """The nearest fractions below and above with q ≤ order, each as its place and its q."""
    below, above, q, other_q = place % TURN, TURN - place % TURN, np.ones_like(place), np.ones_like(place)
    while (q + other_q <= order).any():
        steps = np.minimum((below - 1) // above, (order - q) // other_q)
        below, q = below - steps * above, q + steps * other_q
        steps = np.minimum((above - 1) // below, (order - other_q) // q)
        above, other_q = above - steps * below, other_q + steps * q
    return place - below // q, q, place + above // other_q, other_q


def _nodes(rotation: Rotation, halves: _Halves) -> tuple[np.ndarray, np.ndarray]:
    """Steps as whole numbers, and their weights dν, by the midpoint rule in ln(offset + tip)."""
    anchor, q, side, near, far, copies = halves
    s = _caustic(rotation, anchor + side * whole(near))
    widths = safe_intervals(rotation.gate(s), q)[1]
    spike, rising = np.nan_to_num(copies * weight_of(rotation, s, q, widths), posinf=0), np.argsort(q, kind="stable")
    share = spike / np.maximum(spike[rising].cumsum()[np.searchsorted(q[rising], 4 * q, "right") - 1], 1e-300)
    tip = np.where(spike > 0, _TIP * widths.max(axis=0) * rotation.mean_chord(s) / limits.TIME_MAX, far)
    length = np.log1p((far - near) / (near + tip))
    spacing = np.clip(_FINEST * share**-_THINNING, _FINEST, _COARSEST)
    fewest = np.where(copies > 1, _FEWEST_SAMPLED, _FEWEST_NODES) + _NODES_A_TURN * length * far
    nodes = np.ceil(np.maximum(length / spacing, fewest)).astype(np.int64)
    half, index = _counted(nodes)
    stride = (length / nodes)[half]
    shifted = (near + tip)[half] * np.exp((index + 0.5) * stride)
    return anchor[half] + side[half] * whole(shifted - tip[half]), copies[half] * shifted * stride


def _counted(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For so many items of each owner: each item's owner, and its number among that owner's."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (counts.cumsum() - counts)[owner]
