"""P_hat(t) of any room, from the return times to its exit set.

    Z·P_hat(t) = ∫ μ·S ds

s is the caustic, μ·ds·du the measure of the initial conditions on the room's walls, and L̄ the mean length of a chord.
S is the fraction of the phases u that miss the exit set for N = t/L̄ chords. If the pieces of the exit set have the
widths w and return after r chords, then S = Σ w·max(0, r − N), as in Kac's lemma. So one set of nodes serves all times.

The quadrature is adaptive: a panel that turns out to hold much of P_hat at any time is done again with more nodes. The
result is good to 1%, or 2% where MUPOs are thousands. Its twin for a round hat is `round_hat/survival.py`, and
benchmarks/hat_survival.py measures its error against that and against a Monte Carlo of the first hit.
"""

from typing import NamedTuple

import numpy as np

from engine import limits
from engine.exact.farey import TURN
from engine.shapes.facts import Room, revolution_factor
from engine.stop import Stop, remembered, slices
from engine.theory.rooms.farey_cells import jitter, mesh_of
from engine.theory.rooms.mupo_search import at_once
from engine.theory.rooms.quadrature import Nodes, Panels, nodes_of, panels_of
from engine.theory.rooms.return_times import return_times, to_fixed_point
from engine.theory.rooms.rotation import rotation_at

_PILOT_SIZE = 32  # Farey cells in each interval of the mesh
_SAMPLE_SIZE = 15_000  # Farey cells in all the intervals together
_CHECKED_TIMES = 30
# The midpoint rule errs as fraction/density², and the least sum of such errors has each density as fraction^(1/3).
_FULL_DENSITY = 24
_WORTH_REFINING = 1.5  # about, times a panel's density or 1
_MOST_REFINEMENTS = 3
_BIN_WIDTH = 1e-3  # in ln τ
_BINS = 24_000
_PARTS_OF_LIFETIME = np.array([[0.5], [0.9], [0.99]])  # at which a term may matter most, as P_hat is flat or steep
_UNRESOLVED = 1e-28  # the mesh ends about 10⁻³⁰ from the ends of the sea


class _Terms(NamedTuple):
    """The terms of the sum, one for each piece of the exit set at each node, with the `panel` of that node.

    A term adds mass·(τ − t) to Z·P_hat until its `lifetime` τ = r·L̄. `bin` falls with ln τ, and is 0 from t_max on.
    """

    lifetime: np.ndarray
    mass: np.ndarray
    bin: np.ndarray
    panel: np.ndarray


class _Curve(NamedTuple):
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


def survival_by_return_times(room: Room, times: np.ndarray, stop: Stop) -> np.ndarray:
    """Z·P_hat at radius 1."""
    measure = _curve_of(room, stop=stop).at(times)
    return np.where(measure > _UNRESOLVED, measure, 0)


@remembered(8)
def _curve_of(room: Room, *, stop: Stop) -> _Curve:
    t_max = limits.TIME_MAX / room.radius
    mesh = mesh_of(room, t_max)
    intervals = len(mesh.origin)
    panels = panels_of(room, mesh, np.full(intervals, _PILOT_SIZE), stop)
    terms = _terms_at(room, nodes_of(panels), t_max, stop)
    is_sampled = (panels.density < 1).any()
    if is_sampled:  # so that was only a pilot, which shows where a larger sample should go
        sizes = _PILOT_SIZE + _SAMPLE_SIZE * _neyman_allocation(terms, panels.interval[terms.panel], intervals, t_max)
        panels = panels_of(room, mesh, sizes, stop)
        terms = _terms_at(room, nodes_of(panels), t_max, stop)
    return _sum_of(_refined(room, panels, terms, t_max, stop))


