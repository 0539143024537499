"""P_hat(t) of any rooms, from the return times to their exit sets.

    Z·P_hat(t) = ∫ μ·S ds

s is the caustic, μ·ds·du the measure of the initial conditions on the room's walls, and L̄ the mean length of a chord.
S is the fraction of the phases u that miss the exit set for N = t/L̄ chords. If the pieces of the exit set have the
widths w and return after r chords, then S = Σ w·max(0, r − N), as in Kac's lemma. So one set of nodes serves all times.

The quadrature is adaptive, and its work goes where the sum over all the rooms needs it. Ever larger stratified samples
of Farey cells each show where the next should go. Then a panel that holds much of P_hat at any time is done again with
more nodes. The result is good to 1%, or 2% where MUPOs are thousands. Its twin for a round hat is
`round_hat/survival.py`, and benchmarks/hat_survival.py measures its error against that and against a Monte Carlo of the
first hit.
"""

import math
from collections.abc import Sequence

import numpy as np

from engine import limits
from engine.shapes.facts import Room
from engine.stop import Stop, remembered
from engine.theory.rooms.farey_cells import GOLDEN_MEAN, jitter, mesh_of
from engine.theory.rooms.lifetimes import (
    Curve,
    Terms,
    checked_times,
    largest_fractions,
    sum_of,
    sums_by_group,
    terms_at,
)
from engine.theory.rooms.quadrature import Panels, nodes_of, panels_of

# Farey cells in an interval of the mesh: in the first sample, and in the pilot sample wherever the interval may matter.
_FIRST_SIZE, _PILOT_SIZE = 2, 32
_SAMPLE_SIZE = 15_000  # Farey cells in all the intervals together
_NEGLIGIBLE = 1e-3  # of P_hat. An interval that could not add more if all its orbits stayed needs no pilot sample
_WORTH_SAMPLING_AGAIN = 2  # times an interval's size
_NEXT_SAMPLE = math.sqrt(2) - 1  # what each sample adds to the shift, so that it is independent of the last
_SAMPLED_FROM = 10  # radii, the first time for which the sample is chosen
_REFINED_FROM = 4  # radii, the same for the nodes. Counting chords shifts the time by as much
# The midpoint rule errs as fraction/density², and the least sum of such errors has each density as fraction^(1/3).
_FULL_DENSITY = 24
_WORTH_REFINING = 1.5  # about, times a panel's density or 1
_MOST_REFINEMENTS = 3
_UNRESOLVED = 1e-28  # radii. The mesh ends about 10⁻³⁰ from the ends of the sea


