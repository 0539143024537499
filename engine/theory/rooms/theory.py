"""The `RoomTheory` of any room."""

import math

import numpy as np

from engine import limits
from engine.arguments import count_within, rising_pair
from engine.errors import InputError
from engine.messages import quoted
from engine.shapes.facts import Dial, Room
from engine.shapes.table import Table
from engine.stop import Stop, remembered
from engine.theory.interface import INTERVALS_MAX
from engine.theory.records import SUMMED_TO_Q, Mupo, MupoColumns, MupoIntervals, PhaseIntervals, Polygon, Verdict
from engine.theory.rooms.mupo_search import (
    ASIDE,
    StepRange,
    dial_intervals,
    families_of,
    lowest_fractions,
    step_ranges_of,
    weight_beyond,
)
from engine.theory.rooms.proofs import verdict_on
from engine.theory.rooms.rotation import Rotation, safe_intervals
from engine.theory.rooms.star_polygons import star_polygon

_ROUNDING = 1e-9


class GeneralTheory:
    def __init__(self, room: Room) -> None:
        self._room = room
        self._rotation = Rotation(room)

    def mupos(self, max_q: int, stop: Stop) -> MupoColumns:
        columns = _columns_of(self._room, stop=stop)
        is_wanted = columns.q <= max_q
        return MupoColumns(*(column[is_wanted] for column in columns))

    def searched_to(self, stop: Stop) -> int:
        return families_of(self._room, stop=stop).max_q

    def weight(self, stop: Stop, above_q: int = 0) -> float:
        found = families_of(self._room, stop=stop)
        return float(found.weight[found.q * self._rotation.chords_per_step(found.s) > above_q].sum())

    def unsummed_weight(self, above_q: int, stop: Stop) -> float:
        return weight_beyond(self._room, max(above_q, self.searched_to(stop)))

    def phase_intervals(self, mupo: Mupo, stop: Stop) -> PhaseIntervals | None:
        p, q = self._step_of(mupo)
        found = families_of(self._room, stop=stop)
        if not ((found.p == p) & (found.q == q)).any():
            return None
        rotation = self._rotation
        # A barrier that ends on the very caustic may leave safe phases on one side of it only.
        sides = np.clip([mupo.invariant, mupo.invariant + ASIDE, mupo.invariant - ASIDE], 0, 1)
        on_sides = [safe_intervals(rotation.exit_set(s), q) for s in sides]
        starts, widths = next((each for each in on_sides if q * each.widths.sum() > _ROUNDING), on_sides[0])
        is_open = widths > _ROUNDING * widths.max()
        starts = starts + rotation.lead(mupo.invariant)
        return PhaseIntervals(rotation.circle * starts[is_open], rotation.circle * widths[is_open], repeats=q)

    def polygon(self, mupo: Mupo, phi: float, limit: int) -> Polygon:
        """Its chords lie in the whole ellipse. A floor adds a collision where one crosses it, and folds the rest in."""
        room, rotation = self._room, self._rotation
        p, q = mupo.key
        if room.floor and room.opening != math.pi and not room.focus:
            return star_polygon(room.opening, 2 * p, q, q, phi, limit)
        count = np.arange(min(q, limit))
        s = np.full(len(count), mupo.invariant)
        u = phi / rotation.circle - rotation.lead(s) + count * p % q / q
        starts, ends = rotation.chord_ends(s, u)
        if mupo.between_foci:
            starts, ends = np.where(count % 2, np.conj([starts, ends]), [starts, ends])
        crossings = np.full((2, len(count)), np.nan)  # as fractions of the way along each chord
        for row, (is_mirror, part) in enumerate([(room.has_level_floor, np.imag), (room.side, np.real)]):
            crosses = bool(is_mirror) & (part(starts) * part(ends) < 0)
            crossings[row, crosses] = (part(starts) / (part(starts) - part(ends)))[crosses]
        on_floor = starts + (ends - starts) * np.sort(crossings, axis=0)
        points = np.append(starts[0], np.c_[on_floor.T, ends])
        points = points[~np.isnan(points)]
        points, _ = room.folded(points, points)
        return Polygon(points[:limit], len(points) <= limit and len(count) == q)

    def intervals(self, table: Table, span: tuple[float, float], limit: int, stop: Stop) -> MupoIntervals:
        dial = self._room.dial
        if not self._room.has_dial:
            raise InputError(
                f"intervals need a parameter that widens a room's way out, which a {table.shape} table lacks"
            )
        low, high = rising_pair(span, "span")
        if high < dial.low or low > dial.high:
            raise InputError(f"span must overlap {dial.low:.6g} to {dial.high:.6g}, not {quoted(span)}")
        narrow = self._room_at(table, dial, low)
        rotation = Rotation(narrow)
        ranges = _candidate_ranges(narrow, wide=self._room_at(table, dial, high))
        limit = count_within(limit, "limit", 1, INTERVALS_MAX)
        p, q, max_q = lowest_fractions(ranges, limit, self.searched_to(stop), stop)
        s = rotation.caustic_at(p / q)
        first, last = dial_intervals(narrow, s, q)
        has_caustic = abs(rotation.step(s) - p / q) < 0.1 / q**2
        meets = has_caustic & (first < last) & (first <= high) & (last >= low)
        return MupoIntervals(
            p=p[meets],
            q=q[meets],
            s=q[meets],
            j=np.where(s < narrow.focus, q - p, p)[meets],
            period=q[meets],
            rho_min=first[meets],
            rho_max=last[meets],
            max_q=max_q,
            symbol=table.ranges[dial.name].symbol,
        )

    def verdict(self, seconds: float, stop: Stop) -> Verdict:
        return verdict_on(self._room, stop)

    def _step_of(self, mupo: Mupo) -> tuple[int, int]:
        """The p and q of its rotation's step, which may be two of its chords."""
        p, q = mupo.key
        return p, q // int(self._rotation.chords_per_step(mupo.invariant))

    def _room_at(self, table: Table, dial: Dial, value: float) -> Room:
        """This room once its dial has been set to a value, or to the nearest that is allowed."""
        value = float(np.clip(value, dial.low, min(dial.high, float(limits.RHO_MAX))))
        changed = table.replace(**table.changes_for({dial.name: value}), holes=[])
        return changed.rooms[table.rooms.index(self._room)]


