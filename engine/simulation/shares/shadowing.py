"""Which family of periodic orbits a sticky orbit shadows.

An orbit near a family drifts across it at a steady rate, and its *crossing time* is the family's width over that rate:

    a MUPO of the width w in φ, where θ is off by Δθ:   w·(the length of a chord)/(shear·|Δθ|)
    a corridor of the width w, at the angle δ to it:    w/|sin δ|

It shadows the family with the longest crossing time, if that is long and covers at least a period. Only the families'
places enter, and not their terms of C. The twin is the recurrence of traced orbits, in tests/simulation/test_shares.py.
"""

from collections.abc import Sequence

import numpy as np

from engine.dynamics.billiard import Billiard
from engine.kernels.scalar.tracer import PIECE, VX, VY, X, Y
from engine.simulation.tail.regions import ON_WALL
from engine.stop import Stop, slices
from engine.theory.families import Family
from engine.theory.rooms.rotation import Rotation

NO_FAMILY = -1

_PAIRS_AT_ONCE = 1 << 17  # of a state and a family


class _RoomMupos:
    """The MUPOs of one room, with their `numbers` among the families and the times of their `periods`."""

    def __init__(self, billiard: Billiard, number: int, families: Sequence[Family]) -> None:
        self._room = room = billiard.table.rooms[number - 1]
        self._pieces = billiard.pieces_of(*room.walls)
        rows = [
            (index, mupo.q, mupo.theta, mupo.invariant, mupo.width / mupo.shear)
            for index, family in enumerate(families)
            if (mupo := family.mupo) and mupo.room == number
        ]
        numbers, q, self._theta, invariant, reach = np.reshape(rows, (-1, 5)).T
        chord = room.radius * Rotation(room).mean_chord(invariant)
        self.numbers = numbers.astype(np.intp)
        self.periods = q * chord
        self._reach = reach * chord

    def crossing_times(self, states: np.ndarray) -> np.ndarray:
        """A row for each state, with a column for each MUPO."""
        theta = np.arcsin(np.minimum(self._room.caustic(*states[:, X : VY + 1].T), 1))
        theta[~self._pieces[states[:, PIECE].astype(np.intp)]] = np.inf
        return self._reach / abs(theta[:, None] - self._theta)


class _CorridorFlights:
    """The same for the corridors, with a column for each flight. That leaves a `base` on a wall, along a `heading`."""

    def __init__(self, billiard: Billiard, families: Sequence[Family]) -> None:
        rows = []
        for index, family in enumerate(families):
            if corridor := family.corridor:
                corners = list(corridor.polygons @ [1, 1j])
                if corridor.period == 2:  # whose two flights share a quadrilateral
                    corners += [each[[1, 0, 3, 2]] for each in corners]
                rows += [(index, corridor.length, corridor.width, *each) for each in corners]
        numbers, periods, widths, first, ahead, last_ahead, last = np.reshape(rows, (-1, 7)).T
        self.numbers = numbers.real.astype(np.intp)
        self.periods = periods.real
        self._widths = widths.real
        self._first = first
        self._base = last - first
        heading = (ahead - first) + (last_ahead - last)
        self._heading = heading / abs(heading)
        self._slack = ON_WALL * billiard.table.unit / abs(self._base)

    def crossing_times(self, states: np.ndarray) -> np.ndarray:
        place = ((states[:, X] + 1j * states[:, Y])[:, None] - self._first) / self._base
        turn = (states[:, VX] + 1j * states[:, VY])[:, None] / self._heading
        is_on_base = (abs(place.imag) < self._slack) & (abs(place.real - 0.5) <= 0.5)
        return np.where(is_on_base & (turn.real > 0), self._widths / abs(turn.imag), 0)


class Shadowing:
    """Assigns states of the tracer to some of a table's families."""

    def __init__(self, billiard: Billiard, families: Sequence[Family]) -> None:
        rooms = (_RoomMupos(billiard, number + 1, families) for number in range(len(billiard.table.rooms)))
        groups: list[_RoomMupos | _CorridorFlights] = [*rooms, _CorridorFlights(billiard, families)]
        self._groups = [group for group in groups if len(group.numbers)]

    def families_of(self, states: np.ndarray, long: float, stop: Stop) -> np.ndarray:
        """For each state, the index of the family that it takes longest to cross, over `long`, or else NO_FAMILY."""
        found = np.full(len(states), NO_FAMILY)
        longest = np.full(len(states), float(long))
        for group in self._groups:
            for rows in slices(len(states), max(_PAIRS_AT_ONCE // len(group.numbers), 1), stop):
                times = group.crossing_times(states[rows])
                times[~(times > group.periods)] = 0
                best = times.max(axis=1)
                found[rows] = np.where(best > longest[rows], group.numbers[times.argmax(axis=1)], found[rows])
                longest[rows] = np.maximum(best, longest[rows])
        return found
