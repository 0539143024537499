"""The chaotic fraction of a set of initial conditions, measured where no formula knows the islands.

Random starts take the test for chaos up to a *horizon* of collisions. The *late* ones pass only in its last seven
eighths. If the fraction that has yet to pass after n collisions falls as n⁻ᵃ, those beyond the horizon are 1/(8ᵃ − 1)
times the late ones: 0.14 for the a = 1 of MUPOs, and 0.55 for the a = ½ that is typical of KAM islands. So half as many
as the late ones are counted as chaotic, with an error of that same number, which covers every a from ⅓ up.

A survey adds starts, or doubles the horizon if that error is the larger, so both errors shrink as it goes on.
benchmarks/sea.py measures how often they cover.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from engine.dynamics.billiard import Billiard
from engine.dynamics.chaos import RANDOM_GROWTH, advance_probes, new_probes
from engine.kernels.scalar.chaos import COLLISIONS, HAS_PASSED, MEAN_FLIGHT, PROBE_SIZE, WAIT
from engine.kernels.scalar.recurrences import Section
from engine.kernels.scalar.tracer import STATE_SIZE
from engine.stop import Stop

_FIRST_HORIZON = 1024
_PILOTS, _PILOT_HORIZON = 16, 2**17  # the starts and the collisions of a look for slow chaos
_BATCH = 256  # starts that are added at a time, on a table of few walls and at the first horizon
_FLIGHTS_A_DRAW = 40  # what it costs to draw a start and to keep its count
_LATE_DOUBLINGS = 3
_BEYOND = 0.5  # of the late starts
_FEW = 32  # chaotic starts, below which a fraction says little
_LATE_MAX = 0.25  # of the chaotic starts. With more, the horizon is too short to say how many are still to pass
# Flights before the first answer. It waits longer where chaos has been found, but too little to be resolved.
_FEWEST_FLIGHTS, _MOST_FLIGHTS = 10**6, 6 * 10**6
_SPARE_MAX = 4096
_DOUBLINGS_MAX = 64
_WAITS = np.append(0, np.geomspace(1e-2, 1e10, 241))  # the lower edges of bins of time, in the table's units


class Measured(NamedTuple):
    """A value and its standard error."""

    value: float
    error: float

    @property
    def relative_error(self) -> float:
        return self.error / self.value if self.value > 0 else math.inf


EXACTLY_ONE = Measured(1.0, 0.0)


class _Sums(NamedTuple):
    """The number of some `starts`, and the sums of their mean flights and of the squares of those."""

    starts: float
    flights: float
    squares: float

    @classmethod
    def of(cls, probes: np.ndarray) -> "_Sums":
        flights = probes[:, MEAN_FLIGHT]
        return cls(len(probes), float(flights.sum()), float(flights @ flights))


class Survey:
    """Tests the states that `draw(count)` gives. With a `section`, a start counts only once it has also met that.

    Its results are those of its last finished round. The first `horizon` should allow for the way to the section.
    """

    def __init__(
        self,
        billiard: Billiard,
        draw: Callable[[int], np.ndarray],
        stop: Stop,
        section: Section | None = None,
        horizon: float = 0,
    ) -> None:
        self._billiard = billiard
        self._draw = draw
        self._stop = stop
        self._section = section
        self._has_pilot_passed = False
        self.horizon = 2 ** math.ceil(math.log2(self._first_horizon(max(round(horizon), _FIRST_HORIZON))))
        self._undecided = np.empty((0, PROBE_SIZE))
        self._undecided_starts = np.empty((0, 1 + STATE_SIZE))  # after its number, which is nan if it is not wanted
        self._passed = np.zeros((_DOUBLINGS_MAX, 3))  # row k has the `_Sums` of those that took up to 2ᵏ collisions
        self._chaotic = self._late = self._others = _Sums(0, 0, 0)
        self._spare: list[list[float]] = []  # a heap of numbered starts
        self._drawn = 0
        self._wait_edges = _WAITS * billiard.table.unit
        self._waiting = np.zeros(len(_WAITS))  # the mean flights of the chaotic starts, by their time to the section
        self._work = self._rounds()
        self._longest_flight = math.hypot(*billiard.table.extent)
        flights = 0
        while flights < _FEWEST_FLIGHTS or (flights < _MOST_FLIGHTS and self._is_promising):
            flights += next(self._work) * billiard.effort

    def advance(self, flights: float) -> None:
        """Go on for about so many flights."""
        while flights > 0:
            flights -= next(self._work)

    def take(self, count: int) -> np.ndarray:
        """Up to `count` of the states that have passed, in the order of their drawing. None is given twice.

        Those that pass only at a later horizon take their turn then. Without them the starts would be the quick ones.
        """
        return np.array([heapq.heappop(self._spare)[1:] for _ in range(min(count, len(self._spare)))])

    @property
    def spare(self) -> int:
        """How many states there are to `take`."""
        return len(self._spare)

    @property
    def is_resolved(self) -> bool:
        """Whether enough starts have passed, and early enough, for the errors to be trusted."""
        return self._chaotic.starts >= _FEW and self._late.starts <= _LATE_MAX * self._chaotic.starts

    @property
    def fraction(self) -> Measured:
        """The chaotic fraction of the starts."""
        total = self._chaotic.starts + self._others.starts
        if not total:
            return Measured(0.0, 1.0)
        sea, _ = self._split()
        return Measured(min(sea.starts / total, 1), math.hypot(self._counting_error, self._beyond.starts / total))

    @property
    def flow_fraction(self) -> Measured:
        """The chaotic fraction of their volume in (x, y, direction), in which a start weighs as its mean flight."""
        sea, rest = self._split()
        total = sea.flights + rest.flights
        if not sea.flights:
            return Measured(0.0, 1.0)
        fraction = sea.flights / total
        scatter = sea.squares * (1 - fraction) ** 2 + rest.squares * fraction**2
        # One more start might have been of either kind, and have had the longest flights that the table allows.
        return Measured(fraction, math.sqrt(scatter + self._beyond.flights**2 + self._longest_flight**2) / total)

    @property
    def flight_ratio(self) -> Measured:
        """The mean flight of the chaotic starts over that of all."""
        sea, rest = self._split()
        count, flights = sea.starts + rest.starts, sea.flights + rest.flights
        if not sea.flights:
            return Measured(1.0, 1.0)
        # To first order, a start with the mean flight τ moves the ratio's logarithm by a·τ − b.
        variance = 0.0
        for part, a, b in (
            (sea, 1 / sea.flights - 1 / flights, 1 / sea.starts - 1 / count),
            (rest, -1 / flights, -1 / count),
        ):
            variance += a * a * part.squares - 2 * a * b * part.flights + b * b * part.starts
        ratio = sea.flights / sea.starts / (flights / count)
        return Measured(ratio, ratio * math.sqrt(max(variance, 0) + (self._longest_flight / sea.flights) ** 2))

    @property
    def missing(self) -> float:
        """The fraction of the chaotic starts that may be too sticky to have passed, which `take` therefore lacks."""
        return self._beyond.starts / max(self._chaotic.starts, 1)

    def fraction_waiting(self, time: float) -> float:
        """The fraction of the chaotic flow that takes longer than this to meet the section."""
        return float(self._waiting[self._wait_edges > time].sum() / (self._waiting.sum() or 1))

    @property
    def _is_promising(self) -> bool:
        return not self.is_resolved and (self._chaotic.starts > 0 or self._has_pilot_passed)

    @property
    def _beyond(self) -> _Sums:
        """The undecided starts that are expected to pass beyond the horizon."""
        share = min(_BEYOND * self._late.starts / max(self._others.starts, 1), 1)
        return _Sums(*(share * value for value in self._others))

    def _split(self) -> tuple[_Sums, _Sums]:
        """The starts that count as chaotic, and the rest."""
        beyond = np.array(self._beyond)
        return _Sums(*(beyond + self._chaotic).tolist()), _Sums(*(self._others - beyond).tolist())

    @property
    def _counting_error(self) -> float:
        """The binomial error of `fraction`, with one more start of each kind so that it is never 0."""
        chaotic, others = self._chaotic.starts + 1, self._others.starts + 1
        return math.sqrt(chaotic * others / (chaotic + others) ** 3)

    @property
    def _needs_longer_orbits(self) -> bool:
        total = self._chaotic.starts + self._others.starts
        if self._others.starts > 4 * self.horizon:  # which also bounds the memory
            return True
        if self._chaotic.starts < _FEW:  # chaos may be rare or weak, so both ways are tried in turn
            return 4 * total > self.horizon / self._billiard.effort and total > 0
        return not self.is_resolved or self._beyond.starts > self._counting_error * total

    def _first_horizon(self, least: int) -> float:
        """A few starts that don't count look further if none passes early, as in a table with a long thin stem."""
        probes = new_probes(self._draw(_PILOTS), must_meet_section=self._section is not None)
        for horizon in (least, _PILOT_HORIZON // self._billiard.effort):
            sum(self._test(probes, horizon))
            times = probes[probes[:, HAS_PASSED] > 0, COLLISIONS]
            if len(times):
                self._has_pilot_passed = True
                return least if horizon == least else 2**_LATE_DOUBLINGS * float(np.median(times))
        return least

    def _rounds(self) -> Iterator[int]:
        """All the work, in steps of a few milliseconds. Each gives the number of flights that it took."""
        while True:
            batch = max(_BATCH * _FIRST_HORIZON // (self.horizon * self._billiard.effort), _FEW)
            if self._needs_longer_orbits:
                yield from self._test(self._undecided, 2 * self.horizon)
                self.horizon *= 2
                self._undecided, self._undecided_starts = self._record(self._undecided, self._undecided_starts)
                self._others = _Sums.of(self._undecided)
            else:
                starts = self._draw(batch)
                probes = new_probes(starts, must_meet_section=self._section is not None)
                yield from self._test(probes, self.horizon)
                numbers = self._drawn + np.arange(batch) if len(self._spare) < _SPARE_MAX else np.full(batch, np.nan)
                self._drawn += batch
                undecided, their_starts = self._record(probes, np.column_stack([numbers, starts]))
                if len(undecided):
                    self._undecided = np.vstack([self._undecided, undecided])
                    self._undecided_starts = np.vstack([self._undecided_starts, their_starts])
                    self._others = _Sums(*(np.array(self._others) + _Sums.of(undecided)).tolist())
            yield _FLIGHTS_A_DRAW * batch

    def _test(self, probes: np.ndarray, horizon: int) -> Iterator[int]:
        section = self._billiard.section_of() if self._section is None else self._section
        row = 0
        while row < len(probes):
            self._stop.check()
            row, flights = advance_probes(self._billiard, section, probes, row, RANDOM_GROWTH, horizon)
            yield flights

    def _record(self, probes: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Count the probes that have passed and keep their numbered starts. Return the others, and their starts."""
        has_passed = probes[:, HAS_PASSED] > 0
        flights = probes[has_passed, MEAN_FLIGHT]
        for start in starts[has_passed & ~np.isnan(starts[:, 0])].tolist():
            heapq.heappush(self._spare, start)
        np.add.at(self._waiting, np.searchsorted(self._wait_edges[1:], probes[has_passed, WAIT]), flights)
        doublings = np.ceil(np.log2(probes[has_passed, COLLISIONS])).astype(np.intp)
        np.add.at(self._passed, doublings, np.column_stack([np.ones(len(flights)), flights, flights**2]))
        first_late = self.horizon.bit_length() - _LATE_DOUBLINGS
        self._chaotic = _Sums(*self._passed.sum(axis=0).tolist())
        self._late = _Sums(*self._passed[first_late:].sum(axis=0).tolist())
        return probes[~has_passed], starts[~has_passed]
