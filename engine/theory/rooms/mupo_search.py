"""The MUPOs of any room: its resonant tori that the exit set doesn't wholly cover.

On the caustic s each chord moves the phase u on by a step, as in `rotation.py`. Where that step is p/q, every orbit is
periodic, and those whose q phases u + k/q all miss the exit set are a MUPO. That needs 1/q to exceed the exit set's
width. So the sea is cut into ranges in which that width is nearly constant, and in each the Stern–Brocot tree gives the
fractions with small enough q. This extends eqs. 6 and 36 of Dettmann and Georgiou, arXiv:1011.0782, beyond the circle.

It works in doubles, up to q = 10⁶ or 20,000 candidates. Its twin is the exact search of `round_hat/mupo_search.py`:
tests/theory/test_rooms.py finds the same MUPOs with both, and the same C_hat to 10⁻⁵.
"""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, islice
from typing import Any, NamedTuple, Self

import numpy as np

from engine.exact.farey import simplest_fractions
from engine.shapes.facts import Room, revolution_factor
from engine.stop import Stop, remembered, slices
from engine.theory.records import SUMMED_TO_Q
from engine.theory.rooms.meshes import graded
from engine.theory.rooms.rotation import Rotation, safe_intervals, widest

ORDER_MAX = 2**30
ORDER_MARGIN = 1.1  # for an exit set that is narrowest between two of the caustics at which it is measured
_TIE = 4e-16  # a fraction this near to the sea's end is on it
_OPEN = 1e-9  # the least measure of phases that counts as a family, and not as rounding
_TRIED_MAX = 20_000
# Past a mouth that misses the centre, the search ends at this q, or at this many over the mouth's half-width.
_OFF_CENTRE_Q = 250
_OFF_CENTRE_MOUTHS = 5
_BARRIERS_Q = 10_000  # the end of the search among barriers, whose places are known only to rounding
ASIDE = 1e-11  # from a family's caustic, to see the exit set on either side of it
_ASIDE_MARGIN = 8
_ELLIPTIC_ERROR = 2e-6  # turns, in the edges of an exit set among an ellipse's barriers
_AT_ONCE = 8192
_FAR_Q = 100_001
_REST_NODES = 24
_COPRIME = 6 / math.pi**2  # the density of the p/q that are in lowest terms. Two thirds of them have an odd q
_LOG_DEPTH = 40
_BISECTIONS = 28


class StepRange(NamedTuple):
    """A range of the rotation's step, in which no MUPO has q above `order`."""

    low: float
    high: float
    order: int


class StepRanges(NamedTuple):
    """Several of those, as parallel arrays."""

    low: np.ndarray
    high: np.ndarray
    order: np.ndarray

    def rows(self) -> list[StepRange]:
        return [StepRange(*row) for row in zip(*self, strict=True)]


class LowestFractions(NamedTuple):
    """Fractions p/q as parallel arrays in order of q. None of those sought with q ≤ `max_q` is missing."""

    p: np.ndarray
    q: np.ndarray
    max_q: int

    @classmethod
    def of(cls, ordered: list[tuple[int, int]], max_q: int) -> Self:
        """Those up to max_q of a sorted list of (q, p)."""
        q, p = np.array([pair for pair in ordered if pair[0] <= max_q], np.int64).reshape(-1, 2).T
        return cls(p, q, max_q)


@dataclass(frozen=True, eq=False)
class Families:
    """A room's MUPOs as parallel arrays in order of q, complete up to `max_q`.

    p/q is the step, and s the caustic. `width` is that of the widest interval of safe phases, in turns, and `weight` is
    Z·c at radius 1. One that is `on_border` lies at an end of the sea's range of s.
    """

    p: np.ndarray
    q: np.ndarray
    s: np.ndarray
    width: np.ndarray
    weight: np.ndarray
    on_border: np.ndarray
    max_q: int


def step_ranges_of(rotation: Rotation) -> StepRanges:
    """The sea's steps, cut wherever the largest possible q of a MUPO has changed by a factor of √2."""
    rows: list[tuple[Any, Any, Any]] = []
    for span in rotation.spans:
        s = graded(*span)
        step = np.minimum.accumulate(rotation.step(s))
        width = widest(rotation.exit_set(s))
        narrower = np.minimum(width[:-1], width[1:])
        order = np.minimum(ORDER_MARGIN / np.maximum(narrower, 1e-300), ORDER_MAX)
        # No orbit can jump over an exit set that is as wide as its step.
        catches_all = width >= step * (1 - _OPEN)
        order[catches_all[:-1] & catches_all[1:]] = 1
        firsts = np.flatnonzero(np.diff(np.ceil(2 * np.log2(order)), prepend=-1))
        lasts = [*firsts[1:], -1]
        rows += zip(step[lasts], step[firsts], np.maximum.reduceat(order, firsts), strict=True)
    low, high, order = np.reshape(rows, (-1, 3)).T
    return StepRanges(low, high, order.astype(np.int64))


