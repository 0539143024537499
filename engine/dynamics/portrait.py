"""The phase portrait of a mixed table, or its Poincaré surface of section: invariant curves, island chains and the sea.

Each orbit starts in the widest gap that the earlier ones have left in the window. So curves come evenly spaced, small
islands are found as gaps in the sea, and a zoom has orbits of its own. An orbit is followed until it brings few new
pixels, and also gives its time reverse, (z, −sin θ). Chaotic orbits seldom return to a small window, so there the sea's
points are random starts that each pass the test in `chaos.py`. tests/dynamics/test_portrait.py holds the curves to an
ellipse's constant of motion.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arguments import parse_stop
from engine.dynamics.arguments import Range, generator, parse_range, parse_shape
from engine.dynamics.billiard import Billiard, billiard_of
from engine.dynamics.chaos import RANDOM_GROWTH, are_chaotic, have_passed
from engine.dynamics.window import Window
from engine.numerics import own_numerics
from engine.shapes.table import Table
from engine.stop import Stop

_CELLS = 60_000  # of the coarse grid on which gaps are measured
_LEAST_CELL = 4  # pixels along its side, so that a cell of the sea is seldom empty
_GAP, _GAP_IN_SEA = 2.9, 1.4  # cells: the radius of the widest gap that is left
_ORBITS_MAX = 600
_FIRST_LENGTH, _LONGEST = 2000, 2_000_000  # collisions of one orbit
_FEWEST_POINTS = 100  # in the window, without the prospect of which an orbit is given up
_NEW = 0.1  # an orbit ends once fewer than this share of its points are in pixels of their own
_NEW_IF_LONG, _LONG = 0.5, 200_000  # the same after so many collisions, since other orbits are waiting
_SEA_DENSITY = 0.2  # points a pixel
_SEA_STEP, _SEA_MAX = 200_000, 40_000_000  # collisions
_SMALL = 1.5e-3  # of the phase space: a window in which a test gives a point of the sea sooner than an orbit does
_FIRST_TESTS, _TESTS = 50, 1500  # starts in one step there
_TEST_COST = 200  # collisions, roughly
_RESULT_INTERVAL = 150_000  # collisions, at first


@dataclass(frozen=True, eq=False)
class PhasePortrait:
    """Images with sin θ along the rows and z along the columns, from the first value of each range.

    `chaotic` marks the pixels that a chaotic orbit has met. `regular` has the number, from 1, of an orbit that has met
    the pixel and shown no chaos, or else 0. That is evidence of regular motion, and not proof.
    """

    regular: np.ndarray
    chaotic: np.ndarray
    z_range: Range
    sin_range: Range


@own_numerics
def stream_phase_portrait(
    table: Table,
    *,
    shape: tuple[int, int] = (600, 1200),
    z_range: Range | None = None,
    sin_range: Range = (-1, 1),
    seed: int = 0,
    stop: Stop | None = None,
) -> Iterator[PhasePortrait]:
    """Ever fuller pictures of the orbits in a window of (z, sin θ), until no gap is left. The holes are closed."""
    billiard = billiard_of(table, closed=True)
    z_range = (0.0, table.perimeter) if z_range is None else parse_range(z_range, "z_range", 0, table.perimeter)
    window = Window(billiard, z_range, parse_range(sin_range, "sin_range", -1, 1), parse_shape(shape))
    return _Drawing(billiard, window, generator(seed), parse_stop(stop)).pictures()


def _distances(is_taken: np.ndarray) -> np.ndarray:
    """From each cell to the nearest one that is taken."""
    from scipy.ndimage import distance_transform_edt  # which is slow to import

    return distance_transform_edt(~is_taken) if is_taken.any() else np.full(is_taken.shape, np.inf)


class _Drawing:
    """A portrait in the making. The images are flat, and `collisions` counts the work."""

    def __init__(self, billiard: Billiard, window: Window, random: np.random.Generator, stop: Stop) -> None:
        self.billiard = billiard
        self.window = window
        self.random = random
        self.stop = stop
        rows, columns = window.shape
        self.regular = np.zeros(rows * columns, np.int16)
        self.chaotic = np.zeros(rows * columns, bool)
        self.cell = max(round(math.sqrt(rows * columns / _CELLS)), _LEAST_CELL)
        self.has_curve = np.zeros((-(-rows // self.cell), -(-columns // self.cell)), bool)
        self.has_sea = self.has_curve.copy()
        self.sea_states: list[np.ndarray] = []  # from which chaotic orbits go on
        self.orbits = 0
        self.collisions = 0
        self.sea_collisions = 0

    def pictures(self) -> Iterator[PhasePortrait]:
        due = _RESULT_INTERVAL
        while True:
            start = self._widest_gap() if self.orbits < _ORBITS_MAX else None
            if start is not None:
                self._add_orbit(start)
            # The sea gets half of the time, or its own gaps would draw all the starts.
            has_turn = start is None or self.sea_collisions < self.collisions / 2
            if self._wants_sea and has_turn:
                self._add_sea()
            elif start is None:
                break
            if self.collisions >= due:
                due = self.collisions + max(_RESULT_INTERVAL, self.collisions // 16)
                yield self._picture()
        yield self._picture()

    def _picture(self) -> PhasePortrait:
        images = (image.reshape(self.window.shape).copy() for image in (self.regular, self.chaotic))
        return PhasePortrait(next(images), next(images), self.window.z_range, self.window.sin_range)

    def _cells(self, pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        row, column = np.divmod(pixels, self.window.shape[1])
        return row // self.cell, column // self.cell

    def _starts_in(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A random start in each of some cells, as states and as pixels."""
        corners = np.array(np.unravel_index(cells, self.has_sea.shape)) * self.cell
        sides = np.minimum(self.cell, np.array(self.window.shape)[:, None] - corners)
        row, column = corners + sides * self.random.random(corners.shape)
        return self.window.states(row, column), row.astype(np.intp) * self.window.shape[1] + column.astype(np.intp)

    def _widest_gap(self) -> int | None:
        """The cell that is farthest from any orbit and from the window's edge, unless none is far."""
        gaps = _distances(np.pad(self.has_curve | self.has_sea, 1, constant_values=True))[1:-1, 1:-1]
        if gaps.max() > _GAP or not self.orbits:
            return int(gaps.argmax())
        if self._wants_sea:
            return None
        # Once the sea is full, a narrower gap in it is a small island.
        gaps[_distances(self.has_curve) <= _GAP] = 0
        return int(gaps.argmax()) if gaps.max() > _GAP_IN_SEA else None

    def _add_orbit(self, cell: int) -> None:
        self.orbits += 1
        states, pixels = self._starts_in(np.array([cell]))
        state = states[0]
        met = np.zeros_like(self.chaotic)
        met[pixels] = True
        total = 0
        points = 0
        length = _FIRST_LENGTH
        is_done = False
        # It is tested again and again, since a sticky orbit leaves its curve in the end, and last for weak chaos.
        while not (is_chaotic := self._is_chaotic(state, total // 3 if is_done else 0)) and not is_done:
            state, pixels = self._follow(state, length)
            new = len(np.unique(pixels[~met[pixels]]))
            is_drawn = len(pixels) > _FEWEST_POINTS / 2 and new < (_NEW_IF_LONG if total > _LONG else _NEW) * len(
                pixels
            )
            met[pixels] = True
            total += length
            points += len(pixels)
            length = max(total // 2, _FIRST_LENGTH)
            is_done = is_drawn or not self._is_worth_more(total, points)
        pixels = np.flatnonzero(met)
        if is_chaotic:
            self._mark_sea(pixels)
            state, pixels = self._follow(state, 10 * _FIRST_LENGTH)
            self._mark_sea(pixels)
            self.sea_states.append(state)
        else:
            self.regular[pixels] = self.orbits
            self.has_curve[self._cells(pixels)] = True

    def _is_worth_more(self, total: int, points: int) -> bool:
        """Whether an orbit with so many points in so many collisions may yet have enough. Three more allow for luck."""
        return total < _LONGEST and (points + 3) * _LONGEST >= _FEWEST_POINTS * total

    def _is_chaotic(self, state: np.ndarray, horizon: int) -> bool:
        self.collisions += _FIRST_LENGTH + horizon
        return bool(are_chaotic(self.billiard, state[None], horizon, self.stop)[0])

    def _follow(self, state: np.ndarray, length: int) -> tuple[np.ndarray, np.ndarray]:
        """The state after so many collisions, and the pixel of each that is in the window."""
        self.collisions += length
        pixels = []
        for path in self.billiard.paths(state, length, self.stop):
            pixels.append(self.window.pixels_of(path[1:]))
        return path[-1].copy(), np.concatenate(pixels)

    def _mark_sea(self, pixels: np.ndarray) -> None:
        self.chaotic[pixels] = True
        self.has_sea[self._cells(pixels)] = True

    @property
    def _wants_sea(self) -> bool:
        wanted = _SEA_DENSITY * self.cell**2 * np.count_nonzero(self.has_sea & ~self.has_curve)
        return bool(np.count_nonzero(self.chaotic) < wanted) and self.sea_collisions < _SEA_MAX

    def _add_sea(self) -> None:
        before = self.collisions
        if self.window.share < _SMALL:
            self._test_starts()
        else:
            for index, state in enumerate(self.sea_states):
                self.sea_states[index], pixels = self._follow(state, _SEA_STEP // len(self.sea_states))
                self._mark_sea(pixels)
        self.sea_collisions += self.collisions - before

    def _test_starts(self) -> None:
        """Regular starts cost the most, so none is tried where a curve is nearer than the sea."""
        cells = np.flatnonzero(_distances(self.has_sea) < _distances(self.has_curve))
        cells = cells if len(cells) else np.flatnonzero(self.has_sea)
        count = min(_FIRST_TESTS + int(np.count_nonzero(self.chaotic)), _TESTS)  # few, while the sea is little known
        states, pixels = self._starts_in(self.random.choice(cells, count))
        is_chaotic = have_passed(self.billiard, states, _FIRST_LENGTH, self.stop, RANDOM_GROWTH)
        self._mark_sea(pixels[is_chaotic])
        self.collisions += _TEST_COST * count + _FIRST_LENGTH * int(np.count_nonzero(~is_chaotic))