def _candidate_ranges(narrow: Room, wide: Room) -> list[StepRange]:
    """An orbit is a MUPO between two rooms if it is one in the narrower, or if it leaves the island on the way."""
    rotation = Rotation(narrow)
    ranges = step_ranges_of(rotation).rows()
    for larger, smaller in ((wide.reach, narrow.reach), (narrow.inner, wide.inner)):
        if larger != smaller:
            low, high = rotation.step(np.array([larger, smaller]))
            ranges.append(StepRange(low, high, SUMMED_TO_Q))
    return ranges


@remembered(8)
def _columns_of(room: Room, *, stop: Stop) -> MupoColumns:
    rotation = Rotation(room)
    found = families_of(room, stop=stop)
    low, high = dial_intervals(room, found.s, found.q)
    value = room.dial.value
    is_between = found.s < room.focus
    period = found.q * rotation.chords_per_step(found.s)
    turns = np.where(is_between, period - found.p, found.p)
    columns = MupoColumns(
        p=turns,
        q=period,
        period=period,
        turns=turns,
        rho_min=np.minimum(low, value),
        rho_max=np.maximum(high, value),
        on_border=found.on_border & (found.s > 0),
        weight=found.weight,
        theta=np.arcsin(found.s),
        width=found.width * rotation.circle,
        border_distance=math.asin(room.reach) - np.arcsin(found.s),
        invariant=found.s,
        between_foci=is_between,
        shear=rotation.circle * rotation.slope(found.s) * np.sqrt(1 - found.s**2) * (found.q / period),
    )
    order = np.argsort(period, kind="stable")
    return MupoColumns(*(column[order] for column in columns))