def lowest_fractions(ranges: Iterable[StepRange], count: int, max_q: int, stop: Stop) -> LowestFractions:
    """At most `count` of the fractions in some ranges, those of lowest q, and none with q above max_q."""

    def within(step_range: StepRange) -> Iterator[tuple[int, int]]:
        low, high, order = step_range
        for p, q in simplest_fractions(Fraction(max(low - _TIE, _TIE)), Fraction(high + _TIE)):
            if q > min(order, max_q):
                return
            yield q, p

    # A range of order 1 can hold only the fraction 1/1.
    merged = heapq.merge(*(within(each) for each in ranges if each.order > 1 or each.high >= 1))
    distinct = (pair for pair, _ in groupby(stop.during(merged)))
    ordered = list(islice(distinct, count + 1))
    return LowestFractions.of(ordered, max_q=ordered[-1][0] - 1 if len(ordered) > count else max_q)


@remembered(32)
def families_of(room: Room, *, stop: Stop) -> Families:
    rotation = Rotation(room)
    p, q, max_q = lowest_fractions(step_ranges_of(rotation).rows(), _TRIED_MAX, _last_q(rotation), stop)
    s = np.clip(rotation.caustic_at(p / q), room.inner, room.reach)
    on_border = np.zeros(len(q), bool)
    for end in (room.inner, room.reach):
        if room.focus and end == room.focus:  # the separatrix has no periodic orbits
            continue
        is_here = abs(p / q - rotation.step(end)) <= _TIE
        s[is_here] = end
        on_border |= is_here
    width, measure, weight = np.zeros((3, len(q)))
    for part in slices(len(q), at_once(room), stop):
        width[part], measure[part], weight[part] = _safe_phases(rotation, s[part], q[part], on_border[part])
    is_mupo = (measure > _OPEN) & (weight > 0)
    return Families(
        p=p[is_mupo],
        q=q[is_mupo],
        s=s[is_mupo],
        width=width[is_mupo],
        weight=weight[is_mupo],
        on_border=on_border[is_mupo],
        max_q=max_q,
    )


