"""A room as a circle rotation with an exit set. All that theory says of a room follows from those two.

On the caustic s, each chord moves the phase u on by the same step, as `action_angle.py` says. A sticky episode ends at
the first chord whose phase is in the exit set. Lengths are in radii. These are closed forms in doubles, and
tests/theory/test_rooms.py compares them with traced orbits, chord by chord.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.shapes.facts import Room
from engine.theory.rooms.action_angle import ActionAngle
from engine.theory.rooms.elliptic_shadows import elliptic_shadows_in
from engine.theory.rooms.shadows import shadows_in


class Slit(NamedTuple):
    """A mouth in a room's floor, in radii from the centre."""

    middle: float
    half_width: float


class SafeIntervals(NamedTuple):
    """Intervals of the phase u, a row for each interval of the exit set. One that doesn't exist has the width 0."""

    starts: np.ndarray
    widths: np.ndarray


class Rotation(ActionAngle):
    """A room's chords, and those among them that leave it."""

    @property
    def slit(self) -> Slit | None:
        room = self.room
        if not (room.mouth and room.floor):
            return None
        middle = room.mouth.x - room.centre[0]
        half_width = math.hypot(room.mouth.half_width, room.mouth.rise)
        return Slit(middle / room.radius, half_width / room.radius)

    def exit_set(self, s: Any, wider: Any = 0.0) -> np.ndarray:
        """The exit set: the phases whose chords leave the room.

        It is the intervals (a, b), (c, d) and so on, as rows a ≤ b ≤ c ≤ d ≤ … ≤ a + 1. A mouth or a disc gives four
        rows, with b = c for a single interval. Either may be made `wider` by so many radii, in the sense of `Dial`.
        """
        room = self.room
        s = np.asarray(s, float)
        if room.barriers and room.focus:
            shape = np.broadcast_shapes(s.shape, np.shape(self.residual))
            s = (s + self.residual).ravel()  # the barriers are known no better than that
            plain = Rotation(room)
            edges = elliptic_shadows_in(room, s, plain._modulus(s), plain.chord_step(s))
            return edges.reshape(len(edges), *shape)
        if room.barriers:
            return shadows_in(room, self.circle, s, self.residual)
        if slit := self.slit:
            return self._through_slit(s, slit.middle, slit.half_width + wider)
        if disc := room.disc:  # the chords with |ℓ − offset·vy| < radius
            radius = disc.radius + wider
            return _band(self._touching_disc(s, disc.offset + radius), self._touching_disc(s, disc.offset - radius))
        assert room.mouth  # which is a missing arc, and takes the chords that end in it
        half = np.arccos(np.minimum((room.centre[1] - room.mouth.y) / room.radius - wider, 1)) / (2 * math.pi)
        return _band(np.zeros_like(s), half) + (0.25 - self.step(s) / 2)

    def opens_at(self, s: Any) -> Any:
        """How much `wider` the way out is when the caustic s leaves the island. In the sea that is negative."""
        if slit := self.slit:
            middle = abs(slit.middle)
            return np.where(s < self.room.focus, middle - s, s - middle) - slit.half_width
        if self.room.disc:
            return s - self.room.reach
        return np.full(np.shape(s), -np.inf)

    def _through_slit(self, s: np.ndarray, middle: float, half_width: Any) -> np.ndarray:
        """The phases of the chords with |ℓ − middle·vy| < half_width·|vy|."""
        is_between = self._is_between_foci(s)
        if not is_between.any():
            return self._slit_outside(s, middle, half_width)
        between = _band(self._crossing_between(s, middle + half_width), self._crossing_between(s, middle - half_width))
        if is_between.all():
            return between
        return np.where(is_between, between, self._slit_outside(s, middle, half_width))

    def _slit_outside(self, s: np.ndarray, middle: float, half_width: Any) -> np.ndarray:
        """The same for caustics outside the foci. A slit may stick out of one on both sides, or on one only."""
        near = abs(middle) - half_width
        far = np.minimum(abs(middle) + half_width, 1)
        wide = self._crossing_outside(s, far)
        narrow = self._crossing_outside(s, abs(near))
        both_sides = np.array([-wide, wide, 0.5 - narrow, 0.5 + narrow])
        one_side = _band(np.where(near > 0, narrow, 0), wide)
        return np.where(-near >= s, both_sides, one_side) + (0.5 if middle > 0 else 0.0)

    def _touching_disc(self, s: np.ndarray, x: Any) -> Any:
        """The u from 0 to ½ of the tangent to the disc, on the side on which the disc crosses the axis at x."""
        assert self.room.disc
        haversine = np.clip((x - s - self.residual) / max(2 * self.room.disc.offset, 1e-300), 0, 1)
        return 0.5 - np.arcsin(np.sqrt(haversine)) / math.pi

    def _crossing_outside(self, s: np.ndarray, x: Any) -> Any:
        """The u from 0 to ¼ at which a chord outside the foci meets the floor at −x, or 0 if none is that near."""
        beyond = np.maximum(self._squares_apart(x, s), 0)
        if not self.room.focus:
            return np.minimum(np.arctan2(np.sqrt(beyond), s) / self.circle, 0.25)
        modulus = self._modulus(s)
        inside = modulus.complement * modulus.large**2
        return modulus.turns(beyond / (beyond + inside), inside / (beyond + inside))

    def _crossing_between(self, s: np.ndarray, x: Any) -> Any:
        """The u from 0 to ½ at which a chord between the foci meets the floor at x, or comes nearest to it."""
        modulus = self._modulus(s)
        within = np.maximum(-self._squares_apart(abs(x), s), 0)
        outside = modulus.complement * x**2 + 1e-300
        turns = modulus.turns(within / (within + outside), outside / (within + outside))
        return np.where(x < 0, 0.5 - turns, turns)


def rotation_at(room: Room, origin: Any, offset: Any) -> tuple[Rotation, Any]:
    """The rotation and the s that stand for the caustics origin + offset, however small the offset is."""
    s = origin + offset
    return Rotation(room, residual=offset - (s - origin), separatrix=0.0), s


def widest(exit_set: np.ndarray) -> np.ndarray:
    """The width of an exit set's widest interval."""
    a, b, c, d = exit_set[:4]
    return np.maximum(np.where(b == c, d - a, 0), (exit_set[1::2] - exit_set[::2]).max(axis=0))


def safe_intervals(exit_set: np.ndarray, q: Any) -> SafeIntervals:
    """The phases u that miss the exit set at every u + k/q, and so are periodic orbits. They repeat with period 1/q."""
    first = exit_set[0]
    # Fold the circle q times, measuring from the first edge in units of 1/q.
    lows = np.array([q * (low - first) for low in exit_set[::2]])
    lows -= np.floor(lows)  # which is far quicker than % 1
    widths = np.array([q * (high - low) for low, high in zip(exit_set[::2], exit_set[1::2], strict=True)])
    if len(lows) > 2:
        order = lows.argsort(axis=0)
        lows, widths = (np.take_along_axis(each, order, axis=0) for each in (lows, widths))
    highs = lows + widths
    starts = np.maximum.accumulate(np.maximum(highs, highs.max(axis=0) - 1), axis=0)  # the last may wrap round
    ends = np.concatenate([lows[1:], np.ones_like(lows[:1])])
    return SafeIntervals(first + starts / q, np.maximum(ends - starts, 0) / q)


def _band(low: Any, high: Any) -> np.ndarray:
    """The exit set low < |u| < high ≤ ½."""
    low, high = np.broadcast_arrays(low, high)
    return np.where(high == 0.5, [low, high, high, 1 - low], [-high, -low, low, high])
