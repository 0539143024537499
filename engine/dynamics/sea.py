"""The chaotic sea of a closed table: starts in it, and its size, on the whole boundary or on one section.

Theory knows the islands of the table's rooms. Unless it also knows that there are no others, a `Survey` of the
remaining starts measures how many are chaotic. A polygon has no sea, and needs no survey to say so.
"""

import math

import numpy as np

from engine.dynamics.billiard import RESULT_INTERVAL, Billiard
from engine.dynamics.starts import chaotic_starts
from engine.dynamics.survey import EXACTLY_ONE, Measured, Survey
from engine.kernels.scalar.recurrences import CORNER_X, CORNER_Y
from engine.kernels.scalar.tracer import STATE_SIZE
from engine.kernels.scalar.walls import NOWHERE
from engine.stop import Stop
from engine.theory.measures import sea_area_of, sea_size_of
from engine.theory.sections import PoincareSection

_RETURNS = 16  # that the first horizon holds, where orbits must reach a section
_LONGEST_FIRST_HORIZON = 2**14
_ROUNDING = 1e-12  # of the share of a wall that lies wholly in an island
_EXACTLY_NONE = Measured(0.0, 0.0)


class _Part:
    """The sea's part of some initial conditions, of which `known_share` lie outside the rooms' islands."""

    def __init__(self, billiard: Billiard, random: np.random.Generator, stop: Stop, known_share: float) -> None:
        self._billiard = billiard
        self._random = random
        self._stop = stop
        self._known_share = known_share
        self.is_known_empty = billiard.is_polygon or known_share < _ROUNDING
        self._survey = None if self.is_known_empty or billiard.table.is_one_sea else self._new_survey()

    def _draw(self, count: int) -> np.ndarray:
        """States that are uniform outside the rooms' islands."""
        raise NotImplementedError

    def _new_survey(self) -> Survey:
        return Survey(self._billiard, self._draw, self._stop)

    def starts(self, count: int) -> np.ndarray:
        """Up to `count` new states that are uniform in the sea. `refine` finds more."""
        if self._survey:
            return self._survey.take(count)
        return np.empty((0, STATE_SIZE)) if self.is_known_empty else self._draw(count)

    def untested_starts(self, count: int) -> np.ndarray:
        """New states that are uniform outside the rooms' islands, and that may well be regular."""
        return self._draw(count)

    def has_starts(self, count: int) -> bool:
        return self._survey.spare >= count if self._survey else not self.is_known_empty

    def refine(self) -> None:
        """Survey for about as long as a stream takes from one result to the next."""
        self._stop.check()
        if self._survey:
            self._survey.advance(RESULT_INTERVAL // self._billiard.effort)

    @property
    def is_resolved(self) -> bool:
        return self._survey.is_resolved if self._survey else not self.is_known_empty

    @property
    def horizon(self) -> float:
        """The collisions within which an orbit had to show chaos."""
        return self._survey.horizon if self._survey else math.inf

    @property
    def missing(self) -> float:
        """The fraction of the sea that `starts` may lack, because it is too sticky to be told from an island."""
        return self._survey.missing if self._survey else 0.0

    @property
    def fraction(self) -> Measured:
        """The chaotic fraction of what lies outside the rooms' islands."""
        if self._survey:
            return self._survey.fraction
        return _EXACTLY_NONE if self.is_known_empty else EXACTLY_ONE

    @property
    def regular_share(self) -> Measured:
        """The fraction of all these initial conditions that is left out."""
        return Measured(1 - self._known_share * self.fraction.value, self._known_share * self.fraction.error)


class Sea(_Part):
    """The sea in (z, sin θ). With a `section`, only the seas that meet it, of several separate ones."""

    def __init__(
        self, billiard: Billiard, random: np.random.Generator, stop: Stop, section: PoincareSection | None = None
    ) -> None:
        self._section = section
        self._known_size = sea_size_of(billiard.table)
        self._known_area = sea_area_of(billiard.table)
        self.known_free_path = 2 * math.pi * self._known_area / self._known_size
        super().__init__(billiard, random, stop, self._known_size / (2 * billiard.table.perimeter))

    def _draw(self, count: int) -> np.ndarray:
        return self._billiard.states(*chaotic_starts(self._billiard.table, count, self._random, self._stop))

    def _new_survey(self) -> Survey:
        if self._section is None:
            return super()._new_survey()
        collisions_a_return = self._known_size / self._section.size_outside_islands(self._billiard.table)
        horizon = min(_RETURNS * collisions_a_return, _LONGEST_FIRST_HORIZON)
        return Survey(self._billiard, self._draw, self._stop, self._billiard.section_of(self._section), horizon)

    def fraction_waiting(self, time: float) -> float:
        """The fraction of its flow that the survey has seen take longer than this to meet the section."""
        return self._survey.fraction_waiting(time) if self._survey else 0.0

    @property
    def mean_free_path(self) -> Measured:
        ratio = self._survey.flight_ratio if self._survey else EXACTLY_ONE
        return Measured(self.known_free_path * ratio.value, self.known_free_path * ratio.error)

    @property
    def area(self) -> Measured:
        """V, the table's area times the sea's fraction of the flow."""
        fraction = self._survey.flow_fraction if self._survey else self.fraction
        return Measured(self._known_area * fraction.value, self._known_area * fraction.error)


class SeaOnSection(_Part):
    """The sea's part of a section, in position and sin θ. Its starts begin recurrences."""

    def __init__(self, billiard: Billiard, random: np.random.Generator, stop: Stop, section: PoincareSection) -> None:
        self._arrays = billiard.section_of(section)
        self._lengths = np.diff(billiard.table.joints) * self._arrays.pieces
        self.known_size = section.size_outside_islands(billiard.table)
        whole = self.known_size if section.rooms else 2 * float(self._lengths.sum())
        super().__init__(billiard, random, stop, self.known_size / whole)

    @property
    def size(self) -> Measured:
        """Its area in (position, sin θ)."""
        return Measured(self.known_size * self.fraction.value, self.known_size * self.fraction.error)

    def untested_starts(self, count: int) -> np.ndarray:
        """On a wall that lies wholly in an island, they are that island's."""
        return self._on_wall(count) if self._known_share < _ROUNDING else self._draw(count)

    def _draw(self, count: int) -> np.ndarray:
        if len(self._arrays.mouths):
            return self._on_mouths(count)
        found = np.empty((0, STATE_SIZE))
        while len(found) < count:
            self._stop.check()
            states = self._on_wall(min(math.ceil(count / self._known_share), 8 * count))
            found = np.vstack([found, states[~self._billiard.in_island(states)]])
        return found[:count]

    def _on_wall(self, count: int) -> np.ndarray:
        place, sin = self._random.uniform(-1, 1, (2, count))
        ends = np.cumsum(self._lengths)
        along = (place + 1) / 2 * ends[-1]
        piece = np.searchsorted(ends, along, side="right").clip(max=np.flatnonzero(self._lengths)[-1])
        return self._billiard.states(np.take(self._billiard.table.joints, piece + 1) - (ends[piece] - along), sin)

    def _on_mouths(self, count: int) -> np.ndarray:
        place, sin = self._random.uniform(-1, 1, (2, count))
        mouths = self._arrays.mouths
        half_widths = np.hypot(mouths[:, CORNER_X], mouths[:, CORNER_Y])
        which = self._random.choice(len(mouths), count, p=half_widths / half_widths.sum()) if len(mouths) > 1 else 0
        middle_x, middle_y, corner_x, corner_y = mouths[which].T
        out_x, out_y = corner_x / half_widths[which], corner_y / half_widths[which]
        cos = np.sqrt(1 - sin * sin)
        axis = self._arrays.axes[which]
        point = middle_x + 1j * middle_y + axis * (place * corner_x + 1j * abs(place) * corner_y)
        heading = axis * (np.copysign(1, place) * (sin * out_x + cos * out_y) + 1j * (sin * out_y - cos * out_x))
        columns = [np.full(count, NOWHERE), point.real, point.imag, heading.real, heading.imag, np.zeros(count)]
        return np.column_stack(columns)