def at_once(room: Room) -> int:
    """How many caustics to take between two looks at the stop."""
    return max(_AT_ONCE // max(len(room.barriers), 1), 64)


def weight_beyond(room: Room, max_q: int) -> float:
    """An estimate of Z·c of all the MUPOs with q > max_q, as if the fractions of each q were spread evenly."""
    rotation = Rotation(room)
    total = 0.0
    for span in rotation.spans:
        edges = graded(*span)
        s = (edges[:-1] + edges[1:]) / 2
        exit_set = rotation.exit_set(s)
        step = rotation.step(s)
        # No fraction comes nearer than 1/q to 0, or than 1/2q to ½.
        first_q = np.maximum(1 / np.minimum(step, 2 * abs(step - 0.5)).clip(1 / ORDER_MAX), max_q + 0.5)
        last_q = np.maximum(1 / widest(exit_set).clip(1 / ORDER_MAX), first_q)
        bounds = np.geomspace(first_q, last_q, _REST_NODES + 1)
        # The two intervals of an exit set are half a turn apart, so even and odd q fare differently.
        even = 2 * np.round((bounds[:-1] + bounds[1:]) / 4).clip(1)
        sum_over_q = np.zeros(len(s))
        for q, density in ((even, _COPRIME / 3), (even + 1, 2 * _COPRIME / 3)):
            widths = safe_intervals(exit_set[:, None], q).widths
            sum_over_q += (density * q**2 * widths**2 * np.diff(bounds, axis=0)).sum(axis=(0, 1))
        measure = rotation.birkhoff_density(s) * revolution_factor(s, room.is_spun)
        total += float(np.nansum(measure * rotation.mean_step_length(s) * sum_over_q * np.diff(edges)))
    return total


def misses_centre(room: Room) -> bool:
    """Whether the room's mouth is in its floor, and all on one side. Or its barriers leave the centre as clear."""
    if room.barriers and room.focus:
        return room.inner > 0
    if room.barriers:
        return all(each.near_angle == each.far_angle and each.near > 0 for each in room.barriers)
    slit = Rotation(room).slit
    return slit is not None and abs(slit.middle) > slit.half_width


def mupos_accumulate(room: Room) -> bool:
    """Whether MUPOs with the steps ½ − 1/2q accumulate at a circle's diameters, so that their sum Σc diverges."""
    if room.focus or not misses_centre(room):
        return False
    rotation = Rotation(room)
    q = _FAR_Q + np.array([0, 2])
    s = rotation.caustic_at(rotation.step(0.0) - 0.5 / q)
    return bool((q * safe_intervals(rotation.exit_set(s), q).widths > 1 / _FAR_Q).any())


def dial_intervals(room: Room, s: np.ndarray, q: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values of the room's dial between which each family, with the caustic s and the period q, is a MUPO.

    At the first it leaves the island, and at the last the widening exit set has covered all its phases. Both are nan
    in a room without a dial.
    """
    rotation = Rotation(room)
    dial = room.dial
    if not room.has_dial:
        return np.full(len(s), np.nan), np.full(len(s), np.nan)
    # These are widenings of the exit set, in radii.
    least = (dial.low - dial.value) * dial.rate
    most = (dial.high - dial.value) * dial.rate
    first = np.clip(rotation.opens_at(s), least, most)

    # An interval can be very short, so bisect on the depth: minus the logarithm of its length over the longest.
    caught = np.zeros(len(s))
    free = np.full(len(s), float(_LOG_DEPTH))
    for _ in range(_BISECTIONS):
        depth = (caught + free) / 2
        exit_set = rotation.exit_set(s, wider=first + (most - first) * np.exp(-depth))
        is_free = q * safe_intervals(exit_set, q).widths.sum(axis=0) > _OPEN
        caught = np.where(is_free, caught, depth)
        free = np.where(is_free, depth, free)
    last = first + (most - first) * np.where(free < _LOG_DEPTH, np.exp(-caught), 0)
    return dial.value + first / dial.rate, dial.value + last / dial.rate


def _safe_phases(rotation: Rotation, s: np.ndarray, q: np.ndarray, on_border: np.ndarray) -> np.ndarray:
    """Rows of each family's widest interval of safe phases, of the measure of them all, and of its weight.

    A barrier that ends on a family's caustic splits an interval on one side of it only, so each side has its own term.
    """
    room = rotation.room
    if room.barriers:
        sides = [(side.clip(0, 1), (side > room.inner) & (side < room.reach)) for side in (s - ASIDE, s + ASIDE)]
        # An exit set that just fills the circle opens by this much from the look aside, or from its own error.
        least = _ASIDE_MARGIN * ASIDE * rotation.slope(s) + (_ELLIPTIC_ERROR if room.focus else 0)
    else:
        sides = [(s, np.where(on_border, 0.5, 1))]
        least = 0
    rows = np.zeros((3, len(q)))
    for side, in_sea in sides:
        widths = safe_intervals(rotation.exit_set(side), q).widths * (in_sea > 0)
        widths[widths < least] = 0
        rows[:2] = np.maximum(rows[:2], [widths.max(axis=0), q * widths.sum(axis=0)])
        rows[2] += in_sea * _weight_of(rotation, s, q, widths) / len(sides)
    return rows


def _weight_of(rotation: Rotation, s: Any, q: Any, widths: np.ndarray) -> np.ndarray:
    """Z·c = μ·q·Σw²·L̄/|dν/ds|, which is eq. 36 for any room, with w the widths of the safe phases within one 1/q."""
    return rotation.birkhoff_density(s) * q * (widths**2).sum(axis=0) * rotation.mean_step_length(s) / rotation.slope(s)


def _last_q(rotation: Rotation) -> int:
    """Where MUPOs may accumulate, a sum to a higher q than a sticky episode has chords would overstate the tail."""
    if rotation.slit and misses_centre(rotation.room):
        return max(_OFF_CENTRE_Q, round(_OFF_CENTRE_MOUTHS / rotation.slit.half_width))
    if rotation.room.barriers:
        return _OFF_CENTRE_Q if misses_centre(rotation.room) and not rotation.room.focus else _BARRIERS_Q
    return SUMMED_TO_Q