def _neyman_allocation(terms: _Terms, interval: np.ndarray, intervals: int, t_max: float) -> np.ndarray:
    """The fraction of a stratified sample for each interval of the mesh, in proportion to the error that it adds.

    At one time that error is taken to be its fraction of P_hat times the fraction of its orbits that have left, since
    Farey cells are all alike until some have. Over time it is the root mean square.
    """
    squares = np.zeros(intervals)
    at_start = np.bincount(interval, terms.mass * terms.lifetime, intervals)
    for t in np.geomspace(10, t_max, _CHECKED_TIMES):
        left = np.bincount(interval, terms.mass * np.maximum(terms.lifetime - t, 0), intervals)
        squares += np.nan_to_num(left / left.sum() * (1 - left / at_start)) ** 2
    return np.nan_to_num(np.sqrt(squares) / np.sqrt(squares).sum())


def _refined(room: Room, panels: Panels, terms: _Terms, t_max: float, stop: Stop) -> _Terms:
    """The terms once every panel has the nodes that its fraction of P_hat calls for."""
    density = panels.density.copy()
    # One sharp threshold would pick just those of many like panels that came out too high, and leave the sum too low.
    threshold = _WORTH_REFINING * 2 ** (jitter(len(density)) - 0.5)
    for _ in range(_MOST_REFINEMENTS):
        fraction = np.zeros(len(density))
        np.maximum.at(fraction, terms.panel, _largest_fractions(terms, t_max))
        wanted = _FULL_DENSITY * np.cbrt(fraction * density)
        is_coarse = wanted > threshold * np.maximum(density, 1)
        if not is_coarse.any():
            break
        coarse = np.flatnonzero(is_coarse)
        refined = panels.refined(coarse, wanted[coarse])
        density[coarse] = refined.density
        nodes = nodes_of(refined)
        again = _terms_at(room, nodes._replace(panel=coarse[nodes.panel]), t_max, stop)
        is_kept = ~is_coarse[terms.panel]
        terms = _Terms(*(np.append(old[is_kept], new) for old, new in zip(terms, again, strict=True)))
    return terms


def _terms_at(room: Room, nodes: Nodes, t_max: float, stop: Stop) -> _Terms:
    lifetimes = []
    masses = []
    panels = []
    for part in slices(len(nodes.panel), at_once(room), stop):
        rotation, s = rotation_at(room, nodes.origin[part], nodes.offset[part])
        pieces = return_times(rotation.exit_set(s), to_fixed_point(rotation.step(s) % 1) | 1)
        chord = rotation.mean_step_length(s)
        mass = (
            pieces.width
            / TURN
            * nodes.weight[part]
            * rotation.birkhoff_density(s)
            * revolution_factor(s, room.is_spun)
            / chord
        )
        is_real = (mass > 0) & np.isfinite(mass)
        lifetimes.append((pieces.steps * chord)[is_real])
        masses.append(mass[is_real])
        panels.append(nodes.panel[part][np.nonzero(is_real)[1]])
    lifetime = np.concatenate(lifetimes)
    bins = np.ceil(np.log(t_max / lifetime) / _BIN_WIDTH).clip(0, _BINS - 1).astype(np.intp)
    return _Terms(lifetime, np.concatenate(masses), bins, np.concatenate(panels))


def _sum_of(terms: _Terms) -> _Curve:
    mass = np.bincount(terms.bin, terms.mass)
    moment = np.bincount(terms.bin, terms.mass * terms.lifetime)[mass > 0]
    mass = mass[mass > 0]
    return _Curve(moment / mass, np.append(0, mass.cumsum()), np.append(0, moment.cumsum()))


def _largest_fractions(terms: _Terms, t_max: float) -> np.ndarray:
    """About the largest fraction of P_hat that each term has at any time."""
    curve = _sum_of(terms)
    largest = np.zeros(len(terms.bin))
    for times in _PARTS_OF_LIFETIME * t_max * np.exp(-_BIN_WIDTH * np.arange(_BINS)):
        fraction = terms.mass * (terms.lifetime - times[terms.bin]) / curve.at(times)[terms.bin]
        largest = np.fmax(largest, fraction)
    return largest
