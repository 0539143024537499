"""P_hat as a sum of terms, one for each piece of a room's exit set at each node of the quadrature.

A piece that returns after r chords of the mean length L̄ has the lifetime τ = r·L̄. Until then its term adds
mass·(τ − t) to Z·P_hat. The terms are summed in narrow bins of ln τ. Times and measures are in the table's own units.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from engine import limits
from engine.exact.farey import TURN
from engine.shapes.facts import Room, revolution_factor
from engine.stop import Stop, slices
from engine.theory.rooms.mupo_search import at_once
from engine.theory.rooms.quadrature import Nodes
from engine.theory.rooms.return_times import return_times, to_fixed_point
from engine.theory.rooms.rotation import rotation_at

_BIN_WIDTH = 1e-3  # in ln τ
_SHORTEST = 1e-3  # radii. Shorter lifetimes share the last bin
_BINS_A_CHECK = 500
_PARTS_OF_LIFETIME = np.array([[0.5], [0.9], [0.99]])  # at which a term may matter most, as P_hat is flat or steep


class Terms(NamedTuple):
    """Terms as parallel arrays, each with the `panel` of its node. `bin` falls with ln τ, and is 0 from TIME_MAX on."""

    lifetime: np.ndarray
    mass: np.ndarray
    bin: np.ndarray
    panel: np.ndarray


class Curve(NamedTuple):
    """Z·P_hat as a piecewise linear function of t.

    `lifetime` is the falling mean τ of each bin that has terms. `mass` and `moment` are the sums of mass and of mass·τ
    over the bins before each.
    """

    lifetime: np.ndarray
    mass: np.ndarray
    moment: np.ndarray

    def at(self, times: np.ndarray) -> np.ndarray:
        longer = np.searchsorted(-self.lifetime, -times)
        return np.maximum(self.moment[longer] - times * self.mass[longer], 0)


def terms_at(room: Room, nodes: Nodes, stop: Stop) -> Terms:
    parts = [(np.empty(0), np.empty(0), np.empty(0, np.intp))]
    for part in slices(len(nodes.panel), at_once(room), stop):
        rotation, s = rotation_at(room, nodes.origin[part], nodes.offset[part])
        pieces = return_times(rotation.exit_set(s), to_fixed_point(rotation.step(s) % 1) | 1)
        chord = rotation.mean_step_length(s)
        measure = nodes.weight[part] * rotation.birkhoff_density(s) * revolution_factor(s, room.is_spun)
        mass = pieces.width * (measure / chord / TURN)
        is_real = (mass > 0) & np.isfinite(mass)
        panel = np.broadcast_to(nodes.panel[part], mass.shape)
        parts.append(((pieces.steps * (room.radius * chord))[is_real], mass[is_real], panel[is_real]))
    lifetime, mass, panel = map(np.concatenate, zip(*parts, strict=True))
    bins = np.ceil(np.log(limits.TIME_MAX / lifetime) / _BIN_WIDTH).clip(0, _last_bin(_SHORTEST * room.radius))
    return Terms(lifetime, mass, bins.astype(np.intp), panel)


def sum_of(parts: Iterable[Terms]) -> Curve:
    sums = [(np.bincount(each.bin, each.mass), np.bincount(each.bin, each.mass * each.lifetime)) for each in parts]
    totals = np.zeros((2, max(len(mass) for mass, _ in sums)))
    for each in sums:
        totals[:, : len(each[0])] += each
    mass, moment = totals[:, totals[0] > 0]
    return Curve(moment / mass, np.append(0, mass.cumsum()), np.append(0, moment.cumsum()))


def checked_times(first: float) -> np.ndarray:
    """Times that fall from TIME_MAX to about `first`, a few to a decade."""
    return _time_of(np.arange(0, _last_bin(first) + 1, _BINS_A_CHECK))


def sums_by_group(terms: Terms, group: np.ndarray, groups: int, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What each group of terms adds to Z·P_hat at t = 0, and a row of what it adds at some `checked_times`."""
    columns = len(times) + 1
    cell = group * columns + np.minimum((terms.bin + _BINS_A_CHECK - 1) // _BINS_A_CHECK, len(times))
    mass, moment = (
        np.bincount(cell, weights, groups * columns).reshape(groups, columns).cumsum(axis=1)
        for weights in (terms.mass, terms.mass * terms.lifetime)
    )
    return moment[:, -1], np.maximum(moment[:, :-1] - times * mass[:, :-1], 0)


def largest_fractions(parts: list[Terms], first: float) -> Iterable[np.ndarray]:
    """About the largest fraction of their whole sum that each term has, at any time from `first` on."""
    curve = sum_of(parts)
    lifetimes = _time_of(np.arange(_last_bin(first) + 1))
    times = _PARTS_OF_LIFETIME * lifetimes
    left = curve.at(times)
    of_unit_mass = np.append(np.where(left > 0, (lifetimes - times) / left, 0).max(axis=0), 0)
    for terms in parts:
        fraction = of_unit_mass.take(terms.bin, mode="clip")
        if left[-1, 0] > 0:
            fraction += np.maximum(terms.lifetime - limits.TIME_MAX, 0) / left[-1, 0]
        yield terms.mass * fraction


def _last_bin(time: float) -> int:
    return max(math.ceil(math.log(limits.TIME_MAX / time) / _BIN_WIDTH), 0)


def _time_of(bins: np.ndarray) -> np.ndarray:
    """The shortest lifetime in each bin."""
    return limits.TIME_MAX * np.exp(-_BIN_WIDTH * bins)