class _Quadrature:
    """One room's `terms`, from a sample of so many Farey cells in each interval of its mesh as `sizes` says.

    Rooms of different `number` get different samples, so that the errors of congruent ones don't add up.
    """

    def __init__(self, room: Room, number: int, stop: Stop) -> None:
        self._room = room
        self._shift = number * GOLDEN_MEAN % 1
        self._stop = stop
        self._mesh = mesh_of(room, limits.TIME_MAX / room.radius)
        self.sizes = np.full(len(self._mesh.origin), float(_FIRST_SIZE))
        self._panels = panels_of(room, self._mesh, self.sizes, self._shift, stop)
        self._is_sampled = np.bincount(self._panels.interval, self._panels.density < 1, len(self.sizes)) > 0
        self.terms = terms_at(room, nodes_of(self._panels), stop)

    def by_interval(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What each interval adds to Z·P_hat at t = 0, and a row of what it adds at some `checked_times`."""
        return sums_by_group(self.terms, self._panels.interval[self.terms.panel], len(self.sizes), times)

    def sample_again(self, sizes: np.ndarray, is_wanted: np.ndarray) -> None:
        """Take a new sample of at least these sizes in the wanted intervals, unless all their cells are there."""
        is_small = self._is_sampled & is_wanted
        if not is_small.any():
            return
        small = np.flatnonzero(is_small)
        self.sizes[small] = np.maximum(sizes, self.sizes)[small]
        self._shift = (self._shift + _NEXT_SAMPLE) % 1
        new = panels_of(self._room, self._mesh.only(small), self.sizes[small], self._shift, self._stop)
        self._is_sampled[small] = np.bincount(new.interval, new.density < 1, len(small)) > 0
        is_dropped = is_small[self._panels.interval]
        self._replace_terms(is_dropped, new, numbers=len(is_dropped) + np.arange(len(new.interval)))
        self._panels = Panels(*map(np.append, self._panels, new._replace(interval=small[new.interval])))

    def refine(self, fractions: np.ndarray) -> bool:
        """Give more nodes to the panels whose terms have too large `fractions` of P_hat. Say if there were any."""
        density = self._panels.density
        largest = np.zeros(len(density))
        np.maximum.at(largest, self.terms.panel, fractions)
        wanted = _FULL_DENSITY * np.cbrt(largest * density)
        # One sharp threshold would pick just those of many like panels that came out too high, and leave the sum low.
        threshold = _WORTH_REFINING * 2 ** (jitter(len(density), self._shift) - 0.5)
        is_coarse = wanted > threshold * np.maximum(density, 1)
        coarse = np.flatnonzero(is_coarse)
        if len(coarse):
            refined = self._panels.refined(coarse, wanted[coarse])
            density[coarse] = refined.density
            self._replace_terms(is_coarse, refined, numbers=coarse)
        return len(coarse) > 0

    def _replace_terms(self, is_dropped: np.ndarray, new: Panels, numbers: np.ndarray) -> None:
        """Drop the terms of some panels, and add those of new ones, which get these numbers."""
        nodes = nodes_of(new)
        added = terms_at(self._room, nodes._replace(panel=numbers[nodes.panel]), self._stop)
        is_kept = ~is_dropped[self.terms.panel]
        self.terms = Terms(*(np.append(old[is_kept], more) for old, more in zip(self.terms, added, strict=True)))


def survival_by_return_times(rooms: Sequence[Room], times: np.ndarray, stop: Stop) -> np.ndarray:
    """Z·P_hat of one or more rooms together."""
    measure = _curve_of(tuple(rooms), stop=stop).at(times)
    return np.where(measure > _UNRESOLVED * max(room.radius for room in rooms), measure, 0)


@remembered(8)
def _curve_of(rooms: tuple[Room, ...], *, stop: Stop) -> Curve:
    radius = min(room.radius for room in rooms)
    times = checked_times(_SAMPLED_FROM * radius)
    parts = [_Quadrature(room, number, stop) for number, room in enumerate(rooms)]
    for sizes_from in (_pilot_sizes, _neyman_sizes):
        sums = [part.by_interval(times) for part in stop.during(parts)]
        total = np.sum([left.sum(axis=0) for _, left in sums], axis=0)
        for part, sizes in zip(parts, sizes_from(sums, total), strict=True):
            # Keeping the samples that came out low would bias the sum, so only those that add next to nothing are kept.
            part.sample_again(sizes, sizes > _WORTH_SAMPLING_AGAIN * part.sizes / len(parts))
    for _ in range(_MOST_REFINEMENTS):
        fractions = largest_fractions([part.terms for part in parts], _REFINED_FROM * radius)
        # Congruent rooms have the same errors here, so many rooms get more nodes than one with all their panels would.
        refined = [part.refine(math.sqrt(len(parts)) * each) for part, each in zip(parts, fractions, strict=True)]
        if not any(refined):
            break
    return sum_of(part.terms for part in parts)


def _pilot_sizes(sums: list[tuple[np.ndarray, np.ndarray]], total: np.ndarray) -> list[np.ndarray]:
    """A small sample may miss the few cells that matter, so no interval that could matter keeps one.

    A room's sizes are in proportion to its largest share of P_hat, and are full from a half on.
    """
    sizes = []
    for at_start, left in sums:
        share = np.nan_to_num(left.sum(axis=0) / total).max() if len(sums) > 1 else 1
        sizes.append(np.where(at_start > _NEGLIGIBLE * total[0], _PILOT_SIZE * min(2 * share, 1), 0))
    return sizes


def _neyman_sizes(sums: list[tuple[np.ndarray, np.ndarray]], total: np.ndarray) -> list[np.ndarray]:
    """Neyman's allocation: each interval's part of the sample is in proportion to the error that it adds.

    At one time that error is taken to be its fraction of P_hat times the fraction of its orbits that have left, since
    Farey cells are all alike until some have. Over time it is the root mean square.
    """
    errors = [
        np.linalg.norm(np.nan_to_num(left / total * (1 - left / at_start[:, None])), axis=1) for at_start, left in sums
    ]
    whole = sum(each.sum() for each in errors)
    return [_SAMPLE_SIZE * np.nan_to_num(each / whole) for each in errors]
